package codec

import (
	"fmt"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/random"
)

// Code is one codebook. It is immutable, and goroutines may share it.
type Code struct {
	config   Config
	operator *coupling.Operator
	// masks are XORed onto the symbols, so that a repetitive message does not
	// put its energy into a few samples.
	masks []uint32
	alphabet
}

// New builds the code that a configuration and its seed define. They define the
// same code on every machine and in every release.
func New(config Config) (*Code, error) {
	layout, err := config.Layout()
	if err != nil {
		return nil, err
	}
	return newCode(config, layout.Operator(config.Seed), newAlphabet(config)), nil
}

// WithSeed returns the code that New would give for another seed. See
// Decoder.SetCode.
func (c *Code) WithSeed(seed uint64) *Code {
	config := c.config
	config.Seed = seed
	return newCode(config, c.operator.Redraw(seed), c.alphabet)
}

func newCode(config Config, operator *coupling.Operator, alphabet alphabet) *Code {
	c := &Code{config: config, operator: operator, masks: make([]uint32, config.Sections), alphabet: alphabet}
	stream, shift := random.New(config.Seed, random.Masks, 0), 64-config.symbolBits()
	for l := range c.masks {
		c.masks[l] = uint32(stream.Uint64() >> shift)
	}
	return c
}

// Sections returns the number of symbols in a message.
func (c *Code) Sections() int { return c.config.Sections }

// SymbolBits returns the bits in a symbol: log2(SectionSize·PSK).
func (c *Code) SymbolBits() int { return c.config.symbolBits() }

// MessageBits returns the bits in a message.
func (c *Code) MessageBits() int { return c.Sections() * c.SymbolBits() }

// MessageBytes returns the whole bytes in a message.
func (c *Code) MessageBytes() int { return c.MessageBits() / 8 }

// ChannelUses returns the number of real samples in a codeword.
func (c *Code) ChannelUses() int { return c.operator.Rows }

// Rate returns MessageBits/ChannelUses.
func (c *Code) Rate() float64 { return float64(c.MessageBits()) / float64(c.ChannelUses()) }

// EncodeSymbols writes the codeword of Sections symbols, each below
// 2^SymbolBits, to dst, which holds ChannelUses samples.
func (c *Code) EncodeSymbols(dst []float32, symbols []uint32) error {
	if err := checkLength("symbols", len(symbols), c.Sections()); err != nil {
		return err
	}
	width := c.SymbolBits()
	for l, symbol := range symbols {
		if symbol>>width != 0 {
			return fmt.Errorf("symbol %d is %d, but the alphabet ends at %d", l, symbol, 1<<width-1)
		}
	}
	return c.encode(dst, func(l int) uint32 { return symbols[l] })
}

// EncodeBits is EncodeSymbols for MessageBits values, each 0 or 1.
func (c *Code) EncodeBits(dst []float32, bits []byte) error {
	if err := checkLength("bits", len(bits), c.MessageBits()); err != nil {
		return err
	}
	for i, bit := range bits {
		if bit > 1 {
			return fmt.Errorf("bit %d is %d, not 0 or 1", i, bit)
		}
	}
	width := c.SymbolBits()
	return c.encode(dst, func(l int) (symbol uint32) {
		for _, bit := range bits[l*width:][:width] {
			symbol = symbol<<1 | uint32(bit)
		}
		return symbol
	})
}

// EncodeBytes is EncodeSymbols for MessageBytes bytes. Any bits of the message
// after them are 0.
func (c *Code) EncodeBytes(dst []float32, data []byte) error {
	if err := checkLength("bytes", len(data), c.MessageBytes()); err != nil {
		return err
	}
	width := c.SymbolBits()
	return c.encode(dst, func(l int) uint32 {
		var window uint32 // a symbol has at most 24 bits, so four bytes hold it
		for i := range 4 {
			if at := l*width/8 + i; at < len(data) {
				window |= uint32(data[at]) << (24 - 8*i)
			}
		}
		return window << (l * width % 8) >> (32 - width)
	})
}

func (c *Code) encode(dst []float32, symbol func(section int) uint32) error {
	if err := checkLength("samples", len(dst), c.ChannelUses()); err != nil {
		return err
	}
	size, l := c.operator.SectionSize, 0
	c.operator.Apply(dst, func(column int, x []float32) {
		for i, amplitude := range c.operator.Amplitudes(column) {
			c.place(x[i*size:][:size], symbol(l)^c.masks[l], amplitude)
			l++
		}
	})
	return nil
}

func checkLength(what string, got, want int) error {
	if got != want {
		return fmt.Errorf("got %d %s, but a frame of this code has %d", got, what, want)
	}
	return nil
}
