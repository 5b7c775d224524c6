package coupling

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas32"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
)

// denseRows is a block column of independent Gaussian entries.
type denseRows struct{ blas32.General }

func drawDense(l *Layout, c int, seed uint64) denseRows {
	column := l.Columns[c]
	width := column.Sections * l.SectionSize
	data := make([]float32, column.Rows*width)
	stream := random.New(seed, random.Dense, uint64(c))
	rest := data
	for _, block := range column.Blocks {
		deviation := math.Sqrt(block.Variance)
		for range l.Height(block.Row) / l.rowUnit() {
			row := rest[:width]
			for i := 0; i < width; i += 2 {
				a, b := stream.NormalPair()
				row[i] = float32(deviation * a)
				if i+1 < width {
					row[i+1] = float32(deviation * b)
				}
			}
			if l.Signal == Complex { // (a, b) gives the real part of (a − ib)·x; add the imaginary part
				for i := 0; i < width; i += 2 {
					rest[width+i], rest[width+i+1] = -row[i+1], row[i]
				}
			}
			rest = rest[width*l.rowUnit():]
		}
	}
	return denseRows{blas32.General{Rows: column.Rows, Cols: width, Stride: width, Data: data}}
}

// Orthonormal returns the operator of a matrix whose rows you have made orthonormal, as VAMP
// needs them. It keeps rows, which holds one row after another, and cannot be redrawn.
func Orthonormal(rows []float32, sections, sectionSize int) (*Operator, error) {
	width := max(sections*sectionSize, 1)
	if len(rows)%width != 0 || len(rows)/width > width {
		return nil, invalid.Errorf("Transform", "%d floats are not at most %d rows of %[2]d", len(rows), width)
	}
	base, _ := Full{}.Base(1) // it fits every rate
	l, err := NewLayout(
		Config{
			Base:        base,
			Rows:        len(rows) / width,
			Sections:    sections,
			SectionSize: sectionSize,
			Signal:      Real,
			Transform:   Gaussian,
		},
	)
	if err != nil {
		return nil, err
	}
	l.Transform, l.Columns[0].Blocks[0].Variance = Orthogonal, 1/float64(width)
	return &Operator{
		Layout:     l,
		amplitudes: [][]float32{l.amplitudes(l.Columns[0])},
		derived:    true,
		pool:       &kernel.Pool[Workspace]{},
		draws:      []draw{denseRows{blas32.General{Rows: l.Rows, Cols: width, Stride: width, Data: rows}}},
	}, nil
}

func vector(x []float32) blas32.Vector { return blas32.Vector{N: len(x), Inc: 1, Data: x} }

func (d denseRows) scratchSize(kernel.Team) int { return d.Cols }

func (d denseRows) forward(_ kernel.Team, dst, x, _ []float32) {
	clear(dst)
	blas32.Gemv(blas.NoTrans, 1, d.General, vector(x), 1, vector(dst))
}

func (d denseRows) adjoint(_ kernel.Team, g, scratch []float32) []float32 {
	x := scratch[:d.Cols]
	clear(x)
	blas32.Gemv(blas.Trans, 1, d.General, vector(g), 1, vector(x))
	return x
}
