// Package outer joins an LDPC code to the sections of a SPARC: its codeword's symbols pick
// the sections' values, and its checks are part of the denoiser.
package outer

import (
	"crypto/subtle"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/ldpc"
)

const lift = kernel.Lift

// Code is a matrix, an alphabet and masks on an operator. It is immutable.
type Code struct {
	graph    *tanner.Graph
	matrix   *ldpc.Matrix
	alphabet section.Alphabet
	planar   *kernel.Alphabet
	operator *coupling.Operator
	masks    []byte  // by slot
	message  []int32 // the slot of each message symbol
	// interleaved puts the sections into the signal as the kernels keep them: in blocks of
	// 16, entry by entry.
	interleaved bool
	places      [256]int32
	reals       [256]float32
	encoders    kernel.Pool[encoder]
}

// New takes a message to be the first so many of the matrix's symbols; any others are 0.
func New(matrix *ldpc.Matrix, symbols int, alphabet section.Alphabet, seed uint64, operator *coupling.Operator) *Code {
	g := tanner.Of(matrix)
	c := &Code{graph: g, matrix: matrix, alphabet: alphabet, planar: alphabet.Planar(), operator: operator, masks: make([]byte, g.Blocks()*lift)}
	for slot, mask := range alphabet.Masks(seed, g.Sent) {
		c.masks[slot] = byte(mask)
	}
	for _, column := range matrix.MessageColumns()[:symbols] {
		c.message = append(c.message, int32(g.Slot(column)))
	}
	c.interleaved = operator.Transform == coupling.Orthogonal && len(operator.Columns) == 1 && len(operator.Base.Powers) == 1
	for v := range alphabet.Values() {
		place, point := alphabet.Point(uint32(v))
		c.places[v], c.reals[v] = int32(place*lift), real(point)
		c.interleaved = c.interleaved && imag(point) == 0
	}
	return c
}

// Symbols returns the number in a message.
func (c *Code) Symbols() int { return len(c.message) }

// HasChecks reports whether the matrix has any rows.
func (c *Code) HasChecks() bool { return c.graph.Rows() > 0 }

type encoder struct {
	*ldpc.Encoder
	message, word []byte
}

// WithValues calls use with the value of each section, for the message that fill writes.
func (c *Code) WithValues(fill func(message []byte), use func(values []byte)) {
	e := c.encoders.Take()
	defer c.encoders.Give(e)
	if e.Encoder == nil {
		*e = encoder{c.matrix.NewEncoder(), make([]byte, c.matrix.Dimension()), make([]byte, c.matrix.Columns())}
	}
	fill(e.message[:len(c.message)])
	if err := e.Encode(e.word, e.message); err != nil {
		panic(err) // fill keeps to the field
	}
	values := e.word[:c.graph.Sent]
	for column := 0; len(values) < len(e.word) && column < len(e.word); column++ {
		if slot := c.graph.Slot(column); slot < len(values) {
			values[slot] = e.word[column]
		}
	}
	subtle.XORBytes(values, values, c.masks)
	use(values)
}

// Modulate writes the codeword of the sections' values.
func (c *Code) Modulate(dst []float32, values []byte) {
	c.operator.Apply(dst, func(column int, x []float32) { values = c.Place(x, column, values) })
}

// Place writes the non-zeros of a block column's sections, and returns the values of the later ones.
func (c *Code) Place(x []float32, column int, values []byte) []byte {
	size := c.alphabet.Floats()
	if !c.interleaved {
		amplitudes := c.operator.Amplitudes(column)
		for i, amplitude := range amplitudes {
			c.alphabet.Place(x[i*size:][:size], uint32(values[i]), amplitude)
		}
		return values[len(amplitudes):]
	}
	if size == 1 {
		for l, v := range values[:len(x)] {
			x[l] = c.reals[v]
		}
		return nil
	}
	for ; len(values) >= lift; values, x = values[lift:], x[lift*size:] {
		for lane, v := range values[:lift] {
			x[int(c.places[v])+lane] = c.reals[v]
		}
	}
	for lane, v := range values {
		x[int(c.places[v])/lift*len(values)+lane] = c.reals[v]
	}
	return nil
}
