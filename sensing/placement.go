package sensing

import "github.com/sparcsim/sparc/internal/kernel"

// placement moves floats between a signal and one block column, through the permutation and the
// signs. Its loops are short, so that many of their cache misses are under way at once.
type placement struct {
	signal, column, signs []float32
	entries               []uint32
	shift                 int // log2 of the floats in an entry
	// A float of the signal is scale times that of the column, plus offset.
	scale, offset float64
}

func (s *Sensor) placement(c int, signal, column []float32) placement {
	return placement{
		signal:  signal,
		column:  column,
		signs:   s.signs[c],
		entries: s.entries[c],
		shift:   s.config.dimensions() - 1,
	}
}

// fillColumn leaves 0 in the empty slots. The signal must be finite.
func (t placement) fillColumn() {
	shift := t.shift & 1
	for place := range t.column {
		t.column[place] = t.signal[int(t.entries[place>>shift])<<shift|place&shift]
	}
	for place, sign := range t.signs {
		t.column[place] *= sign
	}
}

func (t placement) fillSignal(team kernel.Team) {
	kernel.Share(team, len(t.signs), (len(t.signs)+kernel.PartFloats-1)/kernel.PartFloats, t)
}

// Do is a part of fillSignal. Adding 0 turns −0 into 0.
func (t placement) Do(part, _ int) {
	var values [256]float32
	shift, end := t.shift&1, min((part+1)*kernel.PartFloats, len(t.signs))
	for start := part * kernel.PartFloats; start < end; start += len(values) {
		signs := t.signs[start:min(start+len(values), end)]
		column, entries := t.column[start:][:len(signs)], t.entries[start>>shift:]
		for i, sign := range signs {
			values[i] = float32(t.scale*float64(sign*column[i])+t.offset) + 0
		}
		for i, sign := range signs {
			if sign != 0 {
				t.signal[int(entries[i>>shift])<<shift|i&shift] = values[i]
			}
		}
	}
}

// eachFloat visits the floats of block column c that hold the signal, with their
// places in the column and in the signal.
func (s *Sensor) eachFloat(c int, visit func(place, index int, sign float32)) {
	d := s.config.dimensions()
	for slot, entry := range s.entries[c] {
		if sign := s.signs[c][d*slot]; sign != 0 {
			for part := range d {
				visit(d*slot+part, d*int(entry)+part, sign)
			}
		}
	}
}
