package sensing

import (
	"cmp"
	"context"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Recoverer recovers one signal at a time, for one goroutine.
type Recoverer struct {
	sensor    *Sensor
	counts    []float64 // entries in each block column
	model     Model     // for y divided by scale
	options   Options
	solver    *decoder.Solver
	threshold float64
	scale     float64   // the root mean square of the measurements
	y, fitted []float32 // divided by scale
}

// NewRecoverer returns a recoverer. The zero Options are a good default.
func (s *Sensor) NewRecoverer(options Options) (*Recoverer, error) {
	if err := options.Check(s.config); err != nil {
		return nil, err
	}
	options.Tolerance = cmp.Or(options.Tolerance, 1e-11)
	r := &Recoverer{sensor: s, options: options, y: kernel.Floats(s.operator.Rows), fitted: kernel.Floats(s.operator.Rows)}
	for c := range s.operator.Columns {
		r.counts = append(r.counts, kernel.Energy(s.operator.Amplitudes(c)))
	}
	if options.Lasso {
		r.threshold = minimaxThreshold(s.config, options)
	}
	var err error
	r.solver, err = decoder.New(s.operator.Layout, options.solverConfig(s.config))
	return r, err
}

// Recover estimates the signal from its measurements, into dst. A recovery that
// fails is no error: see Result.Stop. The error is for bad arguments, or is ctx's.
func (r *Recoverer) Recover(ctx context.Context, dst, measurements []float32) (Result, error) {
	if err := r.sensor.checkLengths(dst, measurements); err != nil {
		return Result{}, err
	}
	var err error
	if r.scale, err = rootMeanSquare("measurement", measurements); err != nil {
		return Result{}, err
	}
	if r.scale == 0 {
		clear(dst)
		return Result{Stop: decoder.Converged, Model: r.options.Model}, nil
	}
	for i, v := range measurements {
		r.y[i] = float32(float64(v) / r.scale)
	}
	// Letting the noise rise above the given one takes up what a finite signal differs
	// from its model by. Flooding with a known model stays the paper's algorithm.
	variances := decoder.LearnedNoise
	if r.options.Known == KnownAll && r.options.Schedule == decoder.Flooding {
		variances = decoder.KnownNoise
	}
	result := r.attempt(ctx, variances)
	r.estimate(dst)
	// A learned noise can soak up a signal that the model does not fit yet.
	if result.Stop == decoder.Stalled && !r.options.Lasso && r.options.Known != KnownAll {
		second := r.attempt(ctx, decoder.KnownNoise)
		second.Iterations += result.Iterations
		if result.Iterations = second.Iterations; second.Stop == decoder.Converged {
			result = second
			r.estimate(dst)
		}
	}
	if ctx.Err() != nil {
		result.Stop = decoder.Cancelled
	}
	return result, ctx.Err()
}

func (r *Recoverer) attempt(ctx context.Context, variances decoder.Variances) Result {
	r.startModel()
	problem := decoder.Problem{Operator: r.sensor.operator, Samples: r.y, NoiseVariance: r.model.NoiseVariance,
		Variances: variances, Target: r.options.Tolerance, Doubt: math.Inf(1)}
	shared := entries{r.sensor, r.counts, &r.model}
	if r.options.Lasso {
		problem.Denoiser, problem.Variances = lasso{shared, r.threshold}, decoder.Measured
	} else {
		problem.Denoiser = &bayes{entries: shared, known: r.options.Known, evidence: make([]evidence, len(r.counts))}
	}
	return r.judge(r.solver.Solve(ctx, problem))
}

// estimate undoes the scaling, the signs and the permutation. Adding 0 turns −0 into 0.
func (r *Recoverer) estimate(dst []float32) {
	order := r.sensor.order
	for c := range r.sensor.signs {
		mean := r.solver.Mean(c)
		order = r.sensor.eachFloat(c, order, func(place, index int, sign float32) { dst[index] = float32(r.scale*float64(sign*mean[place])) + 0 })
	}
}

// startModel sets the first model: what is known, and otherwise a guess that gives y its power.
func (r *Recoverer) startModel() {
	given, d := r.options.Model.scaled(1/r.scale), r.sensor.config.dimensions()
	r.model = Model{Density: min(r.sensor.config.alpha(), 1) / 2}
	if r.options.knows(KnownDensity) {
		r.model.Density = given.Density
	}
	if r.options.knows(KnownMean) {
		r.model.Mean = given.Mean
	}
	if r.options.knows(KnownNoise) {
		r.model.NoiseVariance = given.NoiseVariance
	}
	power := max(1-r.model.NoiseVariance, 0.01) / r.model.Density
	r.model.Variance = max(power-r.model.power(d), 0.01*power)
	if r.options.knows(KnownVariance) {
		r.model.Variance = given.Variance
	}
}

// BlockErrors compares the estimate with the true signal, to show the wave of
// recovery. It writes each block column's mean |error|² for an entry. It may be
// called from OnIteration. It panics unless mse has a value for each block column.
func (r *Recoverer) BlockErrors(mse []float64, signal []float32) {
	if len(mse) != len(r.counts) || r.sensor.checkLengths(signal, r.y) != nil {
		panic("sensing: wrong length")
	}
	order := r.sensor.order
	for c := range mse {
		mean, sum := r.solver.Mean(c), 0.0
		order = r.sensor.eachFloat(c, order, func(place, index int, sign float32) {
			miss := r.scale*float64(sign*mean[place]) - float64(signal[index])
			sum += miss * miss
		})
		mse[c] = sum / r.counts[c]
	}
}
