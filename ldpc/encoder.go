package ldpc

import (
	"encoding/binary"
	"fmt"

	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Encoder makes codewords, for one goroutine.
type Encoder struct {
	matrix       *Matrix
	runs         []run
	word         []byte // by slot
	sums, trials []byte // by row
	gapSums      dense
}

// run is some message symbols whose slots follow each other.
type run struct{ slot, length int32 }

// NewEncoder returns an encoder.
func (m *Matrix) NewEncoder() *Encoder {
	g := tanner.Of(m)
	e := &Encoder{
		matrix:  m,
		word:    make([]byte, g.Blocks()*kernel.Lift),
		sums:    make([]byte, g.Rows()),
		trials:  make([]byte, g.Rows()),
		gapSums: make(dense, m.size()),
	}
	for _, column := range m.message {
		slot, last := int32(g.Slot(int(column))), len(e.runs)-1
		if last >= 0 && e.runs[last].slot+e.runs[last].length == slot {
			e.runs[last].length++
		} else {
			e.runs = append(e.runs, run{slot, 1})
		}
	}
	return e
}

// Encode writes the codeword of Dimension symbols to dst, which holds Columns. The message
// stands unchanged at its MessageColumns.
func (e *Encoder) Encode(dst, message []byte) error {
	m, g := e.matrix, tanner.Of(e.matrix)
	if len(dst) != m.Columns() || len(message) != m.Dimension() {
		return fmt.Errorf("got %d symbols of message and room for %d, but the code has %d and %d",
			len(message), len(dst), m.Dimension(), m.Columns())
	}
	if i := firstOutside(message, m.FieldSize()); i >= 0 {
		return fmt.Errorf("symbol %d is %d, but the field ends at %d", i, message[i], m.FieldSize()-1)
	}
	clear(e.word)
	for _, r := range e.runs {
		message = message[copy(e.word[r.slot:][:r.length], message):]
	}
	g.Syndrome(e.sums, e.word)
	if len(m.closers) > 0 {
		e.closeGap()
	}
	m.substitute(e.sums)
	m.fixPivots(e.word, e.sums)
	copy(dst, e.word)
	if g.Sent < g.Columns {
		for column := range dst {
			dst[column] = e.word[g.Slot(column)]
		}
	}
	return nil
}

// firstOutside returns the place of the first symbol that is not below size, or −1.
func firstOutside(symbols []byte, size int) int {
	start, allowedBits := 0, uint64(size-1)*0x0101010101010101
	for start+8 <= len(symbols) && binary.LittleEndian.Uint64(symbols[start:])&^allowedBits == 0 {
		start += 8
	}
	for i := start; i < len(symbols); i++ {
		if int(symbols[i]) >= size {
			return i
		}
	}
	return -1
}

// closeGap substitutes once with the closers at 0, and sets them to cancel what is left in the gap.
func (e *Encoder) closeGap() {
	s := &e.matrix.solution
	copy(e.trials, e.sums)
	s.substitute(e.trials)
	clear(e.gapSums)
	for i, row := range s.gapRows {
		s.add(e.gapSums, i, e.trials[row])
	}
	for i, c := range s.closers {
		x := s.dot(s.nth(s.inverse, i), e.gapSums)
		e.word[c.slot] = x
		for _, t := range c.terms {
			e.sums[t.row] ^= s.Times[t.value][x]
		}
	}
}

func (s *solution) substitute(sums []byte) {
	times := &s.Times
	for _, step := range s.steps {
		sums[step.to] ^= times[step.factor][sums[step.from]]
	}
}

func (s *solution) fixPivots(word, sums []byte) {
	times := &s.Times
	for _, fix := range s.fixes {
		word[fix.slot] = times[fix.factor][sums[fix.row]]
	}
}
