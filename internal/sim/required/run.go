package required

import (
	"context"
	"math"
	"time"

	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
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

// Question is a case, whose snr does not matter, and the frame error rate to reach.
type Question struct {
	frames.Case
	FER float64
}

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

// Answer is what a search found. Unless it ended by EndInterval, its Level is NaN, and its interval is
// wider than was asked, or lacks an end.
type Answer struct {
	Question
	Estimate
	End            End
	Frames, Errors uint64
	Seconds        float64
}

// Solve goes on from the counts in a ledger, and adds to them. watch is told the point that is being simulated.
func (q Question) Solve(
	ctx context.Context,
	b Budget,
	ledger *campaign.Ledger,
	watch func(*frames.Result),
) (Answer, error) {
	if b.Frames == 0 {
		b.Frames = uint64(min(DefaultErrors/q.FER, frames.EndlessFrames))
	}
	start, stride := theory.WaterfallTop(q.Case)
	search := Search{FER: q.FER, Width: b.Width, Start: start, Stride: stride}
	for {
		answer, counts := q.tally(ledger.Records(q.Case))
		verdict, step, estimate := search.Next(counts)
		switch {
		case verdict == Found:
			answer.Estimate, answer.End = estimate, EndInterval
		case verdict == Floor:
			answer.End = EndFloor
		case ctx.Err() != nil:
			answer.End = EndInterrupted
		case answer.Frames >= b.Frames:
			answer.End = EndFrames
		case b.MaxTime > 0 && answer.Seconds >= b.MaxTime.Seconds():
			answer.End = EndTime
		}
		if verdict == Going && answer.End != "" {
			answer.Estimate = search.Bracket(counts)
		}
		if answer.End != "" {
			return answer, nil
		}
		if err := q.take(ctx, step, b, answer, ledger, watch); err != nil {
			return answer, err
		}
	}
}

func (q Question) tally(records []campaign.Record) (a Answer, counts []Count) {
	a = Answer{Question: q, Estimate: Estimate{math.NaN(), math.NaN(), math.NaN()}}
	for _, r := range records {
		level := math.Round(r.SNR.EbN0dB(q.EnergyRate())*1e6) / 1e6
		counts = append(counts, Count{level, float64(r.Frames), float64(r.FrameErrors)})
		a.Frames += r.Frames
		a.Errors += r.FrameErrors
		a.Seconds += r.Seconds
	}
	return a, counts
}

// take runs one step, within what is left of the budget.
func (q Question) take(
	ctx context.Context, step Step, b Budget, spent Answer, ledger *campaign.Ledger, watch func(*frames.Result),
) (err error) {
	point := q.Point
	point.SNR, err = frames.EbN0.SNR(step.Level, q.EnergyRate())
	if err != nil {
		return err
	}
	c, err := q.Setup.Case(point)
	if err != nil {
		return err
	}
	before := ledger.Record(c)
	budget := frames.Budget{Errors: uint64(step.Errors), Threads: b.Threads}
	budget.Frames = min(uint64(step.Frames), before.Frames+b.Frames-spent.Frames)
	if b.MaxTime > 0 {
		left := b.MaxTime.Seconds() - spent.Seconds
		budget.MaxTime = time.Duration((before.Seconds+left)*float64(time.Second)) + time.Millisecond
	}
	return ledger.Simulate(ctx, c, budget, watch)
}

// Questions pairs each case with each frame error rate. The schemes of one point come together.
func Questions(cases []frames.Case, targets []float64) (questions []Question) {
	type size struct {
		bits, sections, round int
		rate                  float64
	}
	for _, group := range stats.Group(cases, func(c frames.Case) size {
		if c.Bits > 0 {
			return size{bits: c.Bits, round: c.Round, rate: c.Rate}
		}
		return size{sections: c.Sections, round: c.Round, rate: c.Rate}
	}) {
		for _, fer := range targets {
			for _, c := range group {
				questions = append(questions, Question{c, fer})
			}
		}
	}
	return questions
}
