package frames

import (
	"context"

	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

// Result is a case with what has been counted for it.
type Result struct {
	Case
	Counts
	montecarlo.Progress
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

// Simulate adds frames to r, from where it stands, until the budget is spent or
// ctx ends. watch, if not nil, is called after each frame is counted.
func (r *Result) Simulate(ctx context.Context, budget montecarlo.Budget, watch func(Outcome) error) error {
	c := r.Case
	return montecarlo.Job[Outcome]{
		Progress: &r.Progress,
		Counted:  r.Counted,
		Entries:  r.Sections * r.SectionSize,
		Prepare: func(plan *montecarlo.Plan) (func() (montecarlo.Trial[Outcome], error), error) {
			code, err := c.build(plan)
			config := c.DecoderConfig()
			config.Threads = plan.ThreadsEach()
			return func() (montecarlo.Trial[Outcome], error) {
				t, err := newTransceiver(c, code, config)
				return t.frame, err
			}, err
		},
		Count: func(index uint64, outcome Outcome) error {
			r.count(index, outcome)
			if watch == nil {
				return nil
			}
			return watch(outcome)
		},
	}.Spend(ctx, budget)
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
