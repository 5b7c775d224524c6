// Package crc has the cyclic redundancy checks of TS 38.212, section 5.1, on bits of one byte each.
// The register starts at 0, and the highest power comes first.
package crc

import "github.com/sparcsim/sparc/internal/base/invalid"

// Check is one CRC. The zero Check has no bits, and always holds.
type Check struct {
	Bits       int
	polynomial uint32 // without its highest term
}

// Block is CRC24B, which protects each code block of a segmented message.
var Block = Check{24, 0x800063}

// Of returns the check of a width: CRC24A, CRC16, or for 8 bits that of TS 36.212.
func Of(bits int) (Check, error) {
	polynomial, found := map[int]uint32{0: 0, 8: 0x9b, 16: 0x1021, 24: 0x864cfb}[bits]
	if !found {
		return Check{}, invalid.Errorf("CRC", "%d is not allowed; use 0, 8, 16 or 24 bits", bits)
	}
	return Check{bits, polynomial}, nil
}

// remainder is at the top of the word.
func (c Check) remainder(bits []byte) (register uint32) {
	if c.Bits == 0 {
		return 0
	}
	polynomial := c.polynomial << (32 - c.Bits)
	for _, bit := range bits {
		register = register<<1 ^ polynomial&-(register>>31^uint32(bit))
	}
	return register
}

// Attach fills the last Bits of a word with the check of those before them.
func (c Check) Attach(word []byte) {
	message := word[:len(word)-c.Bits]
	register := c.remainder(message)
	for i := range c.Bits {
		word[len(message)+i] = byte(register >> (31 - i) & 1)
	}
}

// Holds reports whether a word ends in its check.
func (c Check) Holds(word []byte) bool { return c.remainder(word) == 0 }
