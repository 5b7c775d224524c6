package recovery

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/wave"
	"github.com/sparcsim/sparc/sensing"
)

// Wave returns the state evolution of a case, with the mean of some trials beside it.
func (c Case) Wave(ctx context.Context, trials uint64, threads int) (wave.Wave, error) {
	w, config := wave.Wave{Unit: "entry"}, c.Sensor(c.Length, c.Measurements)
	states, err := c.Signal().Evolve(
		capacity.Measurement{Design: config.Design, Alpha: c.ActualAlpha(), NoiseVariance: c.Noise, Lasso: c.Lasso},
	)
	if err != nil {
		return w, err
	}
	w.Predicted, err = wave.Predict(ctx, states, c.MaxIterations, nil)
	if err != nil {
		return w, err
	}
	w.Predicted = w.Predicted.Scaled(float64(c.dimensions())).Until(exactMSE / 1000 * c.Variance)
	if trials == 0 {
		return w, nil
	}
	plan, sensor, err := c.build(trials, threads)
	if err != nil {
		return w, err
	}
	w.Measured, err = wave.Mean(ctx, plan, func() (montecarlo.Trial[wave.Trace], error) {
		return newTracer(c, sensor, len(w.Predicted[0]))
	})
	return w, err
}

func newTracer(c Case, sensor *sensing.Sensor, blocks int) (montecarlo.Trial[wave.Trace], error) {
	var e *experimenter
	var trace wave.Trace
	options, mse := c.options(), make([]float64, blocks)
	options.OnIteration = func(int) {
		e.recoverer.BlockErrors(mse, e.signal)
		row := make([]wave.Block, blocks)
		for i := range row {
			row[i] = wave.Block{MSE: mse[i], SER: math.NaN()}
		}
		trace = append(trace, row)
	}
	e, err := newExperimenter(c, sensor, options)
	return func(ctx context.Context, index uint64) (wave.Trace, error) {
		trace = nil
		_, err := e.trial(ctx, index)
		return trace, err
	}, err
}
