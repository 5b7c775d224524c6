// Package light finds the light codewords of an outer code: those that lie so near the one that was
// sent that noise alone can make them likelier. They set the floor of undetected errors. The package
// removes what it can of them, and estimates the floor that is left.
package light

import (
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/galois"
)

// link joins lane i of a block row to lane i XOR shift of a block of columns.
type link struct {
	row, block   int32
	shift, value byte
}

// Graph is a matrix in blocks, which are 16 wide if it is lifted and 1 wide otherwise. XOR on the
// lanes turns one codeword into another, so a search needs only one of each 16.
type Graph struct {
	field    *galois.Field
	laneBits int
	columns  int
	links    []link
	// byRow and byBlock list places in links.
	byRow, byBlock [][]int32
}

// NewGraph copies a matrix's.
func NewGraph(source *tanner.Graph) *Graph {
	g := &Graph{field: source.Field, columns: source.Columns}
	if source.IsLifted() {
		g.laneBits = 4
	}
	g.byRow = make([][]int32, source.Rows()>>g.laneBits)
	g.byBlock = make([][]int32, (g.columns+g.lanes()-1)>>g.laneBits)
	for row := range g.byRow {
		lane := longestLane(source, row<<g.laneBits, g.lanes())
		for _, e := range source.Row(row<<g.laneBits | lane) {
			block, place := e.Column>>g.laneBits, int32(len(g.links))
			g.links = append(g.links, link{int32(row), block, byte(int(e.Column)%g.lanes() ^ lane), e.Value})
			g.byRow[row], g.byBlock[block] = append(g.byRow[row], place), append(g.byBlock[block], place)
		}
	}
	return g
}

// longestLane returns a check of a block row that meets the last block, which may be short, if any does.
func longestLane(source *tanner.Graph, first, lanes int) (longest int) {
	for lane := range lanes {
		if len(source.Row(first+lane)) > len(source.Row(first+longest)) {
			longest = lane
		}
	}
	return longest
}

func (g *Graph) lanes() int { return 1 << g.laneBits }

func (g *Graph) rows() int { return len(g.byRow) << g.laneBits }

// EachEntry visits the non-zeros of the matrix, row by row.
func (g *Graph) EachEntry(visit func(row, column int, value byte)) {
	for row := range g.rows() {
		for _, place := range g.byRow[row>>g.laneBits] {
			l := g.links[place]
			if column := int(l.block)<<g.laneBits | (row%g.lanes() ^ int(l.shift)); column < g.columns {
				visit(row, column, l.value)
			}
		}
	}
}
