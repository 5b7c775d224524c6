package coupling

import (
	"math"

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
}

// sparseSection is the size from which sections make a sparse signal.
const sparseSection = 256

// drawOrthogonal takes each row uniformly from the outputs, and passes over repeats.
func drawOrthogonal(l *Layout, c int, seed uint64) orthogonalRows {
	column := l.Columns[c]
	n := column.Slots * l.SectionSize
	modes := kernel.Modes{Places: make([]uint32, 0, column.Rows), Weights: make([]float32, 0, column.Rows)}
	used, stream := make([]uint64, n/64+1), random.New(seed, random.Modes, uint64(c))
	for _, block := range column.Blocks {
		weight := float32(math.Sqrt(block.Variance * float64(n)))
		for end := len(modes.Places) + l.Height(block.Row); len(modes.Places) < end; {
			if mode := stream.Below(n); used[mode/64]>>(mode%64)&1 == 0 {
				used[mode/64] |= 1 << (mode % 64)
				modes.Places, modes.Weights = append(modes.Places, uint32(mode)), append(modes.Weights, weight)
			}
		}
	}
	transform := hadamard.NewOrthogonal(n, random.Key(seed, uint64(c)))
	if l.SectionSize >= sparseSection {
		transform = transform.ForSparse()
	}
	return orthogonalRows{transform, modes, n}
}

func (o orthogonalRows) scratchSize(kernel.Team) int { return o.floats }

func (o orthogonalRows) forward(team kernel.Team, dst, x, scratch []float32) {
	scratch = scratch[:o.floats]
	if len(x) < o.floats {
		clear(scratch[copy(scratch, x):])
		x = scratch
	}
	o.transform.Forward(scratch, x)
	o.modes.Gather(team, dst, scratch)
}

func (o orthogonalRows) adjoint(team kernel.Team, g, scratch []float32) []float32 {
	scratch = scratch[:o.floats]
	o.modes.Scatter(team, scratch, g)
	o.transform.Inverse(scratch)
	return scratch
}
