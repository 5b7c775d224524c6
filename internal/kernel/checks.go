package kernel

import "math/bits"

const (
	// LeastMessage is the least probability that a check gives a value.
	LeastMessage = 1e-6
	// leastProduct, added to each product of spectra, keeps them clear of denormals.
	leastProduct = 1e-18
)

type sweepRoutine func(post, messages, scratch *float32, planes *int64, edges *Edge, signs *float32, degrees *int64, checks int)

// Edge joins a block of checks to a block of sections, in the layout that the assembly reads.
type Edge struct {
	post, message   int64 // in bytes, with 4·shift in the low bits
	planes          int64 // the coefficient's place in Checks.Planes, in bytes
	lane, laneBytes uint32
}

// NewEdge joins lane i of the checks to lane i XOR shift of a block. message numbers the
// edge's q planes among all messages.
func NewEdge(q, block, message, shift int, coefficient byte) Edge {
	size := int64(4 * Lift * q)
	return Edge{
		int64(block)*size + int64(4*shift),
		int64(message)*size + int64(4*shift),
		8 * int64(q) * int64(coefficient),
		uint32(shift),
		0x04040404 * uint32(shift&3),
	}
}

// Checks is blocks of Lift parity checks over GF(Q). Its parts are not checked against each other.
type Checks struct {
	Q int
	// Planes[h·Q + u] is the offset in bytes of the plane of the value u/h.
	Planes  []int64
	Degrees []int64 // at least 1
	Edges   []Edge
}

// CheckScratch returns the floats of scratch for checks up to a degree.
func CheckScratch(q, degree int) int { return 2 * (degree + 1) * q * Lift }

// Sweep is layered sum-product. Each block of checks in turn takes its old messages out
// of the beliefs, and puts new ones in. signs has the spectrum of each check's sum, Q planes
// for each block. A message sums to Q.
func (c *Checks) Sweep(post, messages, signs, scratch []float32) {
	r, size := active.Load(), c.Q*Lift
	sameLength(len(signs), len(c.Degrees)*size)
	if c.Q <= 16 && len(c.Degrees) > 0 {
		if fused := []sweepRoutine{r.sweep2, r.sweep4, r.sweep8, r.sweep16}[bits.Len(uint(c.Q))-2]; fused != nil {
			fused(
				&post[0],
				&messages[0],
				&scratch[0],
				&c.Planes[0],
				&c.Edges[0],
				&signs[0],
				&c.Degrees[0],
				len(c.Degrees),
			)
			return
		}
	}
	rest, floor := c.Edges, LeastMessage*float32(c.Q)
	for i, degree := range c.Degrees {
		edges := rest[:degree]
		in, out := scratch[:len(edges)*size], scratch[len(edges)*size:][:len(edges)*size]
		if r.lanes > 0 {
			r.extract(&post[0], &messages[0], &in[0], &c.Planes[0], &edges[0], len(edges), c.Q)
			Convolve(out, in, signs[i*size:][:size])
			r.absorb(&post[0], &messages[0], &out[0], &c.Planes[0], &edges[0], len(edges), c.Q, floor)
		} else {
			c.extractTwin(edges, post, messages, in)
			Convolve(out, in, signs[i*size:][:size])
			c.absorbTwin(edges, post, messages, out, floor)
		}
		rest = rest[degree:]
	}
}

// blocks returns the beliefs and the message of an edge, in the lanes of the column.
func (e Edge) blocks(post, messages []float32, q int) (own, message []plane) {
	return planesOf(post[e.post/4&^(Lift-1):], q), planesOf(messages[e.message/4&^(Lift-1):], q)
}

func (c *Checks) extractTwin(edges []Edge, post, messages, scratch []float32) {
	for j, e := range edges {
		own, message := e.blocks(post, messages, c.Q)
		for v := range own {
			p, m := &own[v], &message[v]
			for lane := range Lift {
				p[lane] /= m[lane]
			}
		}
		normalisePlanes(own)
		terms := planesOf(scratch[j*c.Q*Lift:], c.Q)
		for u, offset := range c.Planes[e.planes/8:][:c.Q] {
			term, p := &terms[u], &own[offset/planeBytes]
			for lane := range uint32(Lift) {
				term[lane] = p[(lane^e.lane)%Lift]
			}
		}
	}
}

func (c *Checks) absorbTwin(edges []Edge, post, messages, scratch []float32, floor float32) {
	for j, e := range edges {
		own, message := e.blocks(post, messages, c.Q)
		terms := planesOf(scratch[j*c.Q*Lift:], c.Q)
		for u, offset := range c.Planes[e.planes/8:][:c.Q] {
			term, p, m := &terms[u], &own[offset/planeBytes], &message[offset/planeBytes]
			for lane := range uint32(Lift) {
				m[lane] = atLeast(term[(lane^e.lane)%Lift], floor)
				p[lane] *= m[lane]
			}
		}
	}
}

// Convolve is the update of a block of checks, whose sums have the spectra in signs. in has
// the distribution of each edge's term, and is used up. out gets q times that which the
// check and the other terms imply.
func Convolve(out, in, signs []float32) {
	sameLength(len(out), len(in))
	r, size := active.Load(), len(signs)
	r.transformPlanes(in, size)
	copy(out, signs)
	if r.lanes > 0 && len(in) > size {
		r.leaveOneOut(&out[0], &in[0], size, len(in)/size)
	} else {
		leaveOneOutTwin(planesOf(out, len(out)/Lift), planesOf(in, len(in)/Lift), size/Lift)
	}
	r.transformPlanes(out, size)
}

// transformPlanes is the Hadamard transform across the planes of each run of size floats.
func (r *routines) transformPlanes(x []float32, size int) {
	if r.lanes == 0 {
		transformPlanesTwin(planesOf(x, len(x)/Lift), size/Lift)
		return
	}
	for stride := Lift; stride < size; {
		radix := min(size/stride, r.headRadix)
		r.butterflies.Pass[bits.Len(uint(radix))-2](&x[0], len(x)/(radix*stride), stride, stride)
		stride *= radix
	}
}
