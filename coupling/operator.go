package coupling

import (
	"slices"

	"github.com/sparcsim/sparc/hadamard"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/roworder"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Operator is one draw of F. It is immutable, and goroutines may share it.
//
// It works one block column at a time, through a [Workspace]. The rows of a
// column are those of its Blocks, one block after another.
type Operator struct {
	*Layout
	amplitudes [][]float32
	draws      []draw
	seed       uint64
	// derived marks the result of Padded, sorted or Stack.
	derived bool
	pool    *kernel.Pool[Workspace]
	orderHandle
}

type orderHandle = roworder.Handle[*Operator]

// draw is the random part of one block column.
type draw interface {
	scratchSize(kernel.Team) int
	// forward sets dst = F·x. x may be the start of scratch.
	forward(team kernel.Team, dst, x, scratch []float32)
	// adjoint returns Fᵀ·g, at the start of scratch.
	adjoint(team kernel.Team, g, scratch []float32) []float32
}

// Operator draws F from a seed. A seed gives the same F on every machine and
// in every release.
func (l *Layout) Operator(seed uint64) *Operator {
	o := &Operator{Layout: l, pool: &kernel.Pool[Workspace]{}}
	for _, column := range l.Columns {
		o.amplitudes = append(o.amplitudes, l.amplitudes(column))
	}
	return o.Redraw(seed)
}

// Redraw is Layout.Operator for another seed, and shares memory with o. It panics
// for the result of Padded or Stack.
func (o *Operator) Redraw(seed uint64) *Operator {
	if o.derived {
		panic("coupling: Redraw of a padded, sorted or stacked operator")
	}
	next := &Operator{Layout: o.Layout, amplitudes: o.amplitudes, seed: seed, pool: o.pool}
	next.orderHandle = roworder.HandleOf(next.sorted)
	for c := range o.Columns {
		next.draws = append(next.draws, o.newDraw(c, seed, o.drawSlots(c, seed)))
	}
	return next
}

// drawSlots returns where each section of block column c sits, or nil if it is full.
func (l *Layout) drawSlots(c int, seed uint64) []uint32 {
	column, stream := l.Columns[c], random.New(seed, random.Slots, uint64(c))
	if column.Slots == column.Sections {
		return nil
	}
	if l.Transform == Orthogonal { // the first slots
		return stream.Subset(column.Sections, column.Sections)
	}
	return stream.Subset(column.Sections, column.Slots)
}

// leastRun is the shortest section for which the transform skips empty slots itself.
const leastRun = 64

// newDraw draws block column c for sections in the given slots, or in all if nil.
func (l *Layout) newDraw(c int, seed uint64, slots []uint32) draw {
	switch l.Transform {
	case Gaussian:
		return drawDense(l, c, seed)
	case Orthogonal:
		return drawOrthogonal(l, c, seed)
	case Identity:
		return identityRows{l.Sections}
	}
	modes, floats := drawModes(l, c, seed), l.Columns[c].Slots*l.SectionSize
	var whole draw
	switch {
	case l.Transform == Fourier:
		whole = newFourierRows(modes, l.Columns[c].Slots)
	case l.SectionSize >= leastRun:
		return hadamardRows{hadamard.NewRows(floats, modes.Places, modes.Weights, slots, l.SectionSize)}
	default:
		whole = hadamardRows{hadamard.NewRows(floats, modes.Places, modes.Weights, nil, 0)}
	}
	if slots == nil {
		return whole
	}
	return slotted{whole, slots, l.SectionSize, floats}
}

// Amplitudes returns the size of the non-zero in each section of block column
// c: the square roots of the design's powers. It must not be changed.
func (o *Operator) Amplitudes(c int) []float32 { return o.amplitudes[c] }

// Padded returns the same operator with its empty slots counted as sections of
// amplitude 0. The rows of a fast transform are exactly orthogonal only there.
func (o *Operator) Padded() *Operator {
	if !slices.ContainsFunc(o.Columns, func(column Column) bool { return column.Slots > column.Sections }) {
		return o
	}
	p := &Operator{Layout: o.withAllSlots(), derived: true, pool: o.pool}
	p.orderHandle = roworder.HandleOf(p.sorted)
	p.amplitudes, p.draws = slices.Clone(o.amplitudes), slices.Clone(o.draws)
	for c, column := range o.Columns {
		var slots []uint32
		if short, isShort := o.draws[c].(slotted); isShort {
			slots, p.draws[c] = short.slots, short.draw
		} else {
			slots = o.drawSlots(c, o.seed)
			if slots == nil {
				continue
			}
			if o.Transform != Orthogonal {
				p.draws[c] = o.newDraw(c, o.seed, nil)
			}
		}
		p.amplitudes[c] = newAmplitudes(column.Slots)
		for section, slot := range slots {
			p.amplitudes[c][slot] = o.amplitudes[c][section]
		}
	}
	return p
}

// DropUnseen removes from x, part of a signal, a component that F maps to zero:
// each section's mean, if the modes are live.
func (o *Operator) DropUnseen(x []float32) {
	if !o.liveOnly() {
		return
	}
	for section := range slices.Chunk(x, o.SectionSize) {
		var sum float32
		for _, v := range section {
			sum += v
		}
		for i := range section {
			section[i] -= sum / float32(len(section))
		}
	}
}
