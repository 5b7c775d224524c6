package coupling

import (
	"math/bits"

	"github.com/sparcsim/sparc/internal/kernel"
)

// fourierRows is a block column made of rows of one discrete Fourier transform.
type fourierRows struct{ modeList }

// newFourierRows points each mode at its place in the bit-reversed output of a
// transform of so many complex entries.
func newFourierRows(modes modeList, length int) fourierRows {
	shift := 32 - bits.TrailingZeros(uint(length))
	for i, place := range modes.places {
		modes.places[i] = 2*(bits.Reverse32(place/2)>>shift) + place%2
	}
	return fourierRows{modes}
}

func (f fourierRows) forward(dst, x, scratch []float32) {
	copy(scratch, x)
	kernel.Fourier(scratch)
	f.gather(dst, scratch)
}

func (f fourierRows) adjoint(x, g []float32) {
	f.scatter(x, g)
	kernel.FourierAdjoint(x)
}
