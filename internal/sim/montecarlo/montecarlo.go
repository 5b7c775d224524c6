package montecarlo

import (
	"cmp"
	"context"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/sparcsim/sparc/internal/base/memory"
)

// End says what ended a point.
type End string

// The ways in which a point ends.
const (
	EndFrames      End = "frames"
	EndErrors      End = "errors"
	EndTime        End = "time"
	EndInterrupted End = "interrupted"
)

// Plan says which trials to run: those numbered from First up to Last, exclusive.
type Plan struct {
	First, Last uint64
	// MaxTime, if not 0, is when no more trials start. Those under way finish,
	// since dropping them would favour quick ones, which fail less.
	MaxTime time.Duration
	Threads int
	// Entries is the size of a trial's signal.
	Entries int

	fitting int // the trials that fit the memory at once, if known
}

// Fit lets no more trials run at once than the memory holds, and refuses a plan if that is none.
func (p *Plan) Fit(need memory.Need) (err error) {
	p.fitting, err = need.Threads(p.Threads)
	return err
}

// parallelEntries bounds the memory of all trials under way, to some 3 GB.
const parallelEntries = 1 << 28

// workers returns the number of trials that run at once.
func (p Plan) workers() int {
	return int(max(1, min(uint64(cmp.Or(p.fitting, p.Threads)), p.Last-p.First, uint64(parallelEntries/p.Entries))))
}

// ThreadsEach returns the threads that are left for each trial, when there are too
// few trials to go round, or they are too large.
func (p Plan) ThreadsEach() int { return p.Threads / p.workers() }

// Trial runs one numbered trial. Its outcome must depend on nothing but the number.
type Trial[T any] func(ctx context.Context, number uint64) (T, error)

const (
	// batchEntries makes a job long enough to hide the cost of handing it out.
	batchEntries = 1 << 15
	// largeEntries is the size from which garbage would be a large part of the memory.
	largeEntries = 1 << 22
)

type batch[T any] struct {
	first, last uint64
	outcomes    []T
}

// Run runs the trials of a plan, with one Trial for each thread, and
// hands the outcomes to count in order, until count returns false. The end of
// ctx is no error: what was counted stands.
func Run[T any](
	ctx context.Context,
	plan Plan,
	newTrial func() (Trial[T], error),
	count func(number uint64, outcome T) (bool, error),
) (End, error) {
	if plan.Entries >= largeEntries {
		runtime.GC()
		defer debug.SetGCPercent(debug.SetGCPercent(10))
	}
	size := uint64(min(max(batchEntries/plan.Entries, 1), 256))
	start, next := time.Now(), plan.First
	timedOut, refused := false, false
	err := Pipeline[batch[T]]{
		Threads: plan.workers(),
		Window:  64 * plan.workers(),
		Fill: func(b *batch[T]) (bool, error) {
			if next >= plan.Last {
				return false, nil
			}
			timedOut = plan.MaxTime > 0 && next > plan.First && time.Since(start) >= plan.MaxTime
			b.first, b.last = next, min(next+size, plan.Last)
			next = b.last
			return !timedOut, nil
		},
		NewWorker: func() (func(context.Context, *batch[T]) error, error) {
			trial, err := newTrial()
			return trial.runBatch, err
		},
		Emit: func(b *batch[T]) (bool, error) {
			for i, outcome := range b.outcomes {
				if more, err := count(b.first+uint64(i), outcome); !more || err != nil {
					refused = true
					return false, err
				}
			}
			return true, nil
		},
	}.Run(ctx)
	switch {
	case err != nil && err == ctx.Err() && !refused:
		return EndInterrupted, nil
	case err != nil && err != ctx.Err():
		return EndInterrupted, err
	case refused:
		return EndErrors, nil
	case timedOut:
		return EndTime, nil
	}
	return EndFrames, nil
}

func (trial Trial[T]) runBatch(ctx context.Context, b *batch[T]) error {
	b.outcomes = b.outcomes[:0]
	for number := b.first; number < b.last; number++ {
		outcome, err := trial(ctx, number)
		if err != nil {
			return err
		}
		b.outcomes = append(b.outcomes, outcome)
	}
	return nil
}

// MaxPoints limits a sweep, and the product of all sweeps of a command.
const MaxPoints = 10_000
