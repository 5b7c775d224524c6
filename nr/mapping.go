package nr

import "slices"

// mapping says which coded bits the samples of a frame carry.
type mapping struct {
	// width is the number of bits in a sample. places has, for each bit that is sent, its place among the
	// codewords of all blocks. The bits of a sample follow each other, the most significant first.
	width  int
	places []int32
	// levels has the amplitude of each value of those bits, after any peak limit.
	levels []float32
	// ends has the samples after each round, and spans those of each code block in each round.
	ends  []int
	spans [][]span
}

// span is the samples from first to before end.
type span struct{ first, end int }

// modulate writes the first samples of some codewords, which have a byte for each bit.
func (m *mapping) modulate(dst []float32, words []byte) {
	places := m.places
	for i := range dst {
		var value byte
		for _, place := range places[:m.width] {
			value = value<<1 | words[place]
		}
		dst[i], places = m.levels[value], places[m.width:]
	}
}

// sentBit returns the place in places of bit i in the standard's order, which gives the bits of a symbol to
// its parts in turn.
func (m *mapping) sentBit(i, parts int) int {
	symbol, bit := i/(parts*m.width), i%(parts*m.width)
	return (symbol*parts+bit%parts)*m.width + bit/parts
}

// asBits returns the mapping that sends each coded bit as +1 or −1, in the standard's order.
func (m *mapping) asBits(parts int) *mapping {
	bits := &mapping{width: 1, places: make([]int32, len(m.places)), levels: []float32{1, -1}}
	for i := range bits.places {
		bits.places[i] = m.places[m.sentBit(i, parts)]
	}
	for _, end := range m.ends {
		bits.ends = append(bits.ends, end*m.width)
	}
	for _, spans := range m.spans {
		spans = slices.Clone(spans)
		for i, s := range spans {
			spans[i] = span{s.first * m.width, s.end * m.width}
		}
		bits.spans = append(bits.spans, spans)
	}
	return bits
}
