package decoder

import (
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/kernel"
)

// maxShrink keeps VAMP's q below 1.
const maxShrink = 0.995

func (s *Solver) team() kernel.Team { return kernel.Team(s.config.Threads) }

// residual returns the part of z in block row r.
func (s *Solver) residual(z []float32, r int) []float32 {
	return z[s.layout.RowStarts[r]:s.layout.RowStarts[r+1]]
}

// weight returns W·M/φ, a block's part of λ.
func (s *Solver) weight(block coupling.Block) float64 {
	return block.Variance * float64(s.layout.Height(block.Row)) / s.rows[block.Row].phi
}

// precision returns λ for block column c.
func (s *Solver) precision(c int) (lambda float64) {
	for _, block := range s.layout.Columns[c].Blocks {
		lambda += s.weight(block)
	}
	return s.layout.Gain * lambda
}

// observe leaves g = z/φ in s.g, and returns the view of column c that it gives.
func (s *Solver) observe(workspace *coupling.Workspace, c int, z []float32) Observation {
	column, shape := &s.columns[c], &s.layout.Columns[c]
	g := s.g
	for _, block := range shape.Blocks {
		rows := s.residual(z, block.Row)
		s.weigh(g[:len(rows)], rows, block.Row)
		g = g[len(rows):]
	}
	o := Observation{Column: c, Estimate: column.estimate, Field: workspace.Adjoint(c, s.g[:shape.Rows]), Step: 1 / s.precision(c), Threads: s.config.Threads}
	o.Variance = o.Step
	if s.config.Algorithm == VAMP {
		o.Variance = max(o.Step-s.extrinsicVariance(c), (1-maxShrink)*o.Step)
	}
	return o
}

// update refreshes block column c, and its part of z and θ.
func (s *Solver) update(c int) {
	column := &s.columns[c]
	o := s.observe(s.workspace, c, s.source)
	column.variance = s.problem.Denoiser.Denoise(column.mean, o)
	psi := s.layout.Gain * column.variance
	onsager := psi
	if s.config.Algorithm == VAMP {
		q := min(psi/(float64(len(column.estimate))*o.Variance), maxShrink)
		kept := s.problem.Damping
		if column.psi == column.energy { // there is nothing to keep yet
			kept = 0
		}
		s.team().Combine(column.estimate, column.mean, column.estimate, o.Field,
			float32((1-kept)/(1-q)), float32(kept-(1-kept)*q/(1-q)), float32(-(1-kept)*q*o.Step/(1-q)))
		if q > 0.45 { // what F cannot see is multiplied by −q/(1−q), and would grow
			s.problem.Operator.DropUnseen(column.estimate)
		}
		psi, onsager = psi/(1-q), 0
		if kept > 0 { // the two errors are much alike, so their deviations add
			psi = math.Pow((1-kept)*math.Sqrt(psi)+kept*math.Sqrt(column.psi), 2)
		}
	}
	fresh, start := s.workspace.Forward(c, column.estimate), 0
	for i, block := range s.layout.Columns[c].Blocks {
		row, z := &s.rows[block.Row], s.residual(s.z, block.Row)
		end := start + len(z)
		change := s.team().Replace(z, column.u[start:end], fresh[start:end], s.g[start:end], float32(block.Variance*onsager))
		column.seen[i] = row.moved
		row.theta += block.Variance * (psi - column.psi)
		next := s.phi(block.Row)
		row.moved += change / (float64(len(z)) * next)
		if s.config.Schedule == Sequential {
			row.phi, row.held = next, row.theta
		}
		start = end
	}
	column.psi = psi
}
