package ldpc

import (
	"math/bits"

	"github.com/sparcsim/sparc/internal/galois"
)

// dense is a vector over a field of 2^m elements, as m planes of bits.
type dense []uint64

// space is the vectors of one length.
type space struct {
	*galois.Field
	words int // in a plane
}

func (s space) size() int { return s.Bits * s.words }

// nth returns one of the vectors that follow each other in all.
func (s space) nth(all []uint64, i int) dense { return all[i*s.size():][:s.size()] }

func (s space) plane(v dense, bit int) []uint64 { return v[bit*s.words:][:s.words] }

// add sets v[i] += x.
func (s space) add(v dense, i int, x byte) {
	for bit := range s.Bits {
		v[bit*s.words+i/64] ^= uint64(x>>bit&1) << (i % 64)
	}
}

// addScaled sets dst += a·v.
func (s space) addScaled(dst dense, a byte, v dense) {
	for from := range s.Bits {
		src := s.plane(v, from)
		for image := s.Times[a][1<<from]; image != 0; image &= image - 1 {
			to := s.plane(dst, bits.TrailingZeros8(image))
			for i, word := range src {
				to[i] ^= word
			}
		}
	}
}

// dot adds the planes' products by their power of the field's generator, and then counts their bits.
func (s space) dot(u, v dense) (sum byte) {
	var byPower [16]uint64
	for i := range s.Bits {
		a := s.plane(u, i)
		for j := range s.Bits {
			byPower[(i+j)%len(byPower)] ^= commonBits(a, s.plane(v, j))
		}
	}
	for power := range 2*s.Bits - 1 {
		half := power / 2
		sum ^= s.Times[1<<half][1<<(power-half)] & -byte(bits.OnesCount64(byPower[power])&1)
	}
	return sum
}

// commonBits returns a word with the parity of the bits that a and b share. It is not inlined, which keeps
// its sum in a register.
//
//go:noinline
func commonBits(a, b []uint64) (common uint64) {
	for w, word := range b[:len(a)] {
		common ^= a[w] & word
	}
	return common
}
