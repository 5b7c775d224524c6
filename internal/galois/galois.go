// Package galois is the arithmetic of GF(2) to GF(256). Bit i of an element is its
// coefficient of α^i, and addition is XOR.
package galois

import (
	"math/bits"
	"sync"
)

// polynomials are those of the fields of 2^m elements. They are part of the codebook.
var polynomials = [9]int{1: 0b11, 0b111, 0b1011, 0b1_0011, 0b10_0101, 0b100_0011, 0b1000_1001, 0b1_0001_1101}

// Field is one field. It is immutable.
type Field struct {
	Size, Bits int
	// Times[a][b] is a·b, Inverse[a] is 1/a, and Power[e] is α^e.
	Times          [256][256]byte
	Inverse, Power [256]byte
}

var fields = func() (lazy [9]func() *Field) {
	for m := range lazy {
		lazy[m] = sync.OnceValue(func() *Field { return newField(m) })
	}
	return lazy
}()

// Of returns the field of a size, or nil if there is none.
func Of(size int) *Field {
	if size < 2 || size > 256 || size&(size-1) != 0 {
		return nil
	}
	return fields[bits.TrailingZeros(uint(size))]()
}

func newField(m int) *Field {
	f := &Field{Size: 1 << m, Bits: m}
	order := f.Size - 1
	for e, x := 0, 1; e < order; e++ {
		f.Power[e] = byte(x)
		x <<= 1
		if x >= f.Size {
			x ^= polynomials[m]
		}
	}
	for i, a := range f.Power[:order] {
		f.Inverse[a] = f.Power[(order-i)%order]
		for j, b := range f.Power[:order] {
			f.Times[a][b] = f.Power[(i+j)%order]
		}
	}
	return f
}
