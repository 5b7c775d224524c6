package coupling

import (
	"unsafe"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Workspace applies an operator for one goroutine. The slices that it returns
// are its own scratch, and hold until its next call.
type Workspace struct {
	operator *Operator
	entries  []float32
	rows     []float32
}

// splitSize is the least section size at which it pays to do the stages inside
// a section apart from the rest, and so to skip them in empty slots.
const splitSize = 64

// Forward returns F·x on the rows of block column c. x may be a result of Adjoint.
func (w *Workspace) Forward(c int, x []float32) []float32 {
	o, column := w.operator, &w.operator.Columns[c]
	if len(x) != column.Sections*o.SectionSize {
		panic("coupling: wrong length of signal")
	}
	dst, scratch, slots := w.rows[:column.Rows], w.entries[:column.Slots*o.SectionSize], o.slots[c]
	switch {
	case slots == nil:
		o.draws[c].forward(dst, x, scratch)
	case o.SectionSize >= splitSize:
		o.draws[c].(hadamardRows).forwardSlots(dst, x, scratch, slots, o.SectionSize)
	default:
		moveSections(scratch, x, slots, o.SectionSize, true)
		o.draws[c].forward(dst, scratch, scratch)
	}
	return dst
}

// Adjoint returns Fᵀ·g on the entries of block column c.
func (w *Workspace) Adjoint(c int, g []float32) []float32 {
	o, column := w.operator, &w.operator.Columns[c]
	if len(g) != column.Rows {
		panic("coupling: wrong number of rows")
	}
	scratch, slots := w.entries[:column.Slots*o.SectionSize], o.slots[c]
	x := scratch[:column.Sections*o.SectionSize]
	switch {
	case slots == nil:
		o.draws[c].adjoint(x, g)
	case o.SectionSize >= splitSize:
		o.draws[c].(hadamardRows).adjointSlots(scratch, g, slots, o.SectionSize)
	default:
		o.draws[c].adjoint(scratch, g)
		moveSections(scratch, x, slots, o.SectionSize, false)
	}
	return x
}

// Apply sets dst to the whole product F·x. It calls fill to write the non-zeros
// of each block column of x into a zeroed slice.
func (o *Operator) Apply(dst []float32, fill func(column int, x []float32)) {
	if len(dst) != o.Rows {
		panic("coupling: wrong number of rows")
	}
	w := o.Acquire()
	defer w.Release()
	clear(dst)
	for c, column := range o.Columns {
		x := w.entries[:column.Sections*o.SectionSize]
		clear(x)
		fill(c, x)
		rows := w.Forward(c, x)
		for _, block := range column.Blocks {
			sum := dst[o.RowStarts[block.Row]:o.RowStarts[block.Row+1]]
			kernel.Combine(sum, sum, rows[:len(sum)], sum, 1, 1, 0)
			rows = rows[len(sum):]
		}
	}
}

// moveSections copies short sections to their slots and zeroes the other slots,
// or copies them back. packed may be the start of spread.
func moveSections(spread, packed []float32, slots []uint32, size int, outwards bool) {
	switch size {
	case 1:
		moveAs[[1]float32](spread, packed, slots, outwards)
	case 2:
		moveAs[[2]float32](spread, packed, slots, outwards)
	case 4:
		moveAs[[4]float32](spread, packed, slots, outwards)
	case 8:
		moveAs[[8]float32](spread, packed, slots, outwards)
	case 16:
		moveAs[[16]float32](spread, packed, slots, outwards)
	case 32:
		moveAs[[32]float32](spread, packed, slots, outwards)
	}
}

type shortSection interface {
	[1]float32 | [2]float32 | [4]float32 | [8]float32 | [16]float32 | [32]float32
}

// sectionsOf views floats as arrays, which are copied without a call.
func sectionsOf[S shortSection](x []float32) []S {
	var section S
	return unsafe.Slice((*S)(unsafe.Pointer(&x[0])), len(x)/len(section))
}

func moveAs[S shortSection](spreadFloats, packedFloats []float32, slots []uint32, outwards bool) {
	spread, packed := sectionsOf[S](spreadFloats), sectionsOf[S](packedFloats)[:len(slots)]
	if !outwards {
		for i, slot := range slots {
			packed[i] = spread[slot]
		}
		return
	}
	// Backwards, since slots[i] ≥ i. Each step first empties the place it leaves.
	clear(spread[len(slots):])
	var empty S
	for i := len(slots) - 1; i >= 0; i-- {
		section := packed[i]
		spread[i] = empty
		spread[slots[i]] = section
	}
}
