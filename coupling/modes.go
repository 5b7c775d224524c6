package coupling

import (
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/internal/random"
)

// modeList holds, for each float of a column's rows, its place in the
// transform's output and the factor ±√|F|² that it is read with.
type modeList struct {
	places  []uint32
	weights []float32
}

// drawModes takes each mode from the top bits of a word and its sign from the
// lowest bit, and passes over dead and repeated modes.
func drawModes(l *Layout, c int, seed uint64) modeList {
	column, unit, dead := l.Columns[c], uint32(l.rowUnit()), l.deadMask()
	length := column.Slots * l.SectionSize / int(unit)
	shift := 64 - bits.TrailingZeros(uint(length))
	list := modeList{make([]uint32, 0, column.Rows), make([]float32, 0, column.Rows)}
	used := make([]uint64, length/64+1)
	stream := random.New(seed, random.Modes, uint64(c))
	for _, block := range column.Blocks {
		size := math.Float32bits(float32(math.Sqrt(block.Variance * float64(unit))))
		for end := len(list.places) + l.Height(block.Row); len(list.places) < end; {
			word := stream.Uint64()
			mode := uint32(word >> shift)
			if dead != 0 && mode&dead == 0 || used[mode/64]>>(mode%64)&1 != 0 {
				continue
			}
			used[mode/64] |= 1 << (mode % 64)
			for part := range unit {
				list.places = append(list.places, mode*unit+part)
				list.weights = append(list.weights, math.Float32frombits(size|uint32(word)<<31))
			}
		}
	}
	return list
}

func (m modeList) gather(dst, spectrum []float32) {
	dst, weights := dst[:len(m.places)], m.weights[:len(m.places)]
	for i, place := range m.places {
		dst[i] = weights[i] * spectrum[place]
	}
}

func (m modeList) scatter(spectrum, g []float32) {
	clear(spectrum)
	g, weights := g[:len(m.places)], m.weights[:len(m.places)]
	for i, place := range m.places {
		spectrum[place] = weights[i] * g[i]
	}
}
