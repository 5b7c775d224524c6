package access

import (
	"crypto/subtle"
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/kernel"
)

// preambles is the matrix whose columns they are: some rows of a Hadamard matrix, each with a sign.
type preambles struct {
	// operator has the entries ±1.
	operator  *coupling.Operator
	amplitude float32
	// first has the signs of preamble 0, as kernel.Flip takes them. changes[b] marks those that bit b changes.
	first   []byte
	changes [][]byte
}

func newPreambles(c Config) (p preambles, err error) {
	base, err := coupling.Full{}.Base(1)
	if err != nil {
		return p, err
	}
	layout, err := coupling.NewLayout(coupling.Config{
		Base: base, Rows: c.PreambleUses, Sections: 1, SectionSize: 1 << c.PreambleBits, Modes: coupling.PaperModes})
	if err != nil {
		return p, err
	}
	p.operator = layout.Operator(c.Seed)
	p.amplitude = float32(math.Sqrt(float64(c.ChannelUses) * c.PreambleShare / float64(c.PreambleUses)))
	p.first = p.signsOf(0)
	for b := range c.PreambleBits {
		changes := p.signsOf(1 << b)
		subtle.XORBytes(changes, changes, p.first)
		p.changes = append(p.changes, changes)
	}
	return p, nil
}

func (p preambles) signsOf(preamble int) []byte {
	column, signs := kernel.Floats(p.operator.Rows), make([]byte, p.operator.Rows)
	p.operator.Apply(column, func(_ int, x []float32) { x[preamble] = 1 })
	for i, entry := range column {
		if entry < 0 {
			signs[i] = kernel.Negative
		}
	}
	return signs
}

// add adds one column to dst, which is much cheaper than a transform. signs and column are scratch of that length.
func (p preambles) add(dst []float32, preamble uint32, signs []byte, column []float32) {
	copy(signs, p.first)
	for rest := preamble; rest != 0; rest &= rest - 1 {
		subtle.XORBytes(signs, signs, p.changes[bits.TrailingZeros32(rest)])
	}
	kernel.Fill(column, 1)
	kernel.Flip(column, column, signs, p.amplitude)
	kernel.Combine(dst, dst, column, dst, 1, 1, 0)
}
