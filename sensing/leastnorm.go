package sensing

import (
	"context"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// seenShare returns the share of a signal's energy that the whitened rows measure.
func (r *Recoverer) seenShare(signal []float32) float64 {
	rows := make([]float32, len(r.y))
	r.sensor.operator.Apply(rows, func(_ int, x []float32) { copy(x, signal) })
	return kernel.Energy(rows) / kernel.Energy(signal)
}

// isCoherent reports a user's matrix whose rows single out smooth signals, as those of a Fourier matrix do. VAMP
// takes the rows to see the same share of every signal, and cannot know its error otherwise.
func (r *Recoverer) isCoherent() bool {
	const probes, mostDeviation = 12, 0.12
	if r.whitened == nil || r.options.Basis == Identity {
		return false
	}
	parts, length := r.sensor.config.dimensions(), r.sensor.config.Length
	share, probe := float64(len(r.y))/r.floats(), make([]float32, parts*length)
	squares := 0.0
	for frequency := range probes {
		for i := range length {
			probe[parts*i] = float32(math.Cos(math.Pi * float64(frequency) * (float64(i) + 0.5) / float64(length)))
		}
		deviation := r.seenShare(probe) - share
		if frequency == 0 && deviation > 0 { // whiten allows for a row that measures the mean
			continue
		}
		squares += deviation * deviation
	}
	return math.Sqrt(squares/probes) > mostDeviation+2/math.Sqrt(r.floats())
}

// heldOut lists the rows that a second recovery leaves out.
func (r *Recoverer) heldOut() (rows []int) {
	for i := 1; i < len(r.y); i += min(max(len(r.y)/24, 4), 16) {
		rows = append(rows, i)
	}
	return rows
}

// recoverWithout recovers again without some rows, and predicts all.
func (r *Recoverer) recoverWithout(ctx context.Context, rows []int) (again verdict, predicted []float32) {
	if r.shown == nil {
		r.shown = slices.Clone(r.solver.Mean(0))
	}
	for _, i := range rows {
		r.profile[i] = unseen
	}
	again, predicted = r.search(ctx, make([]float32, int(r.floats()))), make([]float32, len(r.y))
	r.sensor.operator.Apply(predicted, func(_ int, x []float32) { copy(x, r.solver.Mean(0)) })
	return again, predicted
}

// trustInUnmeasured returns the factor by which a failed recovery's guess of rows that it has not seen fits them
// best, less two standard errors. What a coherent matrix measures is no sample of the rest, so there it is 0.
func (r *Recoverer) trustInUnmeasured(ctx context.Context) float64 {
	rows := r.heldOut()
	if r.coherent || len(rows) < 4 {
		return 0
	}
	_, predicted := r.recoverWithout(ctx, rows)
	var guess, overlap, truth float64
	for _, i := range rows {
		p, y := float64(predicted[i]), float64(r.y[i])
		guess, overlap, truth = guess+p*p, overlap+p*y, truth+y*y
	}
	factor := overlap / guess
	deviation := math.Sqrt(max(truth-factor*overlap, 0) / guess / float64(len(rows)-1))
	if !(factor > 2*deviation) {
		return 0
	}
	return min(factor-2*deviation, 1)
}

// fallBack moves a failed estimate towards the least-norm solution. It takes that solution's measured part,
// less any noise that was given, and keeps as much of the rest as has earned trust.
func (r *Recoverer) fallBack(ctx context.Context, estimate, measurements []float32) {
	plain, err := r.given.dense.plain()
	if err != nil || slices.ContainsFunc(estimate, func(x float32) bool { return !(x*x <= math.MaxFloat32) }) {
		clear(estimate)
	}
	if err != nil {
		return
	}
	trust := r.trustInUnmeasured(ctx)
	rows, own := make([]float32, len(plain.profile)), make([]float32, len(plain.profile))
	multiply(rows, plain.toRows, measurements, 1)
	if r.options.knows(KnownNoise) {
		power := kernel.Energy(rows[:(len(rows)+1)/2]) / float64((len(rows)+1)/2)
		for i, multiple := range plain.profile {
			rows[i] *= float32(power / (power + r.options.Model.NoiseVariance*plain.gain*float64(multiple)))
		}
	}
	kernel.Scale(estimate, estimate, float32(trust))
	operator := plain.sensor.operator
	operator.Apply(own, func(_ int, x []float32) { copy(x, estimate) })
	kernel.Combine(rows, rows, own, own, 1, -1, 0)
	workspace := operator.Acquire(1)
	defer workspace.Release()
	kernel.Combine(estimate, estimate, workspace.Adjoint(0, rows)[:len(estimate)], estimate, 1, 1, 0)
}
