package coupling

import (
	"math/bits"

	"github.com/sparcsim/sparc/internal/kernel"
)

// fourierRows is a block column made of rows of one discrete Fourier transform.
type fourierRows struct {
	modes  kernel.Modes
	floats int
}

// newFourierRows points each mode at its place in the bit-reversed output of a
// transform of so many complex entries.
func newFourierRows(modes kernel.Modes, length int) fourierRows {
	shift := 32 - bits.TrailingZeros(uint(length))
	for i, place := range modes.Places {
		modes.Places[i] = 2*(bits.Reverse32(place/2)>>shift) + place%2
	}
	return fourierRows{modes, 2 * length}
}

func (f fourierRows) scratchSize(kernel.Team) int { return f.floats }

func (f fourierRows) forward(team kernel.Team, dst, x, scratch []float32) {
	scratch = scratch[:f.floats]
	team.Fourier(scratch, x)
	f.modes.Gather(team, dst, scratch)
}

func (f fourierRows) adjoint(team kernel.Team, g, scratch []float32) []float32 {
	scratch = scratch[:f.floats]
	f.modes.Scatter(team, scratch, g)
	team.FourierAdjoint(scratch)
	return scratch
}
