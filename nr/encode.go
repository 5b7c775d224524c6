package nr

import (
	"crypto/subtle"
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/coding/tanner"
)

// encoder is the scratch of one encoding, with a byte for each bit.
type encoder struct {
	// data is the message, its CRC, and zeros that fill the last code block.
	data, words, sum []byte
}

func (c *Code) takeEncoder() *encoder {
	e := c.encoders.Take()
	if e.data == nil {
		e.data, e.words = make([]byte, c.blocks*c.dataBits), make([]byte, c.blocks*c.wordBits())
		e.sum = make([]byte, c.matrix.Z)
	}
	return e
}

// EncodeBits writes the codeword of MessageBits values, each 0 or 1, to dst, which holds
// ChannelUses samples. If it is as long as a later one of RoundEnds, the increments up to there follow.
func (c *Code) EncodeBits(dst []float32, bits []byte) error {
	e := c.takeEncoder()
	defer c.encoders.Give(e)
	if err := c.setBits(e, bits); err != nil {
		return err
	}
	return c.encode(dst, e)
}

// EncodeBytes is EncodeBits for MessageBytes bytes, the most significant bit first. Any bits of the
// message after them are 0.
func (c *Code) EncodeBytes(dst []float32, data []byte) error {
	if len(data) != c.MessageBytes() {
		return fmt.Errorf("got %d bytes, but a frame of this code has %d", len(data), c.MessageBytes())
	}
	e := c.takeEncoder()
	defer c.encoders.Give(e)
	clear(e.data)
	for i := range 8 * len(data) {
		e.data[i] = data[i/8] >> (7 - i%8) & 1
	}
	return c.encode(dst, e)
}

// CodedBits is EncodeBits up to the interleaver. dst holds SampleBits bits in place of each sample,
// and gets them in the standard's order.
func (c *Code) CodedBits(dst, bits []byte) error {
	width := c.SampleBits()
	rounds, err := harq.Rounds(c.ends, "samples of room", len(dst)/width)
	if err != nil || len(dst)%width != 0 {
		return fmt.Errorf("got room for %d bits, but the rounds of this code end at %d times %v",
			len(dst), width, c.ends)
	}
	e := c.takeEncoder()
	defer c.encoders.Give(e)
	if err := c.setBits(e, bits); err != nil {
		return err
	}
	c.encodeBlocks(e, rounds)
	for i := range dst {
		dst[i] = e.words[c.places[c.sentBit(i, c.config.symbolSamples())]]
	}
	return nil
}

func (c *Code) setBits(e *encoder, bits []byte) error {
	if len(bits) != c.MessageBits() {
		return fmt.Errorf("got %d bits, but a frame of this code has %d", len(bits), c.MessageBits())
	}
	if slices.Max(bits) > 1 {
		i := slices.IndexFunc(bits, func(bit byte) bool { return bit > 1 })
		return fmt.Errorf("bit %d is %d, not 0 or 1", i, bits[i])
	}
	copy(e.data, bits)
	return nil
}

func (c *Code) encode(dst []float32, e *encoder) error {
	rounds, err := harq.Rounds(c.ends, "samples", len(dst))
	if err != nil {
		return err
	}
	c.encodeBlocks(e, rounds)
	c.modulate(dst, e.words)
	return nil
}

// encodeBlocks fills in all the parity that so many rounds send.
func (c *Code) encodeBlocks(e *encoder, rounds int) {
	c.check.Attach(e.data[:c.MessageBits()+c.check.Bits])
	clear(e.words)
	for block := range c.blocks {
		word := e.words[block*c.wordBits():][:c.wordBits()]
		copy(word, e.data[block*c.dataBits:][:c.dataBits])
		c.blockCheck.Attach(word[:c.blockBits()])
		c.encodeCore(word, e.sum)
		for _, row := range c.rows[rounds-1][coreRows:] {
			c.solveRow(word, e.sum, row, c.graph.messageColumns+row)
		}
	}
}

// addRow adds what a block row sees of a word to sum.
func (c *Code) addRow(sum, word []byte, row int) {
	z := c.matrix.Z
	for _, block := range c.matrix.Rows[row] {
		bits := word[block.Column*z:][:z]
		n := subtle.XORBytes(sum, sum, bits[block.Shift:])
		subtle.XORBytes(sum[n:], sum[n:], bits)
	}
}

// place writes the block column that a circulant turns into sum.
func (c *Code) place(word, sum []byte, block tanner.Circulant) {
	bits := word[block.Column*c.matrix.Z:][:c.matrix.Z]
	n := copy(bits[block.Shift:], sum)
	copy(bits, sum[n:])
}

// solveRow sets the one block column of a row that is still 0, which it has with the shift 0.
func (c *Code) solveRow(word, sum []byte, row, column int) {
	clear(sum)
	c.addRow(sum, word, row)
	c.place(word, sum, tanner.Circulant{Column: column})
}

// encodeCore uses that in the sum of the core rows, all parity cancels but one circulant of the
// first parity column. The other three columns form a staircase.
func (c *Code) encodeCore(word, sum []byte) {
	first := tanner.Circulant{Column: c.graph.messageColumns}
	clear(sum)
	for row := range coreRows {
		c.addRow(sum, word, row)
		for _, block := range c.matrix.Rows[row] {
			if block.Column == first.Column {
				first.Shift ^= block.Shift // two of its three shifts are equal
			}
		}
	}
	c.place(word, sum, first)
	for row := range coreRows - 1 {
		c.solveRow(word, sum, row, first.Column+1+row)
	}
}
