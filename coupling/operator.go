package coupling

import (
	"slices"
	"sync"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/random"
)

// Operator is one draw of F. It is immutable, and goroutines may share it.
//
// It works one block column at a time, through a [Workspace]. The rows of a
// column are those of its Blocks, one block after another.
type Operator struct {
	*Layout
	amplitudes [][]float32
	slots      [][]uint32 // where each section sits; nil if the column is full
	draws      []draw
	pool       *workspacePool
}

// draw is the random part of one block column. x has one section for each slot.
type draw interface {
	// forward sets dst = F·x, and may overwrite scratch, which may be x.
	forward(dst, x, scratch []float32)
	// adjoint sets x = Fᵀ·g.
	adjoint(x, g []float32)
}

// Operator draws F from a seed. A seed gives the same F on every machine and
// in every release.
func (l *Layout) Operator(seed uint64) *Operator {
	o := &Operator{Layout: l, pool: &workspacePool{}}
	for _, column := range l.Columns {
		o.amplitudes = append(o.amplitudes, l.amplitudes(column))
	}
	return o.Redraw(seed)
}

// Redraw is Layout.Operator for another seed, and shares memory with o. It is
// not for the result of Padded.
func (o *Operator) Redraw(seed uint64) *Operator {
	next := &Operator{Layout: o.Layout, amplitudes: o.amplitudes, pool: o.pool,
		slots: make([][]uint32, len(o.Columns)), draws: make([]draw, len(o.Columns))}
	for c, column := range o.Columns {
		if column.Slots > column.Sections {
			stream := random.New(seed, random.Slots, uint64(c))
			next.slots[c] = stream.Subset(column.Sections, column.Slots)
		}
		switch o.Transform {
		case Gaussian:
			next.draws[c] = drawDense(o.Layout, c, seed)
		case Fourier:
			next.draws[c] = newFourierRows(drawModes(o.Layout, c, seed), column.Slots)
		default:
			next.draws[c] = hadamardRows{drawModes(o.Layout, c, seed)}
		}
	}
	return next
}

// Amplitudes returns the size of the non-zero in each section of block column
// c: the square roots of the design's powers. It must not be changed.
func (o *Operator) Amplitudes(c int) []float32 { return o.amplitudes[c] }

// Padded returns the same operator with its empty slots counted as sections of
// amplitude 0. The rows of a fast transform are exactly orthogonal only there.
func (o *Operator) Padded() *Operator {
	if !slices.ContainsFunc(o.slots, func(slots []uint32) bool { return slots != nil }) {
		return o
	}
	p := &Operator{Layout: o.padded(), amplitudes: slices.Clone(o.amplitudes),
		slots: make([][]uint32, len(o.slots)), draws: o.draws, pool: o.pool}
	for c, slots := range o.slots {
		if slots != nil {
			p.amplitudes[c] = newAmplitudes(o.Columns[c].Slots)
			for section, slot := range slots {
				p.amplitudes[c][slot] = o.amplitudes[c][section]
			}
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

// workspacePool never drops a workspace, unlike sync.Pool: a frame must not
// allocate, and there must be no more workspaces than goroutines at work.
type workspacePool struct {
	mutex sync.Mutex
	idle  []*Workspace
}

// Acquire returns scratch memory for one goroutine, to be given back by Release.
func (o *Operator) Acquire() *Workspace {
	o.pool.mutex.Lock()
	defer o.pool.mutex.Unlock()
	if last := len(o.pool.idle) - 1; last >= 0 {
		w := o.pool.idle[last]
		o.pool.idle, w.operator = o.pool.idle[:last], o
		return w
	}
	slots, rows := 0, 0
	for _, column := range o.Columns {
		slots, rows = max(slots, column.Slots), max(rows, column.Rows)
	}
	return &Workspace{operator: o, entries: kernel.Floats(slots * o.SectionSize), rows: kernel.Floats(rows)}
}

// Release gives the workspace back to its operator.
func (w *Workspace) Release() {
	pool := w.operator.pool
	w.operator = nil
	pool.mutex.Lock()
	defer pool.mutex.Unlock()
	pool.idle = append(pool.idle, w)
}
