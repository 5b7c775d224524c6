package required

import (
	"context"
	"math"
	"time"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// End says what ended a search.
type End string

// Only EndInterval comes with a number.
const (
	EndInterval    End = "interval"
	EndFloor       End = "floor"
	EndFrames      End = "frames"
	EndTime        End = "time"
	EndInterrupted End = "interrupted"
)

// Budget bounds the search for one question, over all runs that share a file.
type Budget struct {
	// Width is that of the interval, in dB.
	Width float64
	// Frames is 0 for DefaultErrors/FER, and MaxTime 0 for no limit.
	Frames  uint64
	MaxTime time.Duration
	Threads int
}

// DefaultErrors is what the default budget of frames is worth at the target.
const DefaultErrors = 20_000

// Outcome is what a search found. Unless it ended by EndInterval, its Level is NaN, and its interval is
// wider than was asked, or lacks an end.
type Outcome struct {
	Estimate
	End End
	Spent
}

// Spent sums all levels of a search.
type Spent struct {
	Frames, Errors uint64
	Seconds        float64
}

// Curve is the counts of a search so far, and the way to add to them.
type Curve interface {
	Tally() (Spent, []Count)
	Take(ctx context.Context, step Step, limit Limit) error
}

// Limit returns the budget for the frames that are wanted at a level, within what the search has left. It is
// told the frames and the time that the level has had.
type Limit func(wanted, held uint64, seconds float64) montecarlo.Budget

// Solve takes steps until it has an answer, or the budget ends.
func (s Search) Solve(ctx context.Context, b Budget, curve Curve) (Outcome, error) {
	for {
		spent, counts := curve.Tally()
		o := Outcome{Estimate: Estimate{Level: math.NaN(), Low: math.NaN(), High: math.NaN()}, Spent: spent}
		verdict, step, estimate := s.Next(counts)
		switch {
		case verdict == Found:
			o.Estimate, o.End = estimate, EndInterval
		case verdict == Floor:
			o.End = EndFloor
		case ctx.Err() != nil:
			o.End = EndInterrupted
		case spent.Frames >= b.Frames:
			o.End = EndFrames
		case b.MaxTime > 0 && spent.Seconds >= b.MaxTime.Seconds():
			o.End = EndTime
		}
		if verdict == Going && o.End != "" {
			o.Estimate = s.Bracket(counts)
		}
		if o.End != "" {
			return o, nil
		}
		if err := curve.Take(ctx, step, b.after(spent)); err != nil {
			return o, err
		}
	}
}

func (b Budget) after(spent Spent) Limit {
	return func(wanted, held uint64, seconds float64) montecarlo.Budget {
		budget := montecarlo.Budget{Frames: min(wanted, held+b.Frames-spent.Frames), Threads: b.Threads}
		if b.MaxTime > 0 {
			left := b.MaxTime.Seconds() - spent.Seconds
			budget.MaxTime = time.Duration((seconds+left)*float64(time.Second)) + time.Millisecond
		}
		return budget
	}
}

// LevelOf returns an Eb/N0 as it was before its way through a linear snr.
func LevelOf(snr channel.SNR, rate float64) float64 { return math.Round(snr.EbN0dB(rate)*1e6) / 1e6 }
