// Package batch encodes, decodes, measures and recovers many frames that lie one after another in
// the caller's memory. It serves the C interface and the raw modes of the commands.
package batch

import (
	"context"
	"fmt"

	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// each calls work for frames 0 to count−1, on up to so many threads. Each thread gets its own work
// from newWorker. No call is under way when each returns.
func each(ctx context.Context, count, threads int, newWorker func() (func(context.Context, int) error, error)) error {
	next := 0
	return montecarlo.Pipeline[int]{
		Threads: max(min(threads, count), 1),
		Window:  min(64*threads, count+1),
		Fill: func(frame *int) (bool, error) {
			*frame = next
			next++
			return *frame < count, nil
		},
		NewWorker: func() (func(context.Context, *int) error, error) {
			work, err := newWorker()
			return func(ctx context.Context, frame *int) error {
				if err := work(ctx, *frame); err != nil {
					return &FrameError{Frame: *frame, Err: err}
				}
				return nil
			}, err
		},
		Emit: func(*int) (bool, error) { return true, nil },
	}.Run(ctx)
}

// FrameError names the frame that an error is about, counted from 0.
type FrameError struct {
	Frame int
	Err   error
}

func (e *FrameError) Error() string { return fmt.Sprintf("frame %d: %v", e.Frame, e.Err) }
func (e *FrameError) Unwrap() error { return e.Err }

// row returns one of count equal parts of values.
func row[T any](values []T, index, count int) []T {
	size := len(values) / count
	return values[index*size : (index+1)*size]
}
