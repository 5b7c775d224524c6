package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/sparcsim/sparc/coupling"
)

// shape frees the block sizes, variances and powers of a matrix, along a few smooth
// directions: the ends of the chain, a tilt along it, and each diagonal. Every
// parameter scales by its exponential, so zeros give the matrix back.
type shape struct{ coupling.Matrix }

// The places of a shape's parameters. A profile takes profileSize of them.
const (
	profileSize = 4

	rowSharesAt    = 0
	columnSharesAt = rowSharesAt + profileSize
	columnGainsAt  = columnSharesAt + profileSize
	rowGainsAt     = columnGainsAt + profileSize
	powersAt       = rowGainsAt + profileSize
	diagonalsAt    = powersAt + 2
)

// diagonalReach multiplies the parameter of a diagonal.
const diagonalReach = 1.5

// diagonals returns the range of r − c over the blocks that are not zero.
func (s shape) diagonals() (lowest, highest int) {
	for r, row := range s.Variances {
		for c, w := range row {
			if w > 0 {
				lowest, highest = min(lowest, r-c), max(highest, r-c)
			}
		}
	}
	return lowest, highest
}

func (s shape) parameters() int {
	lowest, highest := s.diagonals()
	return diagonalsAt + highest - lowest + 1
}

// profile returns the factor of element i of n, from the parameters of the first,
// the second, the last, and a tilt.
func profile(x []float64, reach float64, i, n int) float64 {
	exponent := x[3] * ((float64(i)+0.5)/float64(n) - 0.5) * reach
	for k, place := range []int{0, 1, n - 1} {
		if i == place {
			exponent += x[k] * min(2*reach, 1)
		}
	}
	return math.Exp(exponent)
}

// at returns the matrix for some parameters. The reaches are set so that a step in
// any of them matters about equally.
func (s shape) at(x []float64) coupling.Matrix {
	rows, columns := len(s.RowShares), len(s.ColumnShares)
	m := coupling.Matrix{RowShares: slices.Clone(s.RowShares), ColumnShares: slices.Clone(s.ColumnShares), Powers: s.Powers}
	lowest, _ := s.diagonals()
	for c := range columns {
		m.ColumnShares[c] *= profile(x[columnSharesAt:], 0.3, c, columns)
	}
	for r, row := range s.Variances {
		m.RowShares[r] *= profile(x[rowSharesAt:], 0.3, r, rows)
		m.Variances = append(m.Variances, slices.Clone(row))
		for c, w := range row {
			if w > 0 {
				m.Variances[r][c] *= math.Exp(diagonalReach*x[diagonalsAt+r-c-lowest]) * profile(x[columnGainsAt:], 1, c, columns) * profile(x[rowGainsAt:], 1, r, rows)
			}
		}
	}
	const leastGroups = 8
	m.Powers = make([]float64, max(len(s.Powers), leastGroups))
	for g := range m.Powers {
		place := (float64(g)+0.5)/float64(len(m.Powers)) - 0.5
		m.Powers[g] = s.Powers[g*len(s.Powers)/len(m.Powers)] * math.Exp(-x[powersAt]*place+2*x[powersAt+1]*place*place)
	}
	return m
}

const (
	population  = 16
	generations = 40
	firstStep   = 0.2
)

// refine improves a design by CMA-ES until ctx ends, in about the time given. It
// returns a few means of the recent populations, which are less noisy than any one member.
func (s *searcher) refine(ctx context.Context, start *candidate, span time.Duration) (means []*candidate) {
	form := shape{start.base}
	var history [][]float64
	var generation tally
	var first, frames uint64
	objective := func(x []float64) float64 {
		if len(history)%population == 0 { // all of a generation see the same, new frames
			if generation.frames > 0 {
				s.adjustStress(generation.stallRate(), 0.5)
			}
			generation, first, frames = tally{}, s.frames, max(s.framesIn(span/(population*generations)), 40)
		}
		history = append(history, slices.Clone(x))
		c := s.newCandidate(form.at(x), "")
		if c == nil || ctx.Err() != nil {
			return math.MaxFloat32
		}
		s.strain(ctx, c, first, frames)
		generation.frames += c.stressed.frames
		generation.stalls += min(c.stressed.stalls, c.stressed.frames/2)
		return math.Log(s.extrapolated(c))
	}
	// It ends only by ctx, and its own best point is just the luckiest.
	_, _ = optimize.Minimize(
		optimize.Problem{Func: objective, Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() }},
		make([]float64, form.parameters()),
		&optimize.Settings{Converger: optimize.NeverTerminate{}},
		&optimize.CmaEsChol{InitStepSize: firstStep, Population: population, ForgetBest: true, StopLogDet: math.NaN(),
			InitCholesky: isotropic(form.parameters(), firstStep), Src: rand.NewPCG(s.searchSeed, s.frames)})
	// Noise makes the population drift where nothing pulls it, so a longer mean, or
	// one drawn back towards the start, is often better than the last.
	for _, choice := range []struct{ recent, reach float64 }{{0.15, 1}, {0.5, 1}, {0.3, 0.6}} {
		recent := history[len(history)-int(choice.recent*float64(len(history))):]
		mean := make([]float64, form.parameters())
		for _, x := range recent {
			floats.AddScaled(mean, choice.reach/float64(len(recent)), x)
		}
		if c := s.newCandidate(form.at(mean), "refined from "+strings.TrimPrefix(start.name, "refined from ")); c != nil && len(recent) >= population {
			means = append(means, c)
		}
	}
	return means
}

func isotropic(n int, deviation float64) *mat.Cholesky {
	var factor mat.Cholesky
	factor.Factorize(mat.NewDiagDense(n, slices.Repeat([]float64{deviation * deviation}, n)))
	return &factor
}
