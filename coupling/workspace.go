package coupling

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Workspace applies an operator for one caller at a time. The slices that it returns
// are its own scratch, and hold until its next call.
type Workspace struct {
	operator *Operator
	team     kernel.Team
	exact    bool // whether Forward must give the same bits on every kernel
	entries  []float32
	rows     []float32
}

// Acquire returns scratch memory, to be given back by Release. The transforms of a
// large block column may use so many threads; the results do not depend on them.
func (o *Operator) Acquire(threads int) *Workspace {
	w := o.pool.Take()
	w.operator, w.team, w.exact = o, kernel.Team(threads), false
	entries := 0
	for _, d := range o.draws {
		entries = max(entries, d.scratchSize(w.team))
	}
	if len(w.entries) < entries { // with room for most teams
		w.entries = kernel.Floats(entries + entries/64)
	}
	return w
}

// Release gives the workspace back to its operator.
func (w *Workspace) Release() {
	pool := w.operator.pool
	w.operator = nil
	pool.Give(w)
}

// Forward returns F·x on the rows of block column c. x may be a result of Adjoint.
func (w *Workspace) Forward(c int, x []float32) []float32 {
	o, column := w.operator, &w.operator.Columns[c]
	if len(x) != column.Sections*o.SectionSize {
		panic("coupling: wrong length of signal")
	}
	dst := w.entries // sorted rows take the place of their spectrum, since none moves to a later place
	if _, isSorted := o.draws[c].(*sortedRows); !isSorted {
		dst = w.roomForRows()
	}
	dst = dst[:column.Rows]
	if rows, isHadamard := o.draws[c].(hadamardRows); isHadamard && !w.exact {
		rows.FastForward(int(w.team), dst, x, w.entries)
	} else {
		o.draws[c].forward(w.team, dst, x, w.entries)
	}
	return dst
}

// roomForRows returns scratch for those of any block column.
func (w *Workspace) roomForRows() []float32 {
	if w.rows == nil {
		tallest := slices.MaxFunc(w.operator.Columns, func(a, b Column) int { return a.Rows - b.Rows })
		w.rows = kernel.Floats(tallest.Rows)
	}
	return w.rows
}

// Adjoint returns Fᵀ·g on the entries of block column c. g may be a result of Forward.
func (w *Workspace) Adjoint(c int, g []float32) []float32 {
	if len(g) != w.operator.Columns[c].Rows {
		panic("coupling: wrong number of rows")
	}
	if kernel.Overlap(g, w.entries) {
		g = w.roomForRows()[:copy(w.roomForRows(), g)]
	}
	return w.operator.draws[c].adjoint(w.team, g, w.entries)[:w.operator.Columns[c].Sections*w.operator.SectionSize]
}

// Apply sets dst to the whole product F·x. It calls fill to write the non-zeros
// of each block column of x into a zeroed slice.
func (o *Operator) Apply(dst []float32, fill func(column int, x []float32)) {
	if len(dst) != o.Rows {
		panic("coupling: wrong number of rows")
	}
	w := o.Acquire(1)
	defer w.Release()
	w.exact = true
	signal := func(c int) []float32 {
		x := w.entries[:o.Columns[c].Sections*o.SectionSize]
		clear(x)
		fill(c, x)
		return x
	}
	if len(o.Columns) == 1 && o.Columns[0].Rows == o.Rows {
		o.draws[0].forward(w.team, dst, signal(0), w.entries)
		kernel.DropNegativeZeros(dst) // as a sum from 0 does
		return
	}
	clear(dst)
	for c, column := range o.Columns {
		x := signal(c)
		rows := w.Forward(c, x)
		for _, block := range column.Blocks {
			sum := dst[o.RowStarts[block.Row]:o.RowStarts[block.Row+1]]
			kernel.Combine(sum, sum, rows[:len(sum)], sum, 1, 1, 0)
			rows = rows[len(sum):]
		}
	}
}
