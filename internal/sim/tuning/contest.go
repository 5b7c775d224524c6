package tuning

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// A contest simulates each entrant on so many graphs, to so many errors on each.
const contestGraphs, contestErrors = 2, 30

// mostContestedBits is the length from which a contest takes too long for a small gain.
const mostContestedBits = 10_000

// contest returns the best of some shapes, at an snr where the first has about the error rate to aim
// at. Another must beat the first by a standard deviation.
func (r Request) contest(ctx context.Context, aim float64, entrants ...shape) shape {
	s := r.newSearcher()
	first := s.contenderOf(entrants[0])
	first.score = math.Inf(1)
	s.calibrate(ctx, first)
	if math.IsInf(first.score, 1) {
		return entrants[len(entrants)-1]
	}
	s.aim = aim
	level := first.score + s.spread*(targetZ-distuv.UnitNormal.Quantile(aim))
	best, least := entrants[0], math.Inf(1)
	for i, at := range entrants {
		var mean, variance float64
		for range contestGraphs {
			z, v := s.simulateUntil(ctx, at, level, contestErrors)
			mean += z / contestGraphs
			variance += v / (contestGraphs * contestGraphs)
		}
		if i == 0 {
			mean -= math.Sqrt(variance)
		}
		if mean < least {
			best, least = at, mean
		}
	}
	return best
}

// withHeavyColumns turns columns of weight 3 into heavy ones, or of weight 2 if those run out.
func (s shape) withHeavyColumns(share float64) shape {
	three := (s.x[lightWeight] - 2) * (1 - s.x[heavyShare])
	s.x[heavyShare] += share
	s.x[lightWeight] = 2 + max(three-share, 0)/(1-s.x[heavyShare])
	return s
}

// refine keeps a long code's kind, rate and bend. It gives it a low floor, and lets some heavy columns compete.
func (r Request) refine(ctx context.Context, at shape, withContest bool) shape {
	start := at.clamped()
	at = r.withLowFloor(ctx, start)
	if at != start && r.Bits < mostContestedBits { // more weight suits a higher outer rate
		higher := at
		higher.x[logitRate] += 0.035
		at = r.contest(ctx, 0.06, at, r.withLowFloor(ctx, higher))
	}
	if !withContest {
		return at
	}
	share := 0.08 / at.bits()
	best := r.contest(ctx, 0.12, at, at.withHeavyColumns(share/2), at.withHeavyColumns(share))
	if best == at {
		return at
	}
	return r.withLowFloor(ctx, best)
}
