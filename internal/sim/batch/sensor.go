package batch

import (
	"context"

	"github.com/sparcsim/sparc/sensing"
)

// Signals holds Count signals and their measurements. The slices of results may be nil.
type Signals struct {
	Count                 int
	Signals, Measurements []float32

	Converged  []byte
	Iterations []int32
	// Errors has each recovery's estimate of its relative squared error.
	Errors []float64
}

// Measure fills in the measurements.
func (s Signals) Measure(ctx context.Context, sensor *sensing.Sensor, threads int) error {
	measure := func(_ context.Context, i int) error {
		return sensor.Measure(row(s.Measurements, i, s.Count), row(s.Signals, i, s.Count))
	}
	return each(ctx, s.Count, threads, func() (func(context.Context, int) error, error) { return measure, nil })
}

// Recover fills in the signals and the results.
func (s Signals) Recover(ctx context.Context, sensor *sensing.Sensor, options sensing.Options, threads int) error {
	options.Threads = max(threads/max(s.Count, 1), 1)
	return each(ctx, s.Count, threads, func() (func(context.Context, int) error, error) {
		recoverer, err := sensor.NewRecoverer(options)
		return func(ctx context.Context, i int) error {
			result, err := recoverer.Recover(ctx, row(s.Signals, i, s.Count), row(s.Measurements, i, s.Count))
			record(result.Stop, result.Iterations, i, s.Converged, s.Iterations)
			if s.Errors != nil {
				s.Errors[i] = result.Error
			}
			return err
		}, err
	})
}
