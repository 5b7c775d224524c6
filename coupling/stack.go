package coupling

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Stack returns the block-diagonal operator of some others, as for the rounds of a frame that is
// sent in increments. Part i is its block column and its block row i. Stack panics unless the parts
// are single blocks with one section size, all Orthogonal or all Identity. The result cannot be redrawn.
func Stack(parts ...*Operator) *Operator {
	first := parts[0]
	l := &Layout{Config: first.Config, RowStarts: []int{0}, Gain: 1}
	l.Rows, l.Sections = 0, 0
	o := &Operator{Layout: l, derived: true, pool: &kernel.Pool[Workspace]{}}
	for i, part := range parts {
		alike := part.Transform == first.Transform && part.SectionSize == first.SectionSize
		single := len(part.Columns) == 1 && len(part.RowStarts) == 2
		if !alike || !single || !slices.Contains([]Transform{Orthogonal, Identity}, part.Transform) {
			panic("coupling: the parts of a stack do not suit each other")
		}
		column := part.Columns[0]
		column.Blocks = []Block{{Row: i, Variance: column.Blocks[0].Variance}}
		l.Rows += part.Rows
		l.Sections += part.Sections
		l.Columns, l.RowStarts = append(l.Columns, column), append(l.RowStarts, l.Rows)
		o.amplitudes, o.draws = append(o.amplitudes, part.amplitudes[0]), append(o.draws, part.draws[0])
	}
	return o
}
