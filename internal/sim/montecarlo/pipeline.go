// Package montecarlo runs numbered jobs on many cores and takes their results in
// order, so that no result depends on the number of threads.
package montecarlo

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"
)

// MaxThreads limits the threads that a user may ask for.
const MaxThreads = 1024

// Pipeline passes jobs of type J through three steps. Jobs are reused, so they
// may keep buffers.
type Pipeline[J any] struct {
	Threads int
	// Window is the most jobs in flight. It bounds the memory, and lets the other
	// threads go on during one slow job.
	Window int
	// Fill sets up the next job, or returns false. Calls do not overlap.
	Fill func(*J) (bool, error)
	// NewWorker is called once by each thread that gets a job.
	NewWorker func() (func(context.Context, *J) error, error)
	// Emit takes finished jobs in the order of Fill, and returns false to stop.
	// Calls do not overlap.
	Emit func(*J) (bool, error)
}

var errStopped = errors.New("stopped")

// Run returns when Fill or Emit ends it, at the first error, or when ctx ends.
func (p Pipeline[J]) Run(ctx context.Context) error {
	r := &run[J]{
		Pipeline: p,
		jobs:     make([]J, p.Window),
		done:     make([]bool, p.Window),
		room:     make(chan struct{}, p.Window),
	}
	group, inner := errgroup.WithContext(ctx)
	for range p.Threads {
		group.Go(func() (err error) {
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("internal error: %v", cause)
				}
			}()
			return r.work(inner)
		})
	}
	if err := group.Wait(); err != errStopped {
		return err
	}
	return nil
}

type run[J any] struct {
	Pipeline[J]
	jobs []J
	room chan struct{} // holds a token for each job in flight

	filling sync.Mutex
	filled  uint64
	drained bool

	emitting sync.Mutex
	emitted  uint64
	done     []bool
}

func (r *run[J]) work(ctx context.Context) error {
	var worker func(context.Context, *J) error
	for {
		slot, err := r.take(ctx)
		if err != nil || slot < 0 {
			return err
		}
		if worker == nil {
			worker, err = r.NewWorker()
			if err != nil {
				return err
			}
		}
		if err := worker(ctx, &r.jobs[slot]); err != nil {
			return err
		}
		if err := r.finish(slot); err != nil {
			return err
		}
	}
}

// take returns the slot of the next job, or −1 if there is none.
func (r *run[J]) take(ctx context.Context) (int, error) {
	r.filling.Lock()
	defer r.filling.Unlock()
	if r.drained {
		return -1, nil
	}
	select {
	case r.room <- struct{}{}:
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return -1, ctx.Err()
	}
	slot := int(r.filled % uint64(r.Window))
	if more, err := r.Fill(&r.jobs[slot]); !more || err != nil {
		r.drained = true
		return -1, err
	}
	r.filled++
	return slot, nil
}

func (r *run[J]) finish(slot int) error {
	r.emitting.Lock()
	defer r.emitting.Unlock()
	r.done[slot] = true
	for {
		next := r.emitted % uint64(r.Window)
		if !r.done[next] {
			return nil
		}
		r.done[next] = false
		// On a stop, emitted stays put, so that no later job is taken.
		if more, err := r.Emit(&r.jobs[next]); err != nil {
			return err
		} else if !more {
			return errStopped
		}
		r.emitted++
		<-r.room
	}
}

// Map returns f(0), ..., f(n−1). It returns as soon as ctx ends, without waiting
// for calls under way, which may be long and cannot be stopped.
func Map[T any](ctx context.Context, threads, n int, f func(i int) (T, error)) ([]T, error) {
	values, next, finished := make([]T, n), 0, make(chan error, 1)
	work := func(_ context.Context, i *int) (err error) {
		values[*i], err = f(*i)
		return err
	}
	go func() {
		finished <- Pipeline[int]{
			Threads: threads, Window: n + 1,
			Fill:      func(i *int) (bool, error) { *i, next = next, next+1; return *i < n, nil },
			NewWorker: func() (func(context.Context, *int) error, error) { return work, nil },
			Emit:      func(*int) (bool, error) { return true, nil },
		}.Run(ctx)
	}()
	select {
	case err := <-finished:
		return values, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
