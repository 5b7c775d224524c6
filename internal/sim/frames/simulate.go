package frames

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

// Budget says when a point ends, and what works on it.
type Budget struct {
	// Frames is for all shards together.
	Frames uint64
	// Errors is the number of frame errors that ends a point, in each shard; 0 is never.
	Errors uint64
	// MaxTime is the most wall time for a point; 0 is no limit.
	MaxTime time.Duration
	Threads int
	Shard   Shard
}

// Result is a case with what has been counted for it.
type Result struct {
	Case
	Counts
	End     montecarlo.End
	Seconds float64
}

// FER returns the frame error rate.
func (r Result) FER() stats.Rate { return stats.Binomial(float64(r.FrameErrors), float64(r.Frames)) }

// SER returns the section error rate.
func (r Result) SER() stats.Rate {
	return r.burstRate(r.SectionErrors, r.SectionSquares, r.MessageSymbols())
}

// BER returns the bit error rate.
func (r Result) BER() stats.Rate { return r.burstRate(r.BitErrors, r.BitSquares, r.MessageBits()) }

func (r Result) burstRate(errors uint64, squares float64, unitsPerFrame int) stats.Rate {
	return stats.Bursts{Frames: float64(r.Frames), FailedFrames: float64(r.FrameErrors),
		UnitsPerFrame: float64(unitsPerFrame), Errors: float64(errors), Squares: squares}.Rate()
}

// Throughput returns the bits of the right frames, for each sample that was sent.
func (r Result) Throughput() float64 {
	spent := float64(r.Frames)*float64(r.Ends[0]) + float64(r.Resent)
	return float64(r.Frames-r.FrameErrors) * float64(r.MessageBits()) / spent
}

// Done returns the share of a budget that a result has used.
func (b Budget) Done(r *Result) float64 {
	done := float64(r.Frames) / float64(b.Shard.Share(b.Frames))
	if b.Errors > 0 {
		done = max(done, float64(r.FrameErrors)/float64(b.Errors))
	}
	if b.MaxTime > 0 {
		done = max(done, r.Seconds/b.MaxTime.Seconds())
	}
	return done
}

// Simulate adds frames to r, from where it stands, until the budget is spent or
// ctx ends. watch, if not nil, is called after each frame is counted.
func (r *Result) Simulate(ctx context.Context, budget Budget, watch func(Outcome) error) error {
	enough := func() bool { return budget.Errors > 0 && r.FrameErrors >= budget.Errors }
	plan := montecarlo.Plan{First: r.Frames, Last: budget.Shard.Share(budget.Frames), Threads: budget.Threads}
	plan.Entries = r.Sections * r.SectionSize
	if budget.MaxTime > 0 {
		plan.MaxTime = budget.MaxTime - time.Duration(r.Seconds*float64(time.Second))
	}
	switch {
	case enough():
		r.End = montecarlo.EndErrors
		return nil
	case plan.First >= plan.Last:
		r.End = montecarlo.EndFrames
		return nil
	case budget.MaxTime > 0 && plan.MaxTime <= 0:
		r.End = montecarlo.EndTime
		return nil
	}
	start, before := time.Now(), r.Seconds
	code, err := r.build(&plan)
	if err != nil {
		return err
	}
	c, config := r.Case, r.DecoderConfig()
	config.Threads = plan.ThreadsEach()
	newTrial := func() (montecarlo.Trial[Outcome], error) {
		t, err := newTransceiver(c, code, config)
		return func(ctx context.Context, n uint64) (Outcome, error) { return t.frame(ctx, budget.Shard.frame(n)) }, err
	}
	r.End = montecarlo.EndInterrupted // what a file saved on the way says
	r.End, err = montecarlo.Run(ctx, plan, newTrial, func(n uint64, outcome Outcome) (bool, error) {
		r.count(budget.Shard.frame(n), outcome)
		r.Seconds = before + time.Since(start).Seconds()
		if watch == nil {
			return !enough(), nil
		}
		return !enough(), watch(outcome)
	})
	r.Seconds = before + time.Since(start).Seconds()
	return err
}

// EndlessFrames is the largest budget of frames, which no run reaches.
const EndlessFrames = 1e15

func (b Budget) String() string {
	var ends []string
	if b.Frames < EndlessFrames {
		ends = append(ends, fmt.Sprintf("%d frames", b.Frames))
	}
	if b.Errors > 0 {
		ends = append(ends, fmt.Sprintf("%d frame errors", b.Errors))
	}
	if b.MaxTime > 0 {
		ends = append(ends, b.MaxTime.String())
	}
	return "each point at " + strings.Join(ends, " or ")
}

// transceiverBytes is what a transceiver keeps for each sample: its value and its variance.
const transceiverBytes = 8

// build fits a plan to the memory, and then builds the code.
func (c Case) build(plan *montecarlo.Plan) (link.Code, error) {
	if err := plan.Fit(c.Need(c.Algorithm, c.FreshCodebook, transceiverBytes+c.Channel.BytesEach())); err != nil {
		return nil, err
	}
	return c.Build()
}
