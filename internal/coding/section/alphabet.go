// Package section maps symbols to the entries of a section, and back.
package section

import (
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Alphabet maps a symbol to the non-zero of a section. The high bits give the
// position, and the low log2(K) bits are the Gray label of the phase or amplitude.
type Alphabet struct {
	size      int
	planes    int
	labelBits int
	points    []complex64 // by label
}

// New returns the alphabet with so many amplitudes if that is above 1, and otherwise that of
// a section of a size with so many phases.
func New(size, phases, amplitudes int, bend float64) Alphabet {
	if amplitudes > 1 {
		return levels(amplitudes, bend)
	}
	return keyed(size, max(phases, 1))
}

// keyed returns the alphabet of a section of a size whose non-zero has so many phases.
func keyed(size, phases int) Alphabet {
	a := Alphabet{
		size:      size,
		planes:    1 + min(phases/4, 1),
		labelBits: bits.TrailingZeros(uint(phases)),
		points:    make([]complex64, phases),
	}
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

// levels returns the alphabet of one entry with q amplitudes u + bend·u³, for u equally
// spaced from −1 to 1, scaled to power 1.
func levels(q int, bend float64) Alphabet {
	a := Alphabet{size: 1, planes: 1, labelBits: bits.TrailingZeros(uint(q)), points: make([]complex64, q)}
	levels := make([]float64, q)
	power := 0.0
	for k := range levels {
		u := float64(2*k-q+1) / float64(q-1)
		levels[k] = u + float64(bend*u*u*u)
		power += float64(levels[k] * levels[k])
	}
	for k, level := range levels {
		a.points[k^k>>1] = complex(float32(level/math.Sqrt(power/float64(q))), 0)
	}
	return a
}

// Values returns the number of symbols.
func (a Alphabet) Values() int { return a.size << a.labelBits }

// Floats returns the length of a section.
func (a Alphabet) Floats() int { return a.size * a.planes }

// Point returns a symbol's non-zero, and the place of its real part in the section.
func (a Alphabet) Point(symbol uint32) (place int, point complex64) {
	return int(symbol>>a.labelBits) * a.planes, a.points[int(symbol)&(len(a.points)-1)]
}

// Distance returns the squared distance between two symbols.
func (a Alphabet) Distance(first, second uint32) float64 {
	energy := func(x complex64) float64 {
		re, im := float64(real(x)), float64(imag(x))
		return float64(re*re) + float64(im*im)
	}
	i, x := a.Point(first)
	j, y := a.Point(second)
	if i != j {
		return energy(x) + energy(y)
	}
	return energy(x - y)
}

// Planar returns the alphabet as the kernels of an outer code take it.
func (a Alphabet) Planar() *kernel.Alphabet {
	places, points := make([]int, a.Values()), make([]complex64, a.Values())
	for v := range places {
		places[v], points[v] = a.Point(uint32(v))
	}
	return kernel.NewAlphabet(a.Floats(), places, points)
}

// Place writes a symbol's non-zero.
func (a Alphabet) Place(section []float32, symbol uint32, amplitude float32) {
	at, point := a.Point(symbol)
	section[at] = amplitude * real(point)
	if a.planes == 2 {
		section[at+1] = amplitude * imag(point)
	}
}

// entry returns the value at one position of a section.
func (a Alphabet) entry(section []float32, position int) (re, im float32) {
	if a.planes == 2 {
		return section[2*position], section[2*position+1]
	}
	return section[position], 0
}

// Projection returns the inner product of a section with a symbol of amplitude 1.
func (a Alphabet) Projection(section []float32, symbol uint32) float32 {
	re, im := a.entry(section, int(symbol>>a.labelBits))
	point := a.points[int(symbol)&(len(a.points)-1)]
	return re*real(point) + im*imag(point)
}

// Nearest returns the symbol closest to a section's posterior mean.
func (a Alphabet) Nearest(section []float32) uint32 {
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

// Masks returns what the symbols of so many sections are XORed with, so that a repetitive
// message does not put its energy into a few samples.
func (a Alphabet) Masks(seed uint64, sections int) []uint32 {
	masks, stream, shift := make([]uint32, sections), random.New(seed, random.Masks, 0), 65-bits.Len(uint(a.Values()))
	for l := range masks {
		masks[l] = uint32(stream.Uint64() >> shift)
	}
	return masks
}
