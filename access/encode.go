package access

import (
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/ldpc"
)

// encoder is the scratch for one codeword.
type encoder struct {
	outer         *ldpc.Encoder
	symbols, word []byte
	chips         kernel.Chips
	values        []float32
	taken         []uint64
	signs         []byte
	column        []float32
}

func (c *Code) newEncoder() encoder {
	return encoder{
		outer:   c.matrix.NewEncoder(),
		symbols: make([]byte, c.matrix.Dimension()),
		word:    make([]byte, c.sections),
		values:  kernel.Floats(c.chips),
		taken:   c.newTaken(),
		signs:   make([]byte, c.config.PreambleUses),
		column:  kernel.Floats(c.config.PreambleUses),
	}
}

// Encode writes the codeword of MessageBits values, each 0 or 1, to dst, which holds ChannelUses samples.
// Messages need not look random: those that differ anywhere get unrelated preambles.
func (c *Code) Encode(dst []float32, bits []byte) error {
	if err := c.checkMessage(dst, bits); err != nil {
		return err
	}
	clear(dst)
	return c.Add(dst, bits)
}

// Add is Encode, but adds the codeword to dst. For a long frame that is much faster than to encode and add.
func (c *Code) Add(dst []float32, bits []byte) error {
	if err := c.checkMessage(dst, bits); err != nil {
		return err
	}
	e := c.encoders.Take()
	defer c.encoders.Give(e)
	if e.outer == nil {
		*e = c.newEncoder()
	}
	head := c.split(e.symbols, bits)
	if err := e.outer.Encode(e.word, e.symbols); err != nil {
		return err
	}
	preamble := head ^ c.digest(e.symbols)
	c.preambles.add(dst[:c.config.PreambleUses], preamble, e.signs, e.column)
	c.placeChips(&e.chips, preamble, e.taken)
	c.modulate(e.values, e.word)
	for run, place := range e.chips.Places {
		samples := dst[c.config.PreambleUses+kernel.Lift*int(place):][:kernel.Lift]
		signs, values := e.chips.Signs[run*kernel.Lift:][:kernel.Lift], e.values[run*kernel.Lift:][:kernel.Lift]
		for i := range samples {
			samples[i] += e.chips.Amplitude * signs[i] * values[i]
		}
	}
	return nil
}

func (c *Code) checkMessage(dst []float32, bits []byte) error {
	if len(dst) != c.config.ChannelUses || len(bits) != c.config.MessageBits {
		return fmt.Errorf("got %d bits and room for %d samples, but the code has %d and %d",
			len(bits), len(dst), c.config.MessageBits, c.config.ChannelUses)
	}
	if i := slices.IndexFunc(bits, func(bit byte) bool { return bit > 1 }); i >= 0 {
		return fmt.Errorf("bit %d is %d; use 0 or 1", i, bits[i])
	}
	return nil
}

// symbolWidth returns the bits of the message in one symbol of the outer code. They are its lowest.
func (c *Code) symbolWidth(symbol int) int {
	return min(max(c.config.dataBits()-symbol*c.config.symbolBits(), 0), c.config.symbolBits())
}

// split returns the first bits of a message as a number, and writes the rest as symbols.
func (c *Code) split(symbols, bits []byte) (head uint32) {
	take := func(width int) (value uint32) {
		for _, bit := range bits[:width] {
			value = value<<1 | uint32(bit)
		}
		bits = bits[width:]
		return value
	}
	head = take(c.config.PreambleBits)
	for i := range symbols {
		symbols[i] = byte(take(c.symbolWidth(i)))
	}
	return head
}

// digest is what the data changes in the preamble.
func (c *Code) digest(symbols []byte) uint32 {
	key := random.Key(c.config.Seed, uint64(random.Preamble))
	for _, symbol := range symbols[:c.config.dataSymbols()] {
		key = random.Key(key, uint64(symbol))
	}
	return uint32(key) % (1 << c.config.PreambleBits)
}

// holdsMessage reports whether the spare bits of a word of the outer code are 0.
func (c *Code) holdsMessage(word []byte) bool {
	for i, section := range c.message {
		if word[section]>>c.symbolWidth(i) != 0 {
			return false
		}
	}
	return true
}

// messageOf undoes the encoding.
func (c *Code) messageOf(preamble uint32, word []byte) []byte {
	symbols, bits := make([]byte, len(c.message)), make([]byte, 0, c.config.MessageBits)
	for i, section := range c.message {
		symbols[i] = word[section]
	}
	put := func(value uint32, width int) {
		for shift := width - 1; shift >= 0; shift-- {
			bits = append(bits, byte(value>>shift&1))
		}
	}
	put(preamble^c.digest(symbols), c.config.PreambleBits)
	for i, symbol := range symbols {
		put(uint32(symbol), c.symbolWidth(i))
	}
	return bits
}
