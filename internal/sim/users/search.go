package users

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/required"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

// Limits is the Eb/N0, in dB, that theory allows for a per-user error.
type Limits struct {
	capacity.Access
	PUPE, Achievable, SumCapacity float64
}

// LimitsOf takes up to some seconds.
func LimitsOf(a capacity.Access, pupe float64) Limits {
	return Limits{a, pupe, a.AchievableEbN0dB(pupe), a.SumCapacityEbN0dB(pupe)}
}

// AllLimits is LimitsOf for each problem and each per-user error.
func AllLimits(ctx context.Context, problems []capacity.Access, targets []float64, threads int) ([]Limits, error) {
	return montecarlo.Map(ctx, threads, len(problems)*len(targets), func(i int) (Limits, error) {
		return LimitsOf(problems[i/len(targets)], targets[i%len(targets)]), nil
	})
}

// Answer is the Eb/N0 that a point needs. Its Record sums all levels of the search, and has no snr.
type Answer struct {
	Record  Record
	Limits  Limits
	Outcome required.Outcome
}

// PUPE returns the target, and the interval of the true error at the level that was found.
func (a Answer) PUPE() stats.Rate {
	target, e := a.Limits.PUPE, a.Outcome.Estimate
	ifCrossingAt := func(level float64) float64 { return 1 / (1 + (1-target)/target*math.Exp(e.Slope*(e.Level-level))) }
	return stats.Rate{Value: target, Low: ifCrossingAt(e.Low), High: ifCrossingAt(e.High)}
}

// Question is a point, whose snr does not matter, and the per-user error to reach.
type Question struct {
	Setup Setup
	Point Point
	PUPE  float64
}

// stride is a first guess of the decibels in which the per-user error falls by a factor of six.
const stride = 0.4

// mostStart keeps the walk of a hopeless load within the range of the snr.
const mostStart = 100

// Solve goes on from the counts in a ledger, and adds to them. watch is told the point that is being simulated.
func (q Question) Solve(ctx context.Context, b required.Budget, ledger *Ledger, watch func(Record)) (Answer, error) {
	pupe, limits := q.PUPE, LimitsOf(q.Point.Theory(), q.PUPE)
	if b.Frames == 0 { // errors come by the frame, so more senders save few frames
		b.Frames = uint64(min(required.DefaultErrors/pupe/min(float64(q.Point.Senders), 20), montecarlo.EndlessFrames))
	}
	search := required.Search{FER: pupe, Width: b.Width, Stride: stride}
	search.Start = min(limits.Achievable, mostStart)
	outcome, err := search.Solve(ctx, b, curve{q, ledger, watch})
	answer := Answer{Record: Record{Point: q.Point}, Limits: limits, Outcome: outcome}
	for _, r := range ledger.Records(q.Setup, q.Point) {
		answer.Record = answer.Record.Plus(r)
	}
	answer.Record.Seconds = outcome.Seconds
	return answer, err
}

// curve gives a search the effective number of independent messages, since errors come by the frame.
type curve struct {
	Question
	ledger *Ledger
	watch  func(Record)
}

func (c curve) Tally() (spent required.Spent, counts []required.Count) {
	records := c.ledger.Records(c.Setup, c.Point)
	for _, r := range records {
		spent.Frames += r.Frames
		spent.Errors += r.Missed.Count
		spent.Seconds += r.Seconds
	}
	for _, r := range records {
		if r.Frames > 0 {
			b := r.misses(float64(r.Frames) / float64(spent.Frames)) // one unseen frame in all
			trials, level := b.Effective(), required.LevelOf(r.SNR, r.rate())
			counts = append(counts, required.Count{Level: level, Frames: trials, Errors: trials * b.Rate().Value})
		}
	}
	return spent, counts
}

// Take cannot know the frames that a step is worth. It gives its level half as many again, and the search asks anew.
func (c curve) Take(ctx context.Context, step required.Step, limit required.Limit) error {
	const leastFrames, leastMessages = 12, 400
	p, err := c.Point.At(step.Level)
	if err != nil {
		return err
	}
	r := c.ledger.Record(c.Setup, p)
	more := max(r.Frames/2, leastFrames, uint64(leastMessages/p.Senders))
	return r.Simulate(ctx, c.Setup, limit(r.Frames+more, r.Frames, r.Seconds), func() error {
		c.watch(*r)
		return c.ledger.Keep()
	})
}
