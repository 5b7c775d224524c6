package decoder

import (
	"context"
	"math"
)

const (
	// settled is the news below which a column has nothing left to learn.
	settled = 1e-4
	// exact is the relative variance at which a column that aims at a Target is left
	// alone. It can be no higher: without noise the wave is drawn on by its tail,
	// and stops if the tail does.
	exact = 1e-11
	// focus is the share of the best gain that earns a sequential update, and wideFocus
	// that once progress halts. A front that is stuck needs its neighbours' help.
	focus, wideFocus = 0.4, 0.15
	// aging gives any column its turn once enough news has built up. Without it, one
	// that is sure but wrong would wait for ever, and stall its neighbours.
	aging = 0.02
	// progress is the relative fall in uncertainty that renews the patience.
	progress = 0.01
	// leastPatience is in updates for each block column.
	leastPatience = 10
	// calming is the damping that VAMP takes on once a denoiser with checks has made no progress
	// for calmAfter updates of each block column. It frees some frames that would swing
	// for ever, and lets the others settle sooner.
	calming, calmAfter = 0.35, 5
)

func (s *Solver) iterate(ctx context.Context) (result Result) {
	lowest, reachedAt, rousedAt := math.Inf(1), 0, math.Inf(1)
	for {
		s.refreshRows()
		best, uncertainty := s.bestGain(), s.uncertainty()
		if uncertainty < lowest*(1-progress) {
			lowest, reachedAt = uncertainty, result.Updates
		}
		finished := s.problem.Finished != nil && result.Iterations > 0 && s.problem.Finished()
		// Such a denoiser learns by itself too, so the columns go on for as long as that helps.
		if best == 0 && s.problem.Finished != nil && uncertainty < rousedAt*(1-progress) {
			s.rouse()
			best, rousedAt = s.bestGain(), uncertainty
		}
		switch {
		case math.IsNaN(best + uncertainty):
			result.Stop = Diverged
		case finished:
			result.Stop = Converged
		case best == 0 || s.onTarget() || s.outOfPatience(reachedAt, result.Updates):
			if result.Stop = Converged; s.problem.Finished != nil {
				result.Stop = Stalled
			}
		case result.Iterations == s.config.MaxIterations:
			result.Stop = IterationLimit
		default:
			share := focus
			if 2*(result.Updates-reachedAt) > len(s.columns) {
				share = wideFocus
			}
			if s.problem.Finished != nil && s.config.Algorithm == VAMP && s.problem.Damping == 0 && result.Updates-reachedAt >= calmAfter*len(s.columns) {
				s.problem.Damping = calming
			}
			result.Updates += s.sweep(ctx, share*best)
			if ctx.Err() != nil {
				result.Stop = Cancelled
			}
		}
		if result.Stop != 0 {
			return result
		}
		result.Iterations++
		if s.config.OnIteration != nil {
			s.config.OnIteration(result.Iterations)
		}
	}
}

// rouse gives every column news.
func (s *Solver) rouse() {
	for c := range s.columns {
		for i := range s.columns[c].seen {
			s.columns[c].seen[i] = math.Inf(-1)
		}
	}
}

func (s *Solver) onTarget() bool {
	for c := range s.columns {
		if !(s.columns[c].variance < s.problem.Target*s.columns[c].energy) {
			return false
		}
	}
	return true
}

// outOfPatience ends a stalled wave, which wanders instead of settling. A frame
// that took long to get this far is near its threshold, and gets longer.
func (s *Solver) outOfPatience(reachedAt, updates int) bool {
	allowed := max(s.config.Patience*float64(reachedAt), float64(leastPatience*len(s.columns)))
	if s.problem.Finished != nil { // belief propagation often finds its way late, and later if damped
		allowed = max(allowed, s.config.Patience*float64(leastPatience*len(s.columns))/math.Pow(1-s.problem.Damping, 2))
	}
	return s.config.Schedule == Sequential && float64(updates-reachedAt) > allowed
}

// sweep goes over the block columns once, and returns how many it updated.
func (s *Solver) sweep(ctx context.Context, leastGain float64) (updates int) {
	if &s.source[0] != &s.z[0] {
		copy(s.source, s.z)
	}
	for c := range s.columns {
		if s.config.Schedule == Sequential && s.gain(c) < leastGain {
			continue
		}
		if ctx.Err() != nil {
			break
		}
		s.update(c)
		updates++
	}
	return updates
}

func (s *Solver) bestGain() (best float64) {
	for c := range s.columns {
		best = max(best, s.gain(c))
	}
	return best
}

// gain ranks block column c by what an update may bring. Its news is how far z
// has moved on its rows since it last read them, relative to φ. Unlike a change
// in λ, that cannot vanish by chance. Columns in the wave's front count most:
// those behind it have a small share in any φ, and those ahead have learned too
// little to use the news. The ranking only sets the order, since no run settles
// while any column has news.
func (s *Solver) gain(c int) float64 {
	column := &s.columns[c]
	var news, total, share float64
	for i, block := range s.layout.Columns[c].Blocks {
		weight := s.weight(block)
		news += weight * (s.rows[block.Row].moved - column.seen[i])
		total += weight
		share = max(share, block.Variance*column.psi/s.rows[block.Row].phi)
	}
	if news < settled*total || column.variance < min(s.problem.Target, exact)*column.energy {
		return 0
	}
	learned := max(1-column.variance/column.energy, 0.02)
	news = min(news/total, 1e3)
	front, age := math.Sqrt(min(share, 1)*learned), math.Sqrt(math.Sqrt(column.variance/column.energy+1e-5))
	return min(news, 1)*front*math.Sqrt(front) + aging*age*news
}
