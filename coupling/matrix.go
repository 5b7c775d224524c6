package coupling

import (
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/internal/base/invalid"
)

const (
	// maxBlocks limits the block rows and the block columns of a design.
	maxBlocks = 1024
	// maxPowers limits the steps of a power allocation.
	maxPowers = 1 << 16
	// maxSpread limits the ratio of two variances, shares or powers, so that
	// float32 holds the results.
	maxSpread = 1e12
)

// Matrix is a base matrix, and a Design of the user's own. Only ratios matter in
// each field. It has at most 1024 block rows and 1024 block columns.
type Matrix struct {
	// Variances[r][c] is the variance of the entries in block row r and block
	// column c. Every row and column needs one that is not zero.
	Variances [][]float64 `json:"variances"`
	// RowShares and ColumnShares are the sizes of the blocks. Default: equal.
	RowShares    []float64 `json:"row_shares,omitempty"`
	ColumnShares []float64 `json:"column_shares,omitempty"`
	// Powers cuts the sections of every block column into equal groups, in order,
	// and gives each group's power. Default: one group.
	Powers []float64 `json:"powers,omitempty"`
}

// Base returns a checked copy with the defaults filled in and each list of
// shares summing to 1.
func (m Matrix) Base(float64) (Matrix, error) {
	if len(m.Variances) == 0 || len(m.Variances[0]) == 0 {
		return Matrix{}, designError("the matrix of variances is empty")
	}
	rows, columns := len(m.Variances), len(m.Variances[0])
	if rows > maxBlocks || columns > maxBlocks || len(m.Powers) > maxPowers {
		return Matrix{}, designError("%d×%d blocks and %d powers are past the limits of %d×%[4]d and %d",
			rows, columns, len(m.Powers), maxBlocks, maxPowers)
	}
	if err := checkVariances(m.Variances); err != nil {
		return Matrix{}, err
	}
	base := Matrix{Variances: make([][]float64, rows)}
	for r, row := range m.Variances {
		base.Variances[r] = slices.Clone(row)
	}
	var err error
	base.RowShares, err = shares("row shares", m.RowShares, rows)
	if err != nil {
		return Matrix{}, err
	}
	base.ColumnShares, err = shares("column shares", m.ColumnShares, columns)
	if err != nil {
		return Matrix{}, err
	}
	base.Powers, err = shares("powers", m.Powers, max(len(m.Powers), 1))
	if err != nil {
		return Matrix{}, err
	}
	return base, nil
}

func (m Matrix) String() string {
	if len(m.Variances) == 0 {
		return "empty matrix"
	}
	return fmt.Sprintf("%d×%d matrix", len(m.Variances), len(m.Variances[0]))
}

func checkVariances(variances [][]float64) error {
	reached := make([]bool, len(variances[0]))
	var positive []float64
	for r, row := range variances {
		if len(row) != len(reached) {
			return designError("block row %d has %d variances but row 1 has %d", r+1, len(row), len(reached))
		}
		before := len(positive)
		for c, w := range row {
			if invalid.Variance("", w) != nil {
				return designError("the variance in row %d, column %d is %v; use a finite value of 0 or more",
					r+1, c+1, w)
			}
			if w > 0 {
				reached[c], positive = true, append(positive, w)
			}
		}
		if len(positive) == before {
			return designError("block row %d is empty; remove it or give it a variance above 0", r+1)
		}
	}
	if c := slices.Index(reached, false); c >= 0 {
		return designError("block column %d is empty; remove it or give it a variance above 0", c+1)
	}
	return checkPositive("variances above 0", positive)
}

func checkPositive(what string, values []float64) error {
	low, high := slices.Min(values), slices.Max(values)
	if !(low >= 1e-100 && high <= 1e100 && high <= low*maxSpread) {
		return designError("the %s run from %g to %g; use positive, finite values within a factor of %g",
			what, low, high, maxSpread)
	}
	return nil
}

// shares scales n positive values to sum 1. None means equal ones. Values that
// already sum to 1 stay as they are, so that a saved Base loads bit for bit.
func shares(what string, values []float64, n int) ([]float64, error) {
	if len(values) == 0 {
		return slices.Repeat([]float64{1 / float64(n)}, n), nil
	}
	if len(values) != n {
		return nil, designError("there are %d %s for %d blocks", len(values), what, n)
	}
	if err := checkPositive(what, values); err != nil {
		return nil, err
	}
	scaled, total := slices.Clone(values), 0.0
	for _, v := range values {
		total += v
	}
	if total < 1-1e-9 || total > 1+1e-9 {
		for i := range scaled {
			scaled[i] /= total
		}
	}
	return scaled, nil
}

func designError(format string, args ...any) error { return invalid.Errorf("Design", format, args...) }

func zeros(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for r := range m {
		m[r] = make([]float64, columns)
	}
	return m
}
