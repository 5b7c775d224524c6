package capacity

import (
	"iter"
	"math"
	"slices"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
)

// State is one iteration of state evolution, for each block column.
type State struct {
	// Iteration counts from 1.
	Iteration int
	// Lambda is the effective snr, the inverse of the paper's Σ².
	Lambda []float64
	// MSE is the mean squared error of a section, or of an entry in sensing.
	MSE []float64
}

// evolution is the recursion of a base matrix with row shares m and column
// shares n, scaled so that Σ m[r]·W[r][c]·n[c] = 1:
//
//	φ[r] = Δ + Σ_c W[r][c]·n[c]·E[c]     λ[c] = load·Σ_r W[r][c]·m[r]/φ[r]     E[c] = risk(λ[c])
type evolution struct {
	blocks []evolutionBlock
	phi    []float64
	noise  float64
	load   float64 // rows for each section or entry
	risk   func(lambda float64) float64
	// profile makes φ the harmonic mean of Δ/h² + θ.
	profile channel.Profile
	State
}

// evolutionBlock holds W·n and W·m of a non-zero block.
type evolutionBlock struct {
	row, column     int
	toRow, toColumn float64
}

func newEvolution(base coupling.Matrix, noise, load, initial float64, risk func(float64) float64) *evolution {
	columns := len(base.ColumnShares)
	e := &evolution{phi: make([]float64, len(base.RowShares)), noise: noise, load: load, risk: risk,
		State: State{Lambda: make([]float64, columns), MSE: slices.Repeat([]float64{initial}, columns)}}
	power := 0.0
	for r, row := range base.Variances {
		for c, w := range row {
			power += base.RowShares[r] * w * base.ColumnShares[c]
		}
	}
	for r, row := range base.Variances {
		for c, w := range row {
			if w > 0 {
				e.blocks = append(
					e.blocks,
					evolutionBlock{r, c, w * base.ColumnShares[c] / power, w * base.RowShares[r] / power},
				)
			}
		}
	}
	return e
}

// leastVariance stands in for a φ of 0.
const leastVariance = 1e-30

// step does one iteration, and returns the largest relative change of a λ.
func (e *evolution) step(previous []float64) (change float64) {
	for r := range e.phi {
		e.phi[r] = max(e.noise, leastVariance)
	}
	for _, b := range e.blocks {
		e.phi[b.row] += b.toRow * e.MSE[b.column]
	}
	for r := 0; r < len(e.phi) && !e.profile.IsAWGN(); r++ {
		theta := e.phi[r] - e.noise
		e.phi[r] = 1 / max(
			e.profile.Mean(func(power float64) float64 { return power / (power*theta + e.noise) }),
			leastVariance,
		)
	}
	copy(previous, e.Lambda)
	clear(e.Lambda)
	for _, b := range e.blocks {
		e.Lambda[b.column] += e.load * b.toColumn / e.phi[b.row]
	}
	for c, lambda := range e.Lambda {
		if moved := math.Abs(lambda-previous[c]) / lambda; moved > 0 {
			e.MSE[c], change = e.risk(lambda), max(change, moved)
		}
	}
	e.Iteration++
	return change
}

const (
	// fixedPoint is the change in λ below which an evolution has ended.
	fixedPoint = 1e-6
	// maxEvolution is the most iterations of an evolution.
	maxEvolution = 1_000_000
)

// states yields each iteration up to the fixed point.
func (e *evolution) states() iter.Seq[State] {
	return func(yield func(State) bool) {
		previous := make([]float64, len(e.Lambda))
		for e.Iteration < maxEvolution {
			if change := e.step(previous); !yield(e.State) || !(change >= fixedPoint) {
				return
			}
		}
	}
}

// restartable returns a sequence that starts a new evolution each time it is used.
func restartable(start func() *evolution) iter.Seq[State] {
	return func(yield func(State) bool) { start().states()(yield) }
}
