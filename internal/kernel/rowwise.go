package kernel

import (
	"math/bits"
	"slices"
	"unsafe"
)

// RowwiseDegree is the most checks that a section of a Rowwise may be in.
const RowwiseDegree = 3

// rowwiseRoutines are those of one field.
type rowwiseRoutines struct {
	sweep       rowwiseSweep
	load, store rowwiseMove
}

type (
	rowwiseSweep func(rows, scratch *float32, edges *RowwiseEdge, degrees *uint32, syndrome *byte,
		signs *float32, orders *uint32, checks int)
	rowwiseMove func(planes, rows *float32, tableBytes, blocks int)
)

// RowwiseEdge is laid out as the assembly reads it. Its places are in bytes.
type RowwiseEdge struct{ post, first, second, message, order uint32 }

const rowwiseEdgeBytes = uint32(unsafe.Sizeof(RowwiseEdge{}))

// Rowwise is parity checks without structure. The values of a section lie side by side, in a row, and so fill
// the lanes. Each Lift checks in turn are a layer, and all read their sections before any of them writes. One check
// after another would converge sooner, but more often to a wrong codeword: up to 1.7 times at 128 bits.
//
// Its state has four tables, each with a row for every slot: the likelihoods, and the messages of a
// section's first, second and third check. A message that no check writes stays 1. Three spare rows follow: ones, a
// sure 0, and a message that nobody reads.
type Rowwise struct {
	q, slots int
	edges    []RowwiseEdge
	// degrees are in bytes of edges.
	degrees []uint32
	// starts has the first edge of each layer.
	starts []int
	// For each coefficient h, orders has u/h for each value u, and then u·h. signs is the Hadamard matrix.
	orders     []uint32
	signs      []float32
	used       []byte // the messages of each slot
	mostDegree int
}

// HasRowwise reports whether a Rowwise takes a field.
func HasRowwise(q int) bool { return q >= 4 && q <= 16 }

// NewRowwise returns one without checks. times is the field's table of products.
func NewRowwise(q, slots int, times *[256][256]byte) *Rowwise {
	s := &Rowwise{q: q, slots: slots, orders: make([]uint32, 2*q*q), signs: Floats(q * q), used: make([]byte, slots)}
	// The vector kernel picks the second vector of a row by the sign bit.
	index := func(value int) uint32 { return uint32(value) | uint32(value/8)<<31 }
	for h := range q {
		for u := range q {
			product := int(times[h][u])
			s.orders[2*h*q+product], s.orders[(2*h+1)*q+u] = index(u), index(product)
			s.signs[h*q+u] = float32(1 - bits.OnesCount(uint(h&u))%2*2)
		}
	}
	return s
}

// AddCheck appends one with a coefficient for each of one or more slots.
func (s *Rowwise) AddCheck(slots []int, coefficients []byte) {
	if len(s.degrees)%Lift == 0 {
		s.starts = append(s.starts, len(s.edges))
	}
	for i, slot := range slots {
		place := func(table int) uint32 { return uint32(4 * (table*s.slots + slot) * s.q) }
		own := int(s.used[slot])
		s.used[slot]++
		s.edges = append(s.edges, RowwiseEdge{
			post: place(0), message: place(1 + own),
			first: place(1 + (own+1)%RowwiseDegree), second: place(1 + (own+2)%RowwiseDegree),
			order: uint32(4 * 2 * s.q * int(coefficients[i])),
		})
	}
	degree := len(slots)
	if s.q == 4 && degree%2 == 1 { // the vector kernel takes two edges at a time
		spare := func(row int) uint32 { return uint32(4 * (s.tablesEnd() + row*s.q)) }
		s.edges = append(s.edges, RowwiseEdge{
			first: spare(0), second: spare(0), post: spare(1), message: spare(2), order: uint32(4 * 2 * s.q)})
		degree++
	}
	s.degrees = append(s.degrees, uint32(degree)*rowwiseEdgeBytes)
	s.mostDegree = max(s.mostDegree, degree)
}

func (s *Rowwise) tableFloats() int { return s.slots * s.q }
func (s *Rowwise) tablesEnd() int   { return (1 + RowwiseDegree) * s.tableFloats() }

// StateFloats and ScratchFloats return the sizes of those.
func (s *Rowwise) StateFloats() int   { return s.tablesEnd() + 3*s.q }
func (s *Rowwise) ScratchFloats() int { return Lift * 2 * s.q * (s.mostDegree + 1) }

// Reset sets every message to 1.
func (s *Rowwise) Reset(state []float32) {
	state = state[:s.StateFloats()]
	Fill(state[s.tableFloats():], 1)
	clear(state[s.tablesEnd()+s.q+1:])
}

func (s *Rowwise) routines() rowwiseRoutines {
	r := active.Load()
	if r.narrower != nil { // whose vectors fit the values of a short code's section
		r = r.narrower
	}
	switch s.q {
	case 4:
		return rowwiseRoutines{r.rowwiseSweep4, r.rowwiseLoad4, r.rowwiseStore4}
	case 8:
		return rowwiseRoutines{r.rowwiseSweep8, r.rowwiseLoad8, r.rowwiseStore8}
	}
	return rowwiseRoutines{r.rowwiseSweep16, r.rowwiseLoad16, r.rowwiseStore16}
}

// Load takes the likelihoods of the blocks from first on, which are in planes.
func (s *Rowwise) Load(state []float32, first int, planes []float32) {
	size := Lift * s.q
	rows := state[:s.tableFloats()][first*size:][:len(planes)]
	if load := s.routines().load; load != nil && len(planes) > 0 {
		load(&planes[0], &rows[0], 0, quotient(len(planes), size))
		return
	}
	for start := 0; start < len(planes); start += size {
		for v, p := range planesOf(planes[start:], s.q) {
			for lane, x := range p {
				rows[start+lane*s.q+v] = x
			}
		}
	}
}

// Store writes their posteriors in planes, up to a factor for each section.
func (s *Rowwise) Store(planes, state []float32, first int) {
	size := Lift * s.q
	rows := state[:s.tablesEnd():s.tablesEnd()][first*size:][:RowwiseDegree*s.tableFloats()+len(planes)]
	if store := s.routines().store; store != nil && len(planes) > 0 {
		store(&planes[0], &rows[0], 4*s.tableFloats(), quotient(len(planes), size))
		return
	}
	var row [16]float32
	for slot := range len(planes) / s.q {
		s.Belief(row[:s.q], state, first*Lift+slot)
		for v, x := range row[:s.q] {
			planes[slot/Lift*size+v*Lift+slot%Lift] = x
		}
	}
}

// Belief writes the posterior of one slot, up to a factor.
func (s *Rowwise) Belief(dst, state []float32, slot int) {
	table := func(i int) []float32 { return state[i*s.tableFloats()+slot*s.q:][:len(dst)] }
	post, first, second, third := table(0), table(1), table(2), table(3)
	for v := range dst {
		dst[v] = post[v] * first[v] * second[v] * third[v]
	}
}

// Sweep is sum-product: each layer in turn replaces its messages, as in Checks.Sweep. syndrome has the sum
// that each must have, which is below q.
func (s *Rowwise) Sweep(state, scratch []float32, syndrome []byte) {
	state, scratch = state[:s.StateFloats()], scratch[:s.ScratchFloats()]
	sameLength(len(syndrome), len(s.degrees))
	sweep := s.routines().sweep
	for layer, start := range s.starts {
		first := layer * Lift
		checks := min(Lift, len(s.degrees)-first)
		if sweep == nil {
			s.sweepTwin(state, scratch, s.edges[start:], s.degrees[first:][:checks], syndrome[first:])
		} else {
			sweep(&state[0], &scratch[0], &s.edges[start], &s.degrees[first], &syndrome[first],
				&s.signs[0], &s.orders[0], checks)
		}
	}
}

// sweepTwin updates one layer. Each edge has two rows of the scratch.
func (s *Rowwise) sweepTwin(state, scratch []float32, edges []RowwiseEdge, degrees []uint32, syndrome []byte) {
	for _, sends := range []bool{false, true} {
		start := 0
		for check, bytes := range degrees {
			own, slots := edges[start:][:bytes/rowwiseEdgeBytes], scratch[2*s.q*start:]
			if sends {
				s.send(state, slots, own)
			} else {
				s.receive(state, slots, own, syndrome[check])
			}
			start += len(own)
		}
	}
}

// receive keeps the spectrum of each edge, and the product of those before it.
func (s *Rowwise) receive(state, slots []float32, edges []RowwiseEdge, sum byte) {
	var buffer [16]float32
	q, product := s.q, buffer[:s.q]
	copy(product, s.signs[int(sum)*q:])
	for j, e := range edges {
		spectrum, before := slots[2*j*q:][:q], slots[(2*j+1)*q:][:q]
		post, first, second := state[e.post/4:][:q], state[e.first/4:][:q], state[e.second/4:][:q]
		for u, v := range s.orders[e.order/4:][:q] {
			spectrum[u] = post[v%16] * first[v%16] * second[v%16]
		}
		ButterfliesTwin(spectrum, 1, q)
		scale := 1 / spectrum[0]
		for u := range spectrum {
			spectrum[u] *= scale
			before[u], product[u] = product[u], product[u]*spectrum[u]+leastProduct
		}
	}
}

// send multiplies in the spectra after each edge, and transforms back.
func (s *Rowwise) send(state, slots []float32, edges []RowwiseEdge) {
	var buffer [16]float32
	q, product := s.q, buffer[:s.q]
	copy(product, ones)
	for j, e := range slices.Backward(edges) {
		spectrum, others, message := slots[2*j*q:][:q], slots[(2*j+1)*q:][:q], state[e.message/4:][:q]
		for u := range others {
			others[u], product[u] = others[u]*product[u], product[u]*spectrum[u]+leastProduct
		}
		ButterfliesTwin(others, 1, q)
		for u, v := range s.orders[e.order/4:][:q] {
			message[v%16] = atLeast(others[u], LeastMessage*float32(q))
		}
	}
}
