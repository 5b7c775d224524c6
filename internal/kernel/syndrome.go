package kernel

import (
	"encoding/binary"
	"math/bits"
)

// Term gives check i of a block row the symbol in lane i XOR Shift of a block, times Value.
type Term struct {
	Block        int32
	Shift, Value byte
}

// Products has, for each value of a field, its products with the 16 low halves of a byte and with the
// 16 high ones.
type Products [][2][16]byte

// SumTerms writes the sum of each check of a block row. word has a symbol for each lane of its blocks.
func (p Products) SumTerms(sums *[Lift]byte, terms []Term, word []byte) {
	if sum := active.Load().sumTerms; sum != nil {
		sum(&sums[0], &word[0], &terms[0], &p[0][0][0], len(terms))
		return
	}
	var low, high uint64
	for _, t := range terms {
		symbols, half := word[int(t.Block)*Lift:][:Lift], t.Shift&8
		low ^= shifted(p.times(t.Value, binary.LittleEndian.Uint64(symbols[half:])), t.Shift)
		high ^= shifted(p.times(t.Value, binary.LittleEndian.Uint64(symbols[half^8:])), t.Shift)
	}
	binary.LittleEndian.PutUint64(sums[:], low)
	binary.LittleEndian.PutUint64(sums[8:], high)
}

// times multiplies eight symbols by a value, one bit of them after another.
func (p Products) times(value byte, symbols uint64) (product uint64) {
	const lowestBits = 0x0101010101010101
	for bit := 0; 1<<bit < len(p); bit++ {
		product ^= symbols >> bit & lowestBits * uint64(p[value][bit/4%2][1<<(bit%4)])
	}
	return product
}

// shifted moves byte i to i XOR shift, for the lowest three bits of the shift.
func shifted(x uint64, shift byte) uint64 {
	traded := (x ^ x>>8) & (uint64(shift&1) * 0x00ff00ff00ff00ff)
	x ^= traded ^ traded<<8
	traded = (x ^ x>>16) & (uint64(shift>>1&1) * 0x0000ffff0000ffff)
	return bits.RotateLeft64(x^traded^traded<<16, int(shift&4)*8)
}
