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
	// matrix encodes the first transmission. graph is its own, or that with the increments' checks.
	matrix   *ldpc.Matrix
	graph    *tanner.Graph
	alphabet section.Alphabet
	planar   *kernel.Alphabet
	operator *coupling.Operator
	masks    []byte  // by slot
	message  []int32 // the slot of each message symbol
	// starts has the first slot of each block column.
	starts []int
	// added is the number of slots that increments have put before the matrix's own.
	added int
	// interleaved puts the sections into the signal as the kernels keep them: in blocks of
	// 16, entry by entry.
	interleaved bool
	places      [256]int32
	reals       [256]float32
	encoders    *kernel.Pool[encoder]
}

// New takes a message to be the first so many of the matrix's symbols; any others are 0.
func New(matrix *ldpc.Matrix, symbols int, alphabet section.Alphabet, seed uint64, operator *coupling.Operator) *Code {
	g := tanner.Of(matrix)
	c := &Code{matrix: matrix, graph: g, alphabet: alphabet, planar: alphabet.Planar(), operator: operator}
	c.masks, c.encoders = make([]byte, g.Blocks()*lift), new(kernel.Pool[encoder])
	for slot, mask := range alphabet.Masks(seed, g.Sent) {
		c.masks[slot] = byte(mask)
	}
	for _, column := range matrix.MessageColumns()[:symbols] {
		c.message = append(c.message, int32(g.Slot(column)))
	}
	start := 0
	for _, column := range operator.Columns {
		c.starts = append(c.starts, start)
		start += column.Sections
	}
	exact := operator.Transform == coupling.Orthogonal || operator.Transform == coupling.Identity
	c.interleaved = exact && len(operator.Columns) == 1 && len(operator.Base.Powers) == 1
	for v := range alphabet.Values() {
		place, point := alphabet.Point(uint32(v))
		c.places[v], c.reals[v] = int32(place*lift), real(point)
		c.interleaved = c.interleaved && imag(point) == 0
	}
	return c
}

// Matrix returns that of the first transmission.
func (c *Code) Matrix() *ldpc.Matrix { return c.matrix }

// Operator returns the one that mixes the sections.
func (c *Code) Operator() *coupling.Operator { return c.operator }

// Symbols returns the number in a message.
func (c *Code) Symbols() int { return len(c.message) }

// HasChecks reports whether the matrix has any rows.
func (c *Code) HasChecks() bool { return c.graph.Rows() > 0 }

type encoder struct {
	*ldpc.Encoder
	message, word, sums []byte
}

// WithValues calls use with the value of each slot that is sent, for the message that fill writes.
func (c *Code) WithValues(fill func(message []byte), use func(values []byte)) {
	e := c.encoders.Take()
	defer c.encoders.Give(e)
	if e.Encoder == nil {
		e.Encoder, e.message = c.matrix.NewEncoder(), make([]byte, c.matrix.Dimension())
		e.word, e.sums = make([]byte, len(c.masks)), make([]byte, c.graph.Rows())
	}
	fill(e.message[:len(c.message)])
	word := e.word[c.added:][:c.matrix.Columns()]
	if err := e.Encode(word, e.message); err != nil {
		panic(err) // fill keeps to the field
	}
	values := e.word[:c.graph.Sent]
	for column := 0; c.graph.Sent < c.graph.Columns && column < len(word); column++ {
		if slot := c.graph.Slot(column); slot < len(values) {
			values[slot] = word[column]
		}
	}
	if c.added > 0 { // added slot i is the sum of the others in row i
		clear(values[:c.added])
		c.graph.Syndrome(e.sums, e.word)
		copy(values[:c.added], e.sums)
	}
	subtle.XORBytes(values, values, c.masks)
	use(values)
}

// Modulate writes the codeword of the slots' values.
func (c *Code) Modulate(dst []float32, values []byte) {
	c.operator.Apply(dst, func(column int, x []float32) { c.Place(x, column, values) })
}

// Place writes the non-zeros of a block column's sections, given the values of all slots.
func (c *Code) Place(x []float32, column int, values []byte) {
	size, places, reals := c.alphabet.Floats(), &c.places, &c.reals
	values = values[c.starts[column]:][:c.operator.Columns[column].Sections]
	switch {
	case !c.interleaved:
		for i, amplitude := range c.operator.Amplitudes(column) {
			c.alphabet.Place(x[i*size:][:size], uint32(values[i]), amplitude)
		}
	case size == 1:
		x = x[:len(values)]
		for l, v := range values {
			x[l] = reals[v]
		}
	default:
		for ; len(values) >= lift; values, x = values[lift:], x[lift*size:] {
			for lane, v := range (*[lift]byte)(values) {
				x[int(places[v])+lane] = reals[v]
			}
		}
		for lane, v := range values {
			x[int(places[v])/lift*len(values)+lane] = reals[v]
		}
	}
}
