package decoder

import (
	"cmp"
	"context"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Solver owns the state of one problem at a time. It serves one goroutine, and
// allocates nothing after New, but once for its first Likelihood.
type Solver struct {
	config  Config
	layout  *coupling.Layout
	columns []column
	rows    []blockRow
	z       []float32
	source  []float32 // the residual that updates read: z, or a copy when flooding
	g       []float32

	// mean and d are scratch for a Likelihood.
	mean, d []float32
	// uncoupled says that no two columns share a row.
	uncoupled bool

	problem   Problem
	output    outputStage
	rule      StopRule
	damping   float64
	workspace *coupling.Workspace
	noise     float64 // Δ
	floor     float64 // the least φ
}

type column struct {
	estimate []float32 // a, or VAMP's x
	mean     []float32 // a
	u        []float32
	psi      float64
	variance float64   // v
	energy   float64   // v before any update
	seen     []float64 // blockRow.moved at its last update, for each of its blocks
}

type blockRow struct {
	theta float64 // Σ W·ψ
	phi   float64
	// With a Δ for each sample, φ is their harmonic mean at θ = held, and noise is φ − held.
	held, noise float64
	norm        float64 // Σ W·n, the squared norm of a row
	moved       float64 // running sum of mean((u − u')²)/φ
}

// maxState limits the floats in a solver's estimate.
const maxState = 1 << 29

// Check returns the error that New would, without allocating.
func (c Config) Check(layout *coupling.Layout) error {
	if err := c.check(); err != nil || c.Algorithm != VAMP {
		return err
	}
	if layout.Transform == coupling.Gaussian {
		return invalid.Errorf("Algorithm", "vamp needs orthogonal rows; use amp with the gaussian matrix")
	}
	var entries int64
	for _, column := range layout.Columns {
		entries += int64(column.Slots * layout.SectionSize)
	}
	if entries > maxState {
		return invalid.Errorf("Algorithm",
			"vamp would keep %d padded entries, past the limit of 2^29; use amp or a shorter frame", entries)
	}
	return nil
}

// New returns a solver for operators of one layout. For VAMP that should be the
// layout of a Padded operator.
func New(layout *coupling.Layout, config Config) (*Solver, error) {
	if err := config.Check(layout); err != nil {
		return nil, err
	}
	if layout.Transform == coupling.Identity {
		return nil, invalid.Errorf("Transform", "message passing needs a matrix that mixes, and identity does not")
	}
	config.MaxIterations = cmp.Or(config.MaxIterations, DefaultMaxIterations)
	config.Patience = cmp.Or(config.Patience, DefaultPatience)
	s := &Solver{config: config, layout: layout, z: kernel.Floats(layout.Rows)}
	s.rows = make([]blockRow, len(layout.RowStarts)-1)
	s.source = s.z
	if config.Schedule == Flooding && len(layout.Columns) > 1 {
		s.source = kernel.Floats(layout.Rows)
	}
	tallest, blocks := 0, 0
	take := carver(layout, config.Algorithm)
	for _, shape := range layout.Columns {
		c := column{estimate: take(shape.Sections * layout.SectionSize), u: take(shape.Rows)}
		c.seen = make([]float64, len(shape.Blocks))
		c.mean = c.estimate
		if config.Algorithm == VAMP {
			c.mean = take(len(c.estimate))
		}
		for _, block := range shape.Blocks {
			s.rows[block.Row].norm += block.Variance * float64(len(c.estimate))
		}
		s.columns = append(s.columns, c)
		tallest = max(tallest, shape.Rows)
		blocks += len(shape.Blocks)
	}
	s.uncoupled = blocks == len(s.rows)
	s.g = kernel.Floats(tallest)
	return s, nil
}

// carver cuts the columns' arrays from one, which may get huge pages. Each starts on a cache line.
func carver(layout *coupling.Layout, algorithm Algorithm) func(floats int) []float32 {
	lines := func(floats int) int { return (floats + 15) &^ 15 }
	total := 0
	for _, shape := range layout.Columns {
		entries := lines(shape.Sections * layout.SectionSize)
		total += entries + lines(shape.Rows)
		if algorithm == VAMP {
			total += entries
		}
	}
	rest := kernel.Floats(total)
	return func(floats int) (x []float32) {
		x, rest = rest[:floats:floats], rest[lines(floats):]
		return x
	}
}

// Solve iterates until the estimate settles, the iterations run out or ctx ends.
func (s *Solver) Solve(ctx context.Context, problem Problem) Result {
	if err := s.Check(problem); err != nil {
		panic("decoder: " + err.Error())
	}
	s.start(problem)
	s.workspace = problem.Operator.Acquire(s.config.Threads)
	defer s.workspace.Release()
	result := s.iterate(ctx)
	result.NoiseVariance, result.Uncertainty = s.noise, s.uncertainty()
	return result
}

// Extrinsic writes the mean and the variance of each row of F·x, as the other rows and the
// denoiser predict it. It panics unless both slices have a value for each row.
func (s *Solver) Extrinsic(mean, variance []float32) {
	if len(mean) != len(s.z) || len(variance) != len(s.z) {
		panic("decoder: wrong number of rows")
	}
	clear(mean)
	s.addPrediction(mean, 1)
	for r := range s.rows {
		kernel.Fill(s.blockRow(variance, r), float32(max(s.rows[r].theta, s.floor)))
	}
}

// addPrediction adds a multiple of each column's contribution u to the rows that it touches.
func (s *Solver) addPrediction(dst []float32, factor float32) {
	for c := range s.columns {
		u := s.columns[c].u
		for _, block := range s.layout.Columns[c].Blocks {
			rows := s.blockRow(dst, block.Row)
			kernel.Combine(rows, rows, u[:len(rows)], rows, 1, factor, 0)
			u = u[len(rows):]
		}
	}
}

// Mean returns the posterior mean of a block column. The next Solve overwrites it.
func (s *Solver) Mean(column int) []float32 { return s.columns[column].mean }

// Residual returns z, after a Solve. Once no column has any variance left, that is y − F·Mean.
func (s *Solver) Residual() []float32 { return s.z }

// Observe calls visit with what the denoiser would be given next, for each block
// column, after a Solve. It changes no state, and visit may overwrite the Field.
func (s *Solver) Observe(visit func(Observation)) {
	if s.problem.Operator == nil {
		panic("decoder: nothing has been solved yet")
	}
	workspace := s.problem.Operator.Acquire(s.config.Threads)
	defer workspace.Release()
	for c := range s.columns {
		s.weigh(c, s.z)
		visit(s.observe(workspace, c))
	}
}

func (s *Solver) start(problem Problem) {
	resume := problem.Resume && s.problem.Operator != nil
	s.problem, s.output, s.rule = problem, problem.outputStage(), problem.stopRule()
	s.noise, s.damping = problem.NoiseVariance, problem.Damping
	if problem.Likelihood == nil {
		copy(s.z, problem.Samples)
	} else {
		clear(s.z)
	}
	if problem.Likelihood != nil && s.d == nil {
		s.mean, s.d = kernel.Floats(len(s.g)), kernel.Floats(len(s.g))
	}
	for r := range s.rows {
		s.rows[r].moved, s.rows[r].noise = 0, 0
	}
	if !resume {
		s.clearColumns()
	}
	s.floor = max(relativeFloor*s.signalPower(), math.SmallestNonzeroFloat32/relativeFloor/relativeFloor)
	if resume {
		s.addPrediction(s.z, -1)
	}
	s.reactivate()
}

func (s *Solver) clearColumns() {
	for c := range s.columns {
		column := &s.columns[c]
		s.team().Clear(column.estimate)
		if s.isVAMP() {
			s.team().Clear(column.mean)
		}
		s.team().Clear(column.u)
		column.energy = s.problem.Denoiser.Energy(c)
		column.psi, column.variance = column.energy, column.energy
	}
}

// signalPower returns the scale of the samples. Where each has its own noise, those of a deep
// fade are huge and count for nothing, so it goes by the prior.
func (s *Solver) signalPower() float64 {
	p := &s.problem
	if p.NoiseVariances == nil && p.NoiseProfile == nil && p.Likelihood == nil {
		return kernel.Energy(s.z) / float64(len(s.z))
	}
	energy := 0.0
	for c := range s.columns {
		energy += s.columns[c].energy
	}
	return energy / float64(s.layout.Sections)
}

// refreshRows sums θ anew, free of the rounding error of its running updates.
func (s *Solver) refreshRows() {
	for r := range s.rows {
		s.rows[r].theta = 0
	}
	for c := range s.columns {
		for _, block := range s.layout.Columns[c].Blocks {
			s.rows[block.Row].theta += block.Variance * s.columns[c].psi
		}
	}
	s.output.learn(s)
	for r := range s.rows {
		s.rows[r].phi, s.rows[r].held = s.output.phi(s, r), s.rows[r].theta
	}
}

// relativeFloor keeps φ above the rounding error of float32 samples.
const relativeFloor = 1e-12

func (s *Solver) uncertainty() (total float64) {
	for c := range s.columns {
		total += s.columns[c].variance
	}
	return total
}
