package coupling

import (
	"math"
	"slices"
	"sync"

	"github.com/sparcsim/sparc/hadamard"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
)

// orthogonalRows is a block column made of outputs of one orthogonal transform. Its
// sections come first, and zeros fill the rest.
type orthogonalRows struct {
	transform *hadamard.Orthogonal
	modes     kernel.Modes
	floats    int
	// sorted returns the same rows in the order of their modes, if they are of one block.
	sorted func() (draw, []uint32)
}

// sortedRows is that result.
type sortedRows struct {
	orthogonalRows
	marked kernel.Marked
}

// sparseSection is the size from which sections make a sparse signal.
const sparseSection = 256

// distinctBelow draws numbers uniformly, and passes over repeats.
func distinctBelow(n, count int, stream random.Stream) []uint32 {
	drawn, used, kept := kernel.Array[uint32](count), make([]uint64, n/64+1), 0
	for kept < count { // without a branch on the repeats, which would often be mispredicted
		number := uint(stream.Below(n))
		drawn[kept] = uint32(number)
		kept += int(^used[number/64] >> (number % 64) & 1)
		used[number/64] |= 1 << (number % 64)
	}
	return drawn
}

// drawOrthogonal takes the rows from the transform's outputs.
func drawOrthogonal(l *Layout, c int, seed uint64) orthogonalRows {
	column := l.Columns[c]
	n := column.Slots * l.SectionSize
	modes := kernel.Modes{Places: distinctBelow(n, column.Rows, random.New(seed, random.Modes, uint64(c)))}
	for _, block := range column.Blocks {
		weight, height := float32(math.Sqrt(block.Variance*float64(n))), l.Height(block.Row)
		if len(column.Blocks) == 1 {
			modes.Weights = kernel.SharedWeight(weight, height)
		} else {
			modes.Weights = append(modes.Weights, slices.Repeat([]float32{weight}, height)...)
		}
	}
	transform := hadamard.NewOrthogonal(n, random.Key(seed, uint64(c)))
	if l.SectionSize >= sparseSection {
		transform = transform.ForSparse()
	}
	o := orthogonalRows{transform: transform, modes: modes, floats: n}
	o.sorted = sync.OnceValues(func() (draw, []uint32) {
		marked, ranks := kernel.Mark(n, modes.Places, modes.Weights[0])
		return &sortedRows{o, marked}, ranks
	})
	return o
}

func (o orthogonalRows) scratchSize(kernel.Team) int { return o.floats }

// spectrum returns the transform of x and the zeros after it, at the start of scratch.
func (o orthogonalRows) spectrum(x, scratch []float32) []float32 {
	scratch = scratch[:o.floats]
	if len(x) < o.floats {
		clear(scratch[copy(scratch, x):])
		x = scratch
	}
	o.transform.Forward(scratch, x)
	return scratch
}

func (o orthogonalRows) forward(team kernel.Team, dst, x, scratch []float32) {
	o.modes.Gather(team, dst, o.spectrum(x, scratch))
}

func (o orthogonalRows) adjoint(team kernel.Team, g, scratch []float32) []float32 {
	scratch = scratch[:o.floats]
	o.modes.Scatter(team, scratch, g)
	o.transform.Inverse(scratch)
	return scratch
}

func (s *sortedRows) forward(_ kernel.Team, dst, x, scratch []float32) {
	s.marked.Gather(dst, s.spectrum(x, scratch))
}

func (s *sortedRows) adjoint(_ kernel.Team, g, scratch []float32) []float32 {
	scratch = scratch[:s.floats]
	s.marked.Scatter(scratch, g)
	s.transform.Inverse(scratch)
	return scratch
}

// sorted serves roworder.Sorted. Only an Orthogonal operator of one block has a faster order.
func (o *Operator) sorted() (sorted *Operator, ranks []uint32) {
	rows, isOrthogonal := o.draws[0].(orthogonalRows)
	if !isOrthogonal || len(o.Columns) > 1 || len(o.Columns[0].Blocks) > 1 {
		return o, nil
	}
	d, ranks := rows.sorted()
	return &Operator{Layout: o.Layout, amplitudes: o.amplitudes, draws: []draw{d}, derived: true, pool: o.pool}, ranks
}
