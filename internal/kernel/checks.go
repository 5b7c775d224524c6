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
			c.eachLane(edges, post, messages, in, extractLane)
			Convolve(out, in, signs[i*size:][:size])
			c.eachLane(edges, post, messages, out, absorbLane)
		}
		rest = rest[degree:]
	}
}

func (c *Checks) eachLane(
	edges []Edge,
	post, messages, scratch []float32,
	step func(post, message, scratch []float32, planes []int64),
) {
	for j, e := range edges {
		for lane := range Lift {
			step(
				post[int(e.post/4)^lane:],
				messages[int(e.message/4)^lane:],
				scratch[j*c.Q*Lift+lane:],
				c.Planes[e.planes/8:][:c.Q],
			)
		}
	}
}

func extractLane(post, message, scratch []float32, planes []int64) {
	for _, offset := range planes {
		post[offset/4] /= message[offset/4]
	}
	Normalise(post, len(planes))
	for u, offset := range planes {
		scratch[u*Lift] = post[offset/4]
	}
}

func absorbLane(post, message, scratch []float32, planes []int64) {
	for u, offset := range planes {
		message[offset/4] = max(scratch[u*Lift], LeastMessage*float32(len(planes)))
		post[offset/4] *= message[offset/4]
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
		for i := size; i < len(out); i++ {
			out[i] = out[i-size]*in[i-size] + leastProduct
		}
		for i := len(out) - size - 1; i >= 0; i-- {
			out[i] *= in[i+size]
			in[i] = in[i]*in[i+size] + leastProduct
		}
	}
	r.transformPlanes(out, size)
}

// transformPlanes is the Hadamard transform across the planes of each run of size floats.
func (r *routines) transformPlanes(x []float32, size int) {
	if r.lanes == 0 {
		ButterfliesTwin(x, Lift, size)
		return
	}
	for stride := Lift; stride < size; {
		radix := min(size/stride, r.headRadix)
		r.butterflies.Pass[bits.Len(uint(radix))-2](&x[0], len(x)/(radix*stride), stride, stride)
		stride *= radix
	}
}
