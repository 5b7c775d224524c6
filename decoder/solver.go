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
// allocates nothing after New.
type Solver struct {
	config  Config
	layout  *coupling.Layout
	columns []column
	rows    []blockRow
	z       []float32
	source  []float32 // the residual that updates read: z, or a copy when flooding
	g       []float32

	problem   Problem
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

// Problem is one system to solve.
type Problem struct {
	// Operator must have the layout that the solver was made for.
	Operator *coupling.Operator
	Denoiser Denoiser
	// Samples is y. Its values must be finite.
	Samples []float32
	// NoiseVariance is Δ.
	NoiseVariance float64
	// NoiseVariances, if not nil, gives each sample a Δ of its own, which must be finite.
	// It needs KnownNoise.
	NoiseVariances []float32
	// NoiseProfile, if not nil, gives each sample its own multiple of Δ, which may be learned.
	// It needs VAMP and one block, and no NoiseVariances.
	NoiseProfile []float32
	Variances    Variances
	// Damping is the share of its last estimate that VAMP keeps, from 0 to below 1.
	Damping float64
	// Target stops the solver once every block column's posterior variance is below
	// that share of its energy. With 0, the columns are left to settle.
	Target float64
	// Doubt is the summed posterior variance above which a settled estimate
	// counts as Stalled.
	Doubt float64
	// Finished, if set, is asked after each sweep whether the denoiser has its answer.
	// Only then is the result Converged. VAMP without Damping then takes some on when it is stuck.
	Finished func() bool
}

// maxState limits the floats in a solver's estimate.
const maxState = 1 << 29

// Check returns the error that New would, without allocating.
func (c Config) Check(layout *coupling.Layout) error {
	if err := c.check(); err != nil || c.Algorithm != VAMP {
		return err
	}
	if layout.Transform == coupling.Gaussian {
		return invalid.Errorf("decoder", "vamp needs orthogonal rows; use amp with the gaussian matrix")
	}
	var entries int64
	for _, column := range layout.Columns {
		entries += int64(column.Slots * layout.SectionSize)
	}
	if entries > maxState {
		return invalid.Errorf("decoder", "vamp would keep %d padded entries, past the limit of 2^29; use amp or a shorter frame", entries)
	}
	return nil
}

// New returns a solver for operators of one layout. For VAMP that should be the
// layout of a Padded operator.
func New(layout *coupling.Layout, config Config) (*Solver, error) {
	if err := config.Check(layout); err != nil {
		return nil, err
	}
	config.MaxIterations = cmp.Or(config.MaxIterations, DefaultMaxIterations)
	config.Patience = cmp.Or(config.Patience, DefaultPatience)
	s := &Solver{config: config, layout: layout, rows: make([]blockRow, len(layout.RowStarts)-1), z: kernel.Floats(layout.Rows)}
	s.source = s.z
	if config.Schedule == Flooding && len(layout.Columns) > 1 {
		s.source = kernel.Floats(layout.Rows)
	}
	tallest, take := 0, carver(layout, config.Algorithm)
	for _, shape := range layout.Columns {
		c := column{estimate: take(shape.Sections * layout.SectionSize), u: take(shape.Rows), seen: make([]float64, len(shape.Blocks))}
		c.mean = c.estimate
		if config.Algorithm == VAMP {
			c.mean = take(len(c.estimate))
		}
		for _, block := range shape.Blocks {
			s.rows[block.Row].norm += block.Variance * float64(len(c.estimate))
		}
		s.columns, tallest = append(s.columns, c), max(tallest, shape.Rows)
	}
	s.g = kernel.Floats(tallest)
	return s, nil
}

// carver cuts the columns' arrays from one, which may get huge pages. Each starts on a cache line.
func carver(layout *coupling.Layout, algorithm Algorithm) func(floats int) []float32 {
	lines := func(floats int) int { return (floats + 15) &^ 15 }
	total := 0
	for _, shape := range layout.Columns {
		entries := lines(shape.Sections * layout.SectionSize)
		if total += entries + lines(shape.Rows); algorithm == VAMP {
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
	if len(problem.Samples) != len(s.z) || problem.NoiseVariances != nil && (len(problem.NoiseVariances) != len(s.z) || problem.Variances != KnownNoise) {
		panic("decoder: wrong number of samples or noise variances")
	}
	if problem.NoiseProfile != nil && (len(problem.NoiseProfile) != len(s.z) || len(s.rows)*len(s.columns) > 1 || problem.NoiseVariances != nil) {
		panic("decoder: a noise profile needs one block, and a value for each sample")
	}
	s.start(problem)
	s.workspace = problem.Operator.Acquire(s.config.Threads)
	defer s.workspace.Release()
	result := s.iterate(ctx)
	result.NoiseVariance, result.Uncertainty = s.noise, s.uncertainty()
	if result.Stop == Converged && problem.Finished == nil && result.Uncertainty > problem.Doubt {
		result.Stop = Stalled
	}
	return result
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
		visit(s.observe(workspace, c, s.z))
	}
}

func (s *Solver) start(problem Problem) {
	s.problem, s.noise = problem, problem.NoiseVariance
	copy(s.z, problem.Samples)
	for r := range s.rows {
		s.rows[r].moved, s.rows[r].noise = 0, 0
	}
	for c := range s.columns {
		column := &s.columns[c]
		s.team().Clear(column.estimate)
		if s.config.Algorithm == VAMP {
			s.team().Clear(column.mean)
		}
		s.team().Clear(column.u)
		column.energy = problem.Denoiser.Energy(c)
		column.psi, column.variance = column.energy, column.energy
	}
	s.rouse()
	power := kernel.Energy(s.z) / float64(len(s.z))
	if problem.NoiseVariances != nil || problem.NoiseProfile != nil { // the samples of a deep fade are huge, and count for nothing
		power = s.uncertainty() / float64(s.layout.Sections)
	}
	s.floor = max(relativeFloor*power, math.SmallestNonzeroFloat32/relativeFloor/relativeFloor)
}

// relativeFloor keeps φ above the rounding error of float32 samples.
const relativeFloor = 1e-12

func (s *Solver) uncertainty() (total float64) {
	for c := range s.columns {
		total += s.columns[c].variance
	}
	return total
}
