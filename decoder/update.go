package decoder

import (
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/kernel"
)

// maxShrink keeps VAMP's q below 1.
const maxShrink = 0.995

func (s *Solver) team() kernel.Team { return kernel.Team(s.config.Threads) }

func (s *Solver) isVAMP() bool { return s.config.Algorithm == VAMP }

// blockRow returns the part of a vector of rows that lies in block row r.
func (s *Solver) blockRow(x []float32, r int) []float32 {
	return x[s.layout.RowStarts[r]:s.layout.RowStarts[r+1]]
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

// weigh leaves g = z/φ in s.g, for the rows of block column c.
func (s *Solver) weigh(c int, z []float32) {
	g := s.g
	for _, block := range s.layout.Columns[c].Blocks {
		rows := s.blockRow(z, block.Row)
		s.output.weigh(s, g[:len(rows)], rows, block.Row)
		g = g[len(rows):]
	}
}

// mostSurprise is the factor by which the energy of g may exceed its prediction.
const mostSurprise = 3

func (s *Solver) measuresVariance() bool {
	return s.rule.Iterative && s.isVAMP() && s.uncoupled && len(s.columns) == len(s.rows)
}

// correctVariance raises the ψ of a column that has one block to itself, where g shows it to be far too low.
// It reports whether it did.
//
// The posterior variances predict the error of an average frame. Where few rows are not sent, that of one
// frame swings widely. Noise hides that, but without noise the decoder would be sure of wrong values, and
// never leave them. The mean of g² is 1/φ on any channel, so their ratio measures the frame's own error.
func (s *Solver) correctVariance(c int) bool {
	column, block := &s.columns[c], s.layout.Columns[c].Blocks[0]
	row, g := &s.rows[block.Row], s.g[:s.layout.Columns[c].Rows]
	surprise := row.phi * s.team().Energy(g) / float64(len(g))
	excess := min(row.phi*(surprise/mostSurprise-1), block.Variance*column.energy-row.theta)
	if !(excess > 0) {
		return false
	}
	column.psi += excess / block.Variance
	row.theta += excess
	row.phi, row.held = s.output.phi(s, block.Row), row.theta
	return true
}

// observe returns the view of column c that s.g gives.
func (s *Solver) observe(workspace *coupling.Workspace, c int) Observation {
	column, shape := &s.columns[c], &s.layout.Columns[c]
	o := Observation{Column: c, Estimate: column.estimate, Step: 1 / s.precision(c), Threads: s.config.Threads}
	o.Field = workspace.Adjoint(c, s.g[:shape.Rows])
	o.Variance = o.Step
	if s.isVAMP() {
		o.Variance = (1 - s.problem.Sharpening) * max(o.Step-s.output.extrinsicVariance(s, c), (1-maxShrink)*o.Step)
	}
	return o
}

// update refreshes block column c, and its part of z and θ.
func (s *Solver) update(c int) {
	column := &s.columns[c]
	s.weigh(c, s.source)
	if s.measuresVariance() && s.correctVariance(c) {
		s.weigh(c, s.source)
	}
	o := s.observe(s.workspace, c)
	column.variance = s.problem.Denoiser.Denoise(column.mean, o)
	psi := s.layout.Gain * column.variance
	onsager := psi
	if s.isVAMP() {
		psi, onsager = s.keepExtrinsic(column, o, psi), 0
	}
	fresh := s.workspace.Forward(c, column.estimate)
	start := 0
	for i, block := range s.layout.Columns[c].Blocks {
		row, z := &s.rows[block.Row], s.blockRow(s.z, block.Row)
		end := start + len(z)
		pull := float32(block.Variance * onsager)
		change := s.team().Replace(z, column.u[start:end], fresh[start:end], s.g[start:end], pull)
		column.seen[i] = row.moved
		row.theta += block.Variance * (psi - column.psi)
		phi := s.output.phi(s, block.Row)
		row.moved += change / (float64(len(z)) * phi)
		if s.config.Schedule == Sequential {
			row.phi, row.held = phi, row.theta
		}
		start = end
	}
	column.psi = psi
}

// keepExtrinsic sets VAMP's x = (a − q·ρ)/(1 − q), damped, and returns its summed variance.
func (s *Solver) keepExtrinsic(column *column, o Observation, posterior float64) float64 {
	q := min(posterior/(float64(len(column.estimate))*o.Variance), maxShrink)
	kept := s.damping
	if column.psi == column.energy { // there is nothing to keep yet
		kept = 0
	}
	fresh := (1 - kept) / (1 - q)
	s.team().Combine(column.estimate, column.mean, column.estimate, o.Field,
		float32(fresh), float32(kept-fresh*q), float32(-fresh*q*o.Step))
	if q > 0.45 { // what F cannot see is multiplied by −q/(1−q), and would grow
		s.problem.Operator.DropUnseen(column.estimate)
	}
	psi := posterior / (1 - q)
	if kept > 0 { // the two errors are much alike, so their deviations add
		psi = math.Pow((1-kept)*math.Sqrt(psi)+kept*math.Sqrt(column.psi), 2)
	}
	return psi
}
