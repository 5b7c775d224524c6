package coupling

import (
	"github.com/sparcsim/sparc/hadamard"
	"github.com/sparcsim/sparc/internal/kernel"
)

// hadamardRows is a block column made of rows of one Walsh-Hadamard transform.
type hadamardRows struct{ *hadamard.Rows }

func (h hadamardRows) scratchSize(team kernel.Team) int { return h.ScratchSize(int(team)) }

func (h hadamardRows) forward(team kernel.Team, dst, x, scratch []float32) {
	h.Forward(int(team), dst, x, scratch)
}

func (h hadamardRows) adjoint(team kernel.Team, g, scratch []float32) []float32 {
	return h.Adjoint(int(team), g, scratch)
}
