package coupling

import (
	"fmt"
	"slices"
)

// Design is a recipe for a base matrix.
type Design interface {
	// Base returns the matrix, as Matrix.Base does, for a code of the given rate
	// in bits per real use. Only a power allocation depends on the rate.
	Base(rate float64) (Matrix, error)
	fmt.Stringer
}

// Full is the design with one block and no coupling.
type Full struct{}

// Base implements Design.
func (Full) Base(rate float64) (Matrix, error) { return Matrix{Variances: [][]float64{{1}}}.Base(rate) }

func (Full) String() string { return "full" }

// Seeded is the design of Barbier, Schülke and Krzakala (2015): W = 1 for
// r−Window ≤ c ≤ r and SqrtJ² for c = r+1. The first block row, the seed, has
// Beta/Columns of all rows so that its block columns decode first.
type Seeded struct {
	Columns, Rows int // Lc, Lr
	Window        int // w
	SqrtJ, Beta   float64
}

// Base implements Design.
func (s Seeded) Base(rate float64) (Matrix, error) {
	if err := s.check(); err != nil {
		return Matrix{}, err
	}
	m := Matrix{Variances: zeros(s.Rows, s.Columns)}
	for r, row := range m.Variances {
		for c := range row {
			switch {
			case c == r+1:
				row[c] = s.SqrtJ * s.SqrtJ
			case c <= r && c >= r-s.Window:
				row[c] = 1
			}
		}
	}
	seed := s.Beta / float64(s.Columns)
	m.RowShares = slices.Repeat([]float64{(1 - seed) / float64(s.Rows-1)}, s.Rows)
	m.RowShares[0] = seed
	return m.Base(rate)
}

func (s Seeded) check() error {
	switch {
	case s.Columns < 2 || s.Columns > maxBlocks || s.Rows < 2 || s.Rows > maxBlocks:
		return designError("lc=%d, lr=%d: use values from 2 to %d (for one block, use full)",
			s.Columns, s.Rows, maxBlocks)
	case s.Window < 0 || s.Window > maxBlocks:
		return designError("w=%d: use a value from 0 to %d", s.Window, maxBlocks)
	case !(s.SqrtJ == 0 || s.SqrtJ >= 1e-4 && s.SqrtJ <= 1e4):
		return designError("sqrtj=%v: use 0, or a value from 1e-4 to 1e4", s.SqrtJ)
	case !(s.Beta > 0 && s.Beta < float64(s.Columns)):
		return designError("beta=%v: use a value above 0 and below lc=%d, where the seed would take every row",
			s.Beta, s.Columns)
	case s.Rows > s.Columns+s.Window:
		return designError("block row %d is empty, since lr=%d is more than lc+w; use lr=%d or w=%d",
			s.Columns+s.Window+1, s.Rows, s.Columns+s.Window, s.Rows-s.Columns)
	case s.Rows < s.Columns-1 || s.Rows < s.Columns && s.SqrtJ == 0:
		return designError("block column %d is empty, since lr=%d is less than lc; use lr=%d or more",
			s.Columns, s.Rows, s.Columns)
	}
	return nil
}

func (s Seeded) String() string {
	return fmt.Sprintf("seeded:lc=%d,lr=%d,w=%d,sqrtj=%v,beta=%v", s.Columns, s.Rows, s.Window, s.SqrtJ, s.Beta)
}

// Band is the (ω, Λ) design of Rush, Hsieh and Venkataramanan (2021): Lambda
// block columns, Lambda+Omega−1 equal block rows, and W = 1 for c ≤ r < c+Omega.
type Band struct{ Omega, Lambda int }

// Base implements Design.
func (b Band) Base(rate float64) (Matrix, error) {
	if b.Omega < 1 || b.Lambda < 1 || b.Omega > maxBlocks || b.Lambda > maxBlocks+1-b.Omega {
		return Matrix{}, designError("omega=%d, lambda=%d: use values of 1 or more, with lambda+omega-1 at most %d",
			b.Omega, b.Lambda, maxBlocks)
	}
	m := Matrix{Variances: zeros(b.Lambda+b.Omega-1, b.Lambda)}
	for c := range b.Lambda {
		for r := c; r < c+b.Omega; r++ {
			m.Variances[r][c] = 1
		}
	}
	return m.Base(rate)
}

func (b Band) String() string { return fmt.Sprintf("band:omega=%d,lambda=%d", b.Omega, b.Lambda) }
