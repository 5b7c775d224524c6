package decoder

import (
	"context"
	"math"
)

const (
	// settled is the news below which a column has nothing left to learn.
	settled = 1e-4
	// focus is the share of the best gain that earns a sequential update.
	focus = 0.25
	// progress is the relative fall in uncertainty that renews the patience.
	progress = 0.01
	// leastPatience is in updates for each block column.
	leastPatience = 10
)

func (s *Solver) iterate(ctx context.Context) (result Result) {
	lowest, reachedAt := math.Inf(1), 0
	for {
		s.refreshRows()
		best, uncertainty := s.bestGain(), s.uncertainty()
		if uncertainty < lowest*(1-progress) {
			lowest, reachedAt = uncertainty, result.Updates
		}
		switch {
		case math.IsNaN(best + uncertainty):
			result.Stop = Diverged
		case best == 0 || s.outOfPatience(reachedAt, result.Updates):
			result.Stop = Converged
		case result.Iterations == s.config.MaxIterations:
			result.Stop = IterationLimit
		default:
			result.Updates += s.sweep(ctx, best)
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

// outOfPatience ends a stalled wave, which wanders instead of settling. A frame
// that took long to get this far is near its threshold, and gets longer.
func (s *Solver) outOfPatience(reachedAt, updates int) bool {
	allowed := max(s.config.Patience*float64(reachedAt), float64(leastPatience*len(s.columns)))
	return s.config.Schedule == Sequential && float64(updates-reachedAt) > allowed
}

// sweep goes over the block columns once, and returns how many it updated.
func (s *Solver) sweep(ctx context.Context, bestGain float64) (updates int) {
	if &s.source[0] != &s.z[0] {
		copy(s.source, s.z)
	}
	for c := range s.columns {
		if s.config.Schedule == Sequential && s.gain(c) < focus*bestGain {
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
// those behind it are known, and those ahead cannot use the news yet. The
// ranking only sets the order, since no run settles while any column has news.
func (s *Solver) gain(c int) float64 {
	column := &s.columns[c]
	var news, total float64
	for i, block := range s.layout.Columns[c].Blocks {
		row := &s.rows[block.Row]
		weight := block.Variance * float64(s.layout.Height(block.Row)) / row.phi
		news += weight * (row.moved - column.seen[i])
		total += weight
	}
	if news < settled*total {
		return 0
	}
	doubt := min(max(column.variance/column.energy, relativeFloor), 0.98)
	return min(news/total, 1) * math.Sqrt(doubt) * (1 - doubt)
}
