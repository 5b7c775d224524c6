package decoder

import (
	"context"
	"math"
)

const (
	// settledChange is the residual change below which a column has nothing left to learn.
	settledChange = 1e-4
	// exactVariance is the relative variance at which a column that aims at a Target is left
	// alone. It can be no higher: without noise, the columns that are being decoded advance only
	// while the error of those behind them still falls.
	exactVariance = 1e-11
	// narrowFocus is the share of the best priority that earns a sequential update, and
	// wideFocus that once progress halts, when the leading columns need their neighbours' help.
	narrowFocus = 0.4
	wideFocus   = 0.15
	// aging gives any column its turn once enough change has built up. Without it, one
	// that is sure but wrong would wait for ever, and stall its neighbours.
	aging = 0.02
)

// focus returns the share of the best priority that a column needs to be updated.
func (s *Solver) focus(idleUpdates int) float64 {
	switch {
	case s.config.Schedule == Flooding || s.uncoupled:
		return 0
	case 2*idleUpdates > len(s.columns):
		return wideFocus
	}
	return narrowFocus
}

// reactivate makes every column due for an update.
func (s *Solver) reactivate() {
	for c := range s.columns {
		for i := range s.columns[c].seen {
			s.columns[c].seen[i] = math.Inf(-1)
		}
	}
}

// sweep goes over the block columns once, and returns how many it updated.
func (s *Solver) sweep(ctx context.Context, leastPriority float64) (updates int) {
	if &s.source[0] != &s.z[0] {
		copy(s.source, s.z)
	}
	for c := range s.columns {
		if leastPriority > 0 && s.priority(c) < leastPriority {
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

func (s *Solver) bestPriority() (best float64) {
	for c := range s.columns {
		best = max(best, s.priority(c))
	}
	return best
}

// priority ranks block column c by what an update may bring. Its residual change is how far z
// has moved on its rows since it last read them, relative to φ. Unlike a change in λ, that
// cannot vanish by chance. Half-decoded columns count most: decoded ones have a small share in
// any φ, and the others have learned too little to use the change. The ranking only sets the
// order, since no run settles while any column has a change to read.
func (s *Solver) priority(c int) float64 {
	column := &s.columns[c]
	var change, total, share float64
	for i, block := range s.layout.Columns[c].Blocks {
		weight := s.weight(block)
		change += weight * (s.rows[block.Row].moved - column.seen[i])
		total += weight
		share = max(share, block.Variance*column.psi/s.rows[block.Row].phi)
	}
	if change < settledChange*total || column.variance < min(s.problem.Target, exactVariance)*column.energy {
		return 0
	}
	change = min(change/total, 1e3)
	learned := max(1-column.variance/column.energy, 0.02)
	front := math.Sqrt(min(share, 1) * learned)
	age := math.Sqrt(math.Sqrt(column.variance/column.energy + 1e-5))
	return min(change, 1)*front*math.Sqrt(front) + aging*age*change
}
