package montecarlo

import (
	"context"
	"fmt"
	"strings"
	"time"
)

// Budget says when a point ends, and what works on it.
type Budget struct {
	// Frames is for all shards together.
	Frames uint64
	// Errors is the number of errors that ends a point, in each shard; 0 is never.
	Errors uint64
	// MaxTime is the most wall time for a point; 0 is no limit.
	MaxTime time.Duration
	Threads int
	Shard   Shard
}

// EndlessFrames is the largest budget of frames, which no run reaches.
const EndlessFrames = 1e15

// Describe takes the name of what is counted as an error.
func (b Budget) Describe(errors string) string {
	var ends []string
	if b.Frames < EndlessFrames {
		ends = append(ends, fmt.Sprintf("%d frames", b.Frames))
	}
	if b.Errors > 0 {
		ends = append(ends, fmt.Sprintf("%d %s", b.Errors, errors))
	}
	if b.MaxTime > 0 {
		ends = append(ends, b.MaxTime.String())
	}
	return "each point at " + strings.Join(ends, " or ")
}

// Done returns the share of the budget that a point has used.
func (b Budget) Done(frames, errors uint64, seconds float64) float64 {
	done := float64(frames) / float64(b.Shard.Share(b.Frames))
	if b.Errors > 0 {
		done = max(done, float64(errors)/float64(b.Errors))
	}
	if b.MaxTime > 0 {
		done = max(done, seconds/b.MaxTime.Seconds())
	}
	return done
}

// Progress is how a point has ended so far, and its wall time.
type Progress struct {
	End     End     `json:"ended_by"`
	Seconds float64 `json:"seconds"`
}

// Job is the simulation of one point, whose frames have outcomes of type T.
type Job[T any] struct {
	*Progress
	// Counted returns the frames and the errors so far.
	Counted func() (frames, errors uint64)
	// Entries is that of a Plan.
	Entries int
	// Prepare is called only if there is work. It fits the plan, and returns what makes the Trial of each thread.
	// A Trial's number is the index of its frame among those of all shards.
	Prepare func(*Plan) (func() (Trial[T], error), error)
	Count   func(index uint64, outcome T) error
}

// Spend adds frames, from where the point stands, until the budget is spent or ctx ends.
func (j Job[T]) Spend(ctx context.Context, budget Budget) error {
	enough := func() bool {
		_, errors := j.Counted()
		return budget.Errors > 0 && errors >= budget.Errors
	}
	plan := Plan{Last: budget.Shard.Share(budget.Frames), Threads: budget.Threads, Entries: j.Entries}
	plan.First, _ = j.Counted()
	if budget.MaxTime > 0 {
		plan.MaxTime = budget.MaxTime - time.Duration(j.Seconds*float64(time.Second))
	}
	switch {
	case enough():
		j.End = EndErrors
		return nil
	case plan.First >= plan.Last:
		j.End = EndFrames
		return nil
	case budget.MaxTime > 0 && plan.MaxTime <= 0:
		j.End = EndTime
		return nil
	}
	start, before := time.Now(), j.Seconds
	newTrial, err := j.Prepare(&plan)
	if err != nil {
		return err
	}
	ofShard := func() (Trial[T], error) {
		trial, err := newTrial()
		return func(ctx context.Context, n uint64) (T, error) { return trial(ctx, budget.Shard.Frame(n)) }, err
	}
	j.End = EndInterrupted // what a file saved on the way says
	j.End, err = Run(ctx, plan, ofShard, func(n uint64, outcome T) (bool, error) {
		j.Seconds = before + time.Since(start).Seconds()
		err := j.Count(budget.Shard.Frame(n), outcome)
		return !enough(), err
	})
	j.Seconds = before + time.Since(start).Seconds()
	return err
}
