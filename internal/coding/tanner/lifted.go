package tanner

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// findLift recognises a graph whose rows come in runs of 16, each a copy of the first with
// the lanes of its columns XORed. The lanes past the last column may be missing.
func (g *Graph) findLift() bool {
	if g.Rows()%lift != 0 || g.slots != nil {
		return false
	}
	var blocks []kernel.Term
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
		used[e.Block]++
	}
	if !slices.Equal(used, g.degrees) {
		return false
	}
	g.blocks, g.rowDegrees = blocks, degrees
	return true
}

// visit is one update of a block row.
type visit struct {
	row   int
	links []kernel.Link
}

func (g *Graph) planSweep() (sweep []visit) {
	for row, links := range g.blockLinks() {
		sweep = append(sweep, visit{row, links})
	}
	return sweep
}

// checksOf gives the kernel some visits.
func (g *Graph) checksOf(visits []visit) *kernel.Checks {
	checks := &kernel.Checks{Q: g.checks.Q, Planes: g.checks.Planes}
	for _, v := range visits {
		checks.AddRow(v.row, v.links)
	}
	return checks
}

// blockLinks returns the links of each block row.
func (g *Graph) blockLinks() (rows [][]kernel.Link) {
	used, links := make([]int, g.Blocks()), make([]kernel.Link, len(g.blocks))
	for i, e := range g.blocks {
		block := int(e.Block)
		others := g.separateMessages(block, used[block])
		links[i] = kernel.Link{
			Post:        firstPost + block,
			Message:     g.messageBlock(block, used[block]),
			Factors:     [2]int(others[:2]),
			Merged:      g.isMerged(block),
			Shift:       int(e.Shift),
			Coefficient: e.Value,
		}
		used[block]++
	}
	for _, degree := range g.rowDegrees {
		rows, links = append(rows, links[:degree]), links[degree:]
	}
	return rows
}

// blockRow returns the edges that 16 rows share, or nil. Columns rise within a row.
func (g *Graph) blockRow(first int) []kernel.Term {
	longest := 0
	for i := range lift {
		if len(g.Row(first+i)) > len(g.Row(first+longest)) {
			longest = i
		}
	}
	var row []kernel.Term
	for _, e := range g.Row(first + longest) {
		if len(row) > 0 && row[len(row)-1].Block >= e.Column/lift {
			return nil
		}
		shift := byte(int(e.Column)%lift ^ longest)
		row = append(row, kernel.Term{Block: e.Column / lift, Shift: shift, Value: e.Value})
	}
	for i := range lift {
		rest := g.Row(first + i)
		for _, e := range row {
			if column := e.Block*lift + int32(int(e.Shift)^i); int(column) < g.Columns {
				if len(rest) == 0 || rest[0] != (Edge{column, e.Value}) {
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

// IsLifted reports whether the graph is made of blocks that the vector kernels take as they are.
func (g *Graph) IsLifted() bool { return g.blocks != nil }
