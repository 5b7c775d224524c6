package required

import (
	"context"

	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
)

// Question is a case, whose snr does not matter, and the frame error rate to reach.
type Question struct {
	frames.Case
	FER float64
}

// Answer is a question with its outcome.
type Answer struct {
	Question
	Outcome
}

// Solve goes on from the counts in a ledger, and adds to them. watch is told the point that is being simulated.
func (q Question) Solve(
	ctx context.Context, b Budget, ledger *campaign.Ledger, watch func(*frames.Result),
) (Answer, error) {
	if b.Frames == 0 {
		b.Frames = uint64(min(DefaultErrors/q.FER, montecarlo.EndlessFrames))
	}
	start, stride := theory.WaterfallTop(q.Case)
	search := Search{FER: q.FER, Width: b.Width, Start: start, Stride: stride}
	outcome, err := search.Solve(ctx, b, linkCurve{q, ledger, watch})
	return Answer{q, outcome}, err
}

type linkCurve struct {
	Question
	ledger *campaign.Ledger
	watch  func(*frames.Result)
}

func (l linkCurve) Tally() (spent Spent, counts []Count) {
	for _, r := range l.ledger.Records(l.Setup, l.Point) {
		counts = append(counts, Count{LevelOf(r.SNR, l.EnergyRate()), float64(r.Frames), float64(r.FrameErrors)})
		spent.Frames += r.Frames
		spent.Errors += r.FrameErrors
		spent.Seconds += r.Seconds
	}
	return spent, counts
}

func (l linkCurve) Take(ctx context.Context, step Step, limit Limit) (err error) {
	point := l.Point
	point.SNR, err = frames.EbN0.SNR(step.Level, l.EnergyRate())
	if err != nil {
		return err
	}
	c, err := l.Setup.Case(point)
	if err != nil {
		return err
	}
	record := l.ledger.Record(c.Setup, c.Point)
	budget := limit(uint64(step.Frames), record.Frames, record.Seconds)
	budget.Errors = uint64(step.Errors)
	_, err = record.Simulate(ctx, c, budget, l.watch, l.ledger.Keep)
	return err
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
