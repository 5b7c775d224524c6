package codec

import (
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/internal/kernel"
)

// alphabet maps a symbol to the non-zero of a section. The high bits give the
// position, and the low log2(K) bits are the Gray label of the phase.
type alphabet struct {
	planes    int
	labelBits int
	points    []complex64 // by label
}

func newAlphabet(config Config) alphabet {
	phases := config.phases()
	a := alphabet{planes: config.planes(), labelBits: bits.TrailingZeros(uint(phases)), points: make([]complex64, phases)}
	for k := range phases {
		// Whole quarter turns are exact, so that points on an axis stay on it.
		quarters, rest := 4*k/phases, 4*k%phases
		sin, cos := math.Sincos(math.Pi / 2 * float64(rest) / float64(phases))
		for range quarters {
			sin, cos = cos, -sin
		}
		a.points[k^k>>1] = complex(float32(cos), float32(sin))
	}
	return a
}

func (a alphabet) place(section []float32, symbol uint32, amplitude float32) {
	at, point := int(symbol>>a.labelBits)*a.planes, a.points[int(symbol)&(len(a.points)-1)]
	section[at] = amplitude * real(point)
	if a.planes == 2 {
		section[at+1] = amplitude * imag(point)
	}
}

// entry returns the value at one position of a section.
func (a alphabet) entry(section []float32, position int) (re, im float32) {
	if a.planes == 2 {
		return section[2*position], section[2*position+1]
	}
	return section[position], 0
}

// projection returns the inner product of a section with a symbol of amplitude 1.
func (a alphabet) projection(section []float32, symbol uint32) float32 {
	re, im := a.entry(section, int(symbol>>a.labelBits))
	point := a.points[int(symbol)&(len(a.points)-1)]
	return re*real(point) + im*imag(point)
}

// nearest returns the symbol closest to a section's posterior mean.
func (a alphabet) nearest(section []float32) uint32 {
	if a.labelBits == 0 {
		return uint32(kernel.Argmax(section))
	}
	position, largest := 0, float32(0)
	for j := range len(section) / a.planes {
		if re, im := a.entry(section, j); re*re+im*im > largest {
			position, largest = j, re*re+im*im
		}
	}
	re, im := a.entry(section, position)
	label, best := 0, float32(0)
	for k, point := range a.points {
		if match := re*real(point) + im*imag(point); match > best {
			label, best = k, match
		}
	}
	return uint32(position<<a.labelBits | label)
}
