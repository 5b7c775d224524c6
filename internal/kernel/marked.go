package kernel

import (
	"encoding/binary"
	"math/bits"
)

type markedRoutine func(values, spectrum *float32, marks *byte, lanes *int8, n int, weight float32)

// Marked is Modes in the spectrum's own order and with one weight, which is several times as fast.
type Marked struct {
	// marks has a bit for each place, the lowest first.
	marks  []byte
	weight float32
	count  int
	// The vector kernels touch 8 values at a time. They take the first so many bytes of marks, which have so
	// many values. Each of those has room for 8.
	vectorBytes, vectorValues int
}

// compressLanes and expandLanes give the source of each lane, for each byte of marks.
var compressLanes, expandLanes = func() (compress, expand [256][8]int8) {
	for mark := range compress {
		var taken int8
		for lane := range int8(8) {
			expand[mark][lane] = -1
			if mark>>lane&1 != 0 {
				compress[mark][taken], expand[mark][lane] = lane, taken
				taken++
			}
		}
	}
	return compress, expand
}()

// Mark takes distinct places of a spectrum of some length. It also returns the rank of each among them.
func Mark(length int, places []uint32, weight float32) (m Marked, ranks []uint32) {
	words := make([]uint64, (length+63)/64)
	for _, place := range places {
		words[place/64] |= 1 << (place % 64)
	}
	m = Marked{marks: make([]byte, 0, 8*len(words)), weight: weight, count: len(places)}
	before, count := make([]uint32, len(words)), 0
	for i, word := range words {
		m.marks = binary.LittleEndian.AppendUint64(m.marks, word)
		before[i] = uint32(count)
		count += bits.OnesCount64(word)
	}
	for _, mark := range m.marks[:length/8] {
		if m.vectorValues+8 > len(places) {
			break
		}
		m.vectorBytes, m.vectorValues = m.vectorBytes+1, m.vectorValues+bits.OnesCount8(mark)
	}
	ranks = Array[uint32](len(places))
	for i, place := range places {
		lower := words[place/64] & (1<<(place%64) - 1)
		ranks[i] = before[place/64] + uint32(bits.OnesCount64(lower))
	}
	return m, ranks
}

// run returns the bytes of marks and the values that a vector kernel has done.
func (m *Marked) run(routine markedRoutine, lanes *[256][8]int8, values, spectrum []float32) (bytes, done int) {
	sameLength(len(values), m.count)
	sameLength(len(m.marks), (len(spectrum)+63)/64*8)
	if routine == nil || m.vectorBytes == 0 {
		return 0, 0
	}
	routine(&values[0], &spectrum[0], &m.marks[0], &lanes[0][0], m.vectorBytes, m.weight)
	return m.vectorBytes, m.vectorValues
}

// Gather sets dst to the weighted places of spectrum, whose start it may be.
func (m *Marked) Gather(dst, spectrum []float32) {
	first, next := m.run(active.Load().compress, &compressLanes, dst, spectrum)
	for i := first; i < len(m.marks); i++ {
		for mark := m.marks[i]; mark != 0; mark &= mark - 1 {
			dst[next] = m.weight * spectrum[8*i+bits.TrailingZeros8(mark)]
			next++
		}
	}
}

// Scatter is the transpose of Gather.
func (m *Marked) Scatter(spectrum, g []float32) {
	first, next := m.run(active.Load().expand, &expandLanes, g, spectrum)
	clear(spectrum[8*first:])
	for i := first; i < len(m.marks); i++ {
		for mark := m.marks[i]; mark != 0; mark &= mark - 1 {
			spectrum[8*i+bits.TrailingZeros8(mark)] = m.weight * g[next]
			next++
		}
	}
}
