package tanner

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// blockEdge joins check i of a block row to lane i XOR shift of a block.
type blockEdge struct {
	block        int32
	shift, value byte
}

// findLift recognises a graph whose rows come in runs of 16, each a copy of the first with
// the lanes of its columns XORed. The lanes past the last column may be missing.
func (g *Graph) findLift() bool {
	if g.Rows()%lift != 0 || g.slots != nil {
		return false
	}
	var blocks []blockEdge
	var degrees []int
	for first := 0; first < g.Rows(); first += lift {
		row := g.blockRow(first)
		if len(row) == 0 {
			return false
		}
		blocks, degrees = append(blocks, row...), append(degrees, len(row))
	}
	used := make([]int64, g.Blocks())
	for _, e := range blocks {
		used[e.block]++
	}
	if !slices.Equal(used, g.degrees) {
		return false
	}
	g.blocks, g.rowDegrees = blocks, degrees
	return true
}

// linkBlocks gives the kernel the block rows of a lifted graph.
func (g *Graph) linkBlocks() {
	used, rest := make([]int, g.Blocks()), g.blocks
	var links []kernel.Link
	for _, degree := range g.rowDegrees {
		links = links[:0]
		for _, e := range rest[:degree] {
			block := int(e.block)
			others := g.separateMessages(block, used[block])
			links = append(links, kernel.Link{
				Post:        firstPost + block,
				Message:     g.messageBlock(block, used[block]),
				Factors:     [2]int(others[:2]),
				Merged:      g.isMerged(block),
				Shift:       int(e.shift),
				Coefficient: e.value,
			})
			used[block]++
		}
		g.checks.AddRow(links)
		g.mostDegree = max(g.mostDegree, degree)
		rest = rest[degree:]
	}
}

// blockRow returns the edges that 16 rows share, or nil. Columns rise within a row.
func (g *Graph) blockRow(first int) []blockEdge {
	longest := 0
	for i := range lift {
		if len(g.Row(first+i)) > len(g.Row(first+longest)) {
			longest = i
		}
	}
	var row []blockEdge
	for _, e := range g.Row(first + longest) {
		if len(row) > 0 && row[len(row)-1].block >= e.Column/lift {
			return nil
		}
		row = append(row, blockEdge{e.Column / lift, byte(int(e.Column)%lift ^ longest), e.Value})
	}
	for i := range lift {
		rest := g.Row(first + i)
		for _, e := range row {
			if column := e.block*lift + int32(int(e.shift)^i); int(column) < g.Columns {
				if len(rest) == 0 || rest[0] != (Edge{column, e.value}) {
					return nil
				}
				rest = rest[1:]
			}
		}
		if len(rest) > 0 {
			return nil
		}
	}
	return row
}

// lanes is the 16 symbols of a block.
type lanes struct{ low, high uint64 }

func loadLanes(b []byte) lanes {
	return lanes{binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])}
}

// swaps[s] has the masks of the bytes that trade places, for each bit of a shift.
var swaps = func() (table [lift][2]uint64) {
	for s := range table {
		table[s] = [2]uint64{uint64(s&1) * 0x00ff00ff00ff00ff, uint64(s>>1&1) * 0x0000ffff0000ffff}
	}
	return table
}()

func shifted(x uint64, shift byte) uint64 {
	masks := &swaps[shift%lift]
	t := (x ^ x>>8) & masks[0]
	x ^= t ^ t<<8
	t = (x ^ x>>16) & masks[1]
	return bits.RotateLeft64(x^t^t<<16, int(shift&4)*8)
}

// blockSum returns the sums of a block row. It adds the terms of each shift before it
// moves their lanes, if the row is long enough for that to pay.
func (g *Graph) blockSum(row []blockEdge, word []byte) (sum lanes) {
	const ones = 0x0101010101010101
	var byShift [8]lanes
	for i, e := range row {
		at, half := word[int(e.block)*lift:][:lift], e.shift&8
		x := lanes{binary.LittleEndian.Uint64(at[half:]), binary.LittleEndian.Uint64(at[half^8:])}
		if g.Field.Bits > 1 {
			times, product := &g.Field.Times[e.value], lanes{}
			for bit := byte(1); bit != byte(g.Field.Size); bit <<= 1 {
				product.low ^= x.low & ones * uint64(times[bit])
				product.high ^= x.high & ones * uint64(times[bit])
				x.low, x.high = x.low>>1, x.high>>1
			}
			x = product
		}
		if len(row) > len(byShift) {
			i = int(e.shift % 8)
		}
		byShift[i%8].low ^= x.low
		byShift[i%8].high ^= x.high
	}
	for i, x := range byShift[:min(len(row), len(byShift))] {
		shift := byte(i)
		if len(row) <= len(byShift) {
			shift = row[i].shift
		}
		sum.low ^= shifted(x.low, shift)
		sum.high ^= shifted(x.high, shift)
	}
	return sum
}

func (g *Graph) rowSum(i int, word []byte) (sum byte) {
	for _, e := range g.Row(i) {
		sum ^= g.Field.Times[e.Value][word[g.Slot(int(e.Column))]]
	}
	return sum
}

// Syndrome writes the sum of each check. word has a symbol for each slot, and 0 in the empty ones.
func (g *Graph) Syndrome(dst, word []byte) {
	if g.blocks == nil {
		for i := range dst {
			dst[i] = g.rowSum(i, word)
		}
	}
	rest := g.blocks
	for i, degree := range g.rowDegrees {
		sum := g.blockSum(rest[:degree], word)
		binary.LittleEndian.PutUint64(dst[i*lift:], sum.low)
		binary.LittleEndian.PutUint64(dst[i*lift+8:], sum.high)
		rest = rest[degree:]
	}
}

// hasSyndrome stops at the first check that differs.
func (g *Graph) hasSyndrome(word, want []byte) bool {
	for i := 0; g.blocks == nil && i < len(want); i++ {
		if g.rowSum(i, word) != want[i] {
			return false
		}
	}
	rest := g.blocks
	for i, degree := range g.rowDegrees {
		if g.blockSum(rest[:degree], word) != loadLanes(want[i*lift:]) {
			return false
		}
		rest = rest[degree:]
	}
	return true
}

// IsLifted reports whether the graph is made of blocks that the vector kernels take as they are.
func (g *Graph) IsLifted() bool { return g.blocks != nil }
