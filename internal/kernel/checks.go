package kernel

import (
	"math/bits"
	"slices"
	"unsafe"
)

const (
	// LeastMessage is the least probability that a check gives a value.
	LeastMessage = 1e-6
	// leastFactor, added to each spectrum, keeps it from 0, so that it can be divided out of a product.
	leastFactor = 1e-15
	// leastProduct, added to each product of spectra, keeps them clear of denormals.
	leastProduct = 1e-26
	// LeastPartial is the smallest field in which a check can leave some of its messages as they are.
	LeastPartial = 8
	// signRun is the number of signs of a check that are stored whole.
	signRun = 8
	// A state of more floats than aheadFrom is prefetched, by up to mostAhead edges.
	aheadFrom, mostAhead = 1 << 19, 8
)

type sweepRoutine func(state, scratch *float32, planes *int64, edges *Edge, signs *float32, checks, ahead int)

// Link says how a block of checks meets a block of sections. Its blocks are numbered within one
// array, the state, and each has q planes.
type Link struct {
	// Post times both Factors is all that is known of the sections without this check. If Merged is
	// set, there are no Factors. Post then also includes the Message, and is kept so.
	Post, Message int
	Factors       [2]int
	Merged        bool
	// Lane i of the checks meets lane i XOR Shift of the sections.
	Shift       int
	Coefficient byte
	// Kept leaves the Message as it is. It needs a field of LeastPartial values, and a link that is not Merged.
	Kept bool
}

// The flags of an Edge.
const (
	flagSends = 1 << iota
	flagReceives
)

// Edge is a Link in the layout that the assembly reads. Its places are in bytes.
type Edge struct {
	post, message uint32
	factors       [2]uint32
	planes        uint32 // the coefficient's place in Checks.Planes
	lane          uint32
	// A block row has its merged edges first, and then the others with at most one factor. Its first
	// edge says where those two runs and the row end, and where its signs start.
	mergedBytes, lightBytes, rowBytes, signs uint32
	// smallPlanes are the first offsets at planes but 0, which are all in a field of up to 4 values.
	smallPlanes [3]byte
	flags       byte
}

const edgeBytes = uint32(unsafe.Sizeof(Edge{}))

// Checks is block rows of Lift parity checks over GF(Q). Its parts are not checked against each other.
type Checks struct {
	Q int
	// Planes[h·Q + u] is the offset in bytes of the plane of the value u/h.
	Planes []int64

	updates, rows int
	edges         []Edge
}

// AddRow appends an update of a block row, whose number picks its signs. It takes one link or more, and
// reorders them. A Factor of 0 must be a block of ones.
func (c *Checks) AddRow(row int, links []Link) {
	slices.SortStableFunc(links, func(a, b Link) int { return a.kind() - b.kind() })
	var kinds [3]uint32
	sent := 0
	for _, l := range links {
		kinds[l.kind()]++
		if !l.Kept {
			sent++
		}
	}
	for _, l := range links {
		e := c.edgeOf(l)
		if !l.Kept {
			e.flags |= flagSends
		}
		if l.Kept || sent > 1 || c.Q < LeastPartial { // no message depends on its own link
			e.flags |= flagReceives
		}
		c.edges = append(c.edges, e)
	}
	first := &c.edges[len(c.edges)-len(links)]
	first.mergedBytes = edgeBytes * kinds[0]
	first.lightBytes = edgeBytes * (kinds[0] + kinds[1])
	first.rowBytes = edgeBytes * uint32(len(links))
	first.signs = uint32(4 * row * SignFloats(c.Q))
	c.updates, c.rows = c.updates+1, max(c.rows, row+1)
	c.edges = slices.Grow(c.edges, mostAhead) // the kernel reads that far
}

// Clear removes every update, and keeps the memory.
func (c *Checks) Clear() { c.updates, c.rows, c.edges = 0, 0, c.edges[:0] }

// Reads reports whether a sweep needs the blocks of a link, counted through all updates.
func (c *Checks) Reads(link int) bool { return c.edges[link].flags&flagReceives != 0 }

// kind is 0 for a merged link, 1 for any other without a second factor, and otherwise 2.
func (l Link) kind() int {
	switch {
	case l.Merged:
		return 0
	case l.Factors[1] == 0:
		return 1
	}
	return 2
}

func (c *Checks) edgeOf(l Link) Edge {
	place := func(block int) uint32 { return uint32(block * c.Q * planeBytes) }
	e := Edge{post: place(l.Post), message: place(l.Message), lane: uint32(l.Shift)}
	e.factors = [2]uint32{place(l.Factors[0]), place(l.Factors[1])}
	e.planes = 8 * uint32(c.Q) * uint32(l.Coefficient)
	for u := 1; u < c.Q && c.Q <= 4; u++ {
		e.smallPlanes[u-1] = byte(c.Planes[int(l.Coefficient)*c.Q+u])
	}
	return e
}

// CheckScratch returns the floats of scratch for checks up to a degree.
func CheckScratch(q, degree int) int { return degree * (2*q + 1) * Lift }

// SignFloats returns the floats that SetSigns takes for a block row.
func SignFloats(q int) int {
	run := min(q, signRun)
	return (run + quotient(q, run) - 1) * Lift
}

// SetSigns writes the spectrum (−1)^(u·sum) of the sum that one check must have. It keeps the first
// run of u, and the start of each later run: the others are their products.
func SetSigns(signs []float32, lane int, sum byte) {
	for i := range len(signs) / Lift {
		u := i
		if i >= signRun {
			u = (i - signRun + 1) * signRun
		}
		signs[i*Lift+lane] = float32(1 - bits.OnesCount8(sum&byte(u))%2*2)
	}
}

// Sweep is layered sum-product: each block row in turn replaces its messages, by a Hadamard
// transform over the values. The spectrum of a message is the product of all spectra over the edge's
// own. A message sums to Q.
func (c *Checks) Sweep(state, signs, scratch []float32) {
	signs = signs[:c.rows*SignFloats(c.Q)]
	r := active.Load()
	if r.lanes == 0 || c.rows == 0 {
		c.sweepTwin(state, signs, scratch)
		return
	}
	byField := [...]sweepRoutine{r.sweep2, r.sweep4, r.sweep8, r.sweep16, r.sweep32, r.sweep64, r.sweep128, r.sweep256}
	ahead := 0
	if len(state) > aheadFrom {
		ahead = max(2*mostAhead/c.Q, 1) * int(edgeBytes)
	}
	byField[bits.Len(uint(c.Q))-2](&state[0], &scratch[0], &c.Planes[0], &c.edges[0], &signs[0], c.updates, ahead)
}
