package search

import (
	"math"
	"slices"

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
	m := coupling.Matrix{
		RowShares:    slices.Clone(s.RowShares),
		ColumnShares: slices.Clone(s.ColumnShares),
		Powers:       s.Powers,
	}
	lowest, _ := s.diagonals()
	for c := range columns {
		m.ColumnShares[c] *= profile(x[columnSharesAt:], 0.3, c, columns)
	}
	for r, row := range s.Variances {
		m.RowShares[r] *= profile(x[rowSharesAt:], 0.3, r, rows)
		m.Variances = append(m.Variances, slices.Clone(row))
		for c, w := range row {
			if w > 0 {
				diagonal := math.Exp(diagonalReach * x[diagonalsAt+r-c-lowest])
				columnGain, rowGain := profile(x[columnGainsAt:], 1, c, columns), profile(x[rowGainsAt:], 1, r, rows)
				m.Variances[r][c] *= diagonal * columnGain * rowGain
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
