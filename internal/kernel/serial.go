package kernel

import (
	"math/bits"
	"slices"
	"unsafe"
)

// SerialDegree is the most checks that a section of a Serial may be in.
const SerialDegree = 3

// serialRoutines are those of one field.
type serialRoutines struct {
	sweep       serialSweep
	load, store serialMove
}

type (
	serialSweep func(
		rows, scratch *float32, edges *SerialEdge, degrees *uint32, syndrome *byte, signs *float32, orders *uint32, checks int)
	serialMove func(planes, rows *float32, layerBytes, blocks int)
)

// SerialEdge is laid out as the assembly reads it. Its places are in bytes.
type SerialEdge struct{ post, first, second, message, order uint32 }

// Serial is parity checks without structure, which are updated one after another. The values of a
// section lie side by side, in a row, and so fill the lanes.
//
// Its state has four layers, each with a row for every slot: the likelihoods, and the messages of a
// section's first, second and third check. A message that no check writes stays 1. Three spare rows follow: ones, a
// sure 0, and a message that nobody reads.
type Serial struct {
	q, slots int
	edges    []SerialEdge
	// degrees are in bytes of edges.
	degrees []uint32
	// For each coefficient h, orders has u/h for each value u, and then u·h. signs is the Hadamard matrix.
	orders     []uint32
	signs      []float32
	used       []byte // the messages of each slot
	mostDegree int
}

// HasSerial reports whether a Serial takes a field.
func HasSerial(q int) bool { return q >= 4 && q <= 16 }

// NewSerial returns one without checks. times is the field's table of products.
func NewSerial(q, slots int, times *[256][256]byte) *Serial {
	s := &Serial{q: q, slots: slots, orders: make([]uint32, 2*q*q), signs: Floats(q * q), used: make([]byte, slots)}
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
func (s *Serial) AddCheck(slots []int, coefficients []byte) {
	for i, slot := range slots {
		place := func(layer int) uint32 { return uint32(4 * (layer*s.slots + slot) * s.q) }
		own := int(s.used[slot])
		s.used[slot]++
		s.edges = append(s.edges, SerialEdge{
			post: place(0), message: place(1 + own),
			first: place(1 + (own+1)%SerialDegree), second: place(1 + (own+2)%SerialDegree),
			order: uint32(4 * 2 * s.q * int(coefficients[i])),
		})
	}
	degree := len(slots)
	if s.q == 4 && degree%2 == 1 { // the vector kernel takes two edges at a time
		spare := func(row int) uint32 { return uint32(4 * (s.layersEnd() + row*s.q)) }
		s.edges = append(s.edges, SerialEdge{
			first: spare(0), second: spare(0), post: spare(1), message: spare(2), order: uint32(4 * 2 * s.q)})
		degree++
	}
	s.degrees = append(s.degrees, uint32(degree)*uint32(unsafe.Sizeof(SerialEdge{})))
	s.mostDegree = max(s.mostDegree, degree)
}

func (s *Serial) layerFloats() int { return s.slots * s.q }
func (s *Serial) layersEnd() int   { return (1 + SerialDegree) * s.layerFloats() }

// StateFloats and ScratchFloats return the sizes of those.
func (s *Serial) StateFloats() int   { return s.layersEnd() + 3*s.q }
func (s *Serial) ScratchFloats() int { return 2 * s.q * s.mostDegree }

// Reset sets every message to 1.
func (s *Serial) Reset(state []float32) {
	state = state[:s.StateFloats()]
	Fill(state[s.layerFloats():], 1)
	clear(state[s.layersEnd()+s.q+1:])
}

func (s *Serial) routines() serialRoutines {
	r := active.Load()
	switch s.q {
	case 4:
		return serialRoutines{r.serialSweep4, r.serialLoad4, r.serialStore4}
	case 8:
		return serialRoutines{r.serialSweep8, r.serialLoad8, r.serialStore8}
	}
	return serialRoutines{r.serialSweep16, r.serialLoad16, r.serialStore16}
}

// Load takes the likelihoods of the blocks from first on, which are in planes.
func (s *Serial) Load(state []float32, first int, planes []float32) {
	size := Lift * s.q
	rows := state[:s.layerFloats()][first*size:][:len(planes)]
	if load := s.routines().load; load != nil && len(planes) > 0 {
		load(&planes[0], &rows[0], 0, len(planes)/size)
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
func (s *Serial) Store(planes, state []float32, first int) {
	size := Lift * s.q
	rows := state[:s.layersEnd():s.layersEnd()][first*size:][:SerialDegree*s.layerFloats()+len(planes)]
	if store := s.routines().store; store != nil && len(planes) > 0 {
		store(&planes[0], &rows[0], 4*s.layerFloats(), len(planes)/size)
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
func (s *Serial) Belief(dst, state []float32, slot int) {
	layer := func(i int) []float32 { return state[i*s.layerFloats()+slot*s.q:][:len(dst)] }
	post, first, second, third := layer(0), layer(1), layer(2), layer(3)
	for v := range dst {
		dst[v] = post[v] * first[v] * second[v] * third[v]
	}
}

// Sweep is sum-product: each check in turn replaces its messages, as in Checks.Sweep. syndrome has the sum
// that each must have, which is below q.
func (s *Serial) Sweep(state, scratch []float32, syndrome []byte) {
	state, scratch = state[:s.StateFloats()], scratch[:s.ScratchFloats()]
	sameLength(len(syndrome), len(s.degrees))
	if sweep := s.routines().sweep; sweep != nil {
		sweep(&state[0], &scratch[0], &s.edges[0], &s.degrees[0], &syndrome[0], &s.signs[0], &s.orders[0], len(s.degrees))
		return
	}
	edges := s.edges
	for check, bytes := range s.degrees {
		degree := int(bytes) / int(unsafe.Sizeof(SerialEdge{}))
		s.updateTwin(state, scratch, edges[:degree], syndrome[check])
		edges = edges[degree:]
	}
}

// updateTwin keeps the spectrum of each edge, and the product of those before it.
func (s *Serial) updateTwin(state, scratch []float32, edges []SerialEdge, sum byte) {
	var buffer [16]float32
	q, product := s.q, buffer[:s.q]
	row := func(place uint32) []float32 { return state[place/4:][:q] }
	copy(product, s.signs[int(sum)*q:])
	for j, e := range edges {
		spectrum, before := scratch[2*j*q:][:q], scratch[(2*j+1)*q:][:q]
		post, first, second := row(e.post), row(e.first), row(e.second)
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
	copy(product, ones)
	for j, e := range slices.Backward(edges) {
		spectrum, others, message := scratch[2*j*q:][:q], scratch[(2*j+1)*q:][:q], row(e.message)
		for u := range others {
			others[u], product[u] = others[u]*product[u], product[u]*spectrum[u]+leastProduct
		}
		ButterfliesTwin(others, 1, q)
		for u, v := range s.orders[e.order/4:][:q] {
			message[v%16] = atLeast(others[u], LeastMessage*float32(q))
		}
	}
}
