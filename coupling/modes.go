package coupling

import (
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
)

// drawModes returns, for each float of a column's rows, its place in the spectrum and
// its weight ±|F|. It takes each mode from the top bits of a word and its sign from the
// lowest bit, and passes over dead and repeated modes.
func drawModes(l *Layout, c int, seed uint64) kernel.Modes {
	column, unit, dead := l.Columns[c], uint32(l.rowUnit()), l.deadMask()
	length := column.Slots * l.SectionSize / int(unit)
	shift := 64 - bits.TrailingZeros(uint(length))
	list := kernel.Modes{Places: kernel.Array[uint32](column.Rows)[:0], Weights: kernel.Floats(column.Rows)[:0]}
	used := make([]uint64, length/64+1)
	stream := random.New(seed, random.Modes, uint64(c))
	for _, block := range column.Blocks {
		size := math.Float32bits(float32(math.Sqrt(block.Variance * float64(unit))))
		for end := len(list.Places) + l.Height(block.Row); len(list.Places) < end; {
			word := stream.Uint64()
			mode := uint32(word >> shift)
			if dead != 0 && mode&dead == 0 || used[mode/64]>>(mode%64)&1 != 0 {
				continue
			}
			used[mode/64] |= 1 << (mode % 64)
			for part := range unit {
				list.Places = append(list.Places, mode*unit+part)
				list.Weights = append(list.Weights, math.Float32frombits(size|uint32(word)<<31))
			}
		}
	}
	return list
}
