package codec

import (
	"fmt"

	"github.com/sparcsim/sparc/internal/coding/harq"
)

// EncodeSymbols writes the codeword of Sections symbols, each below
// 2^SymbolBits, to dst, which holds ChannelUses samples. If it is as long as a later one
// of RoundEnds, the increments up to there follow the codeword.
func (c *Code) EncodeSymbols(dst []float32, symbols []uint32) error {
	if err := checkLength("symbols", len(symbols), c.Sections()); err != nil {
		return err
	}
	if l := firstPast(symbols, c.SymbolBits()); l >= 0 {
		return fmt.Errorf("symbol %d is %d, but the alphabet ends at %d", l, symbols[l], 1<<c.SymbolBits()-1)
	}
	return c.encode(dst, message{symbols: symbols})
}

// EncodeBits is EncodeSymbols for MessageBits values, each 0 or 1.
func (c *Code) EncodeBits(dst []float32, bits []byte) error {
	if err := checkLength("bits", len(bits), c.MessageBits()); err != nil {
		return err
	}
	if i := firstPast(bits, 1); i >= 0 {
		return fmt.Errorf("bit %d is %d, not 0 or 1", i, bits[i])
	}
	return c.encode(dst, message{bits: bits})
}

// EncodeBytes is EncodeSymbols for MessageBytes bytes. Any bits of the message
// after them are 0.
func (c *Code) EncodeBytes(dst []float32, data []byte) error {
	if err := checkLength("bytes", len(data), c.MessageBytes()); err != nil {
		return err
	}
	return c.encode(dst, message{bytes: data})
}

// firstPast returns the place of the first value that has more than width bits, or −1.
func firstPast[T byte | uint32](values []T, width int) int {
	rest := values
	for len(rest) >= 8 && (rest[0]|rest[1]|rest[2]|rest[3]|rest[4]|rest[5]|rest[6]|rest[7])>>width == 0 {
		rest = rest[8:]
	}
	for i, v := range rest {
		if v>>width != 0 {
			return len(values) - len(rest) + i
		}
	}
	return -1
}

// message is given in one of three ways.
type message struct {
	symbols     []uint32
	bits, bytes []byte
}

// unpack writes the symbols from first on.
func unpack[T byte | uint32](dst []T, m message, first, width int) {
	switch {
	case m.symbols != nil:
		for i, symbol := range m.symbols[first:][:len(dst)] {
			dst[i] = T(symbol)
		}
	case m.bits != nil:
		for i := range dst {
			var symbol T
			for at := (first + i) * width; at < (first+i+1)*width; at++ {
				symbol <<= 1
				if at < len(m.bits) {
					symbol |= T(m.bits[at])
				}
			}
			dst[i] = symbol
		}
	default:
		window, at, pending := uint64(0), first*width/8, -(first * width % 8)
		for i := range dst {
			for ; pending < width; pending, at = pending+8, at+1 {
				window <<= 8
				if at < len(m.bytes) {
					window |= uint64(m.bytes[at])
				}
			}
			pending -= width
			dst[i] = T(window >> (pending & 63) & (1<<(width&63) - 1))
		}
	}
}

func (c *Code) encode(dst []float32, m message) error {
	rounds, err := harq.Rounds(c.ends, "samples", len(dst))
	if err != nil {
		return err
	}
	p := c.payloads.Take()
	defer c.payloads.Give(p)
	c.books[rounds-1].encode(dst, c.withCRC(m, p))
	c.limiter.Apply(dst)
	return nil
}
