package kernel

import (
	"math/bits"
	"slices"
	"unsafe"
)

const (
	// LeastMessage is the least probability that a check gives a value.
	LeastMessage = 1e-6
	// leastProduct, added to each product of spectra, keeps them clear of denormals.
	leastProduct = 1e-18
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
	// set, Post also includes the Message, and is kept so.
	Post, Message int
	Factors       [2]int
	Merged        bool
	// Lane i of the checks meets lane i XOR Shift of the sections.
	Shift       int
	Coefficient byte
}

// Edge is a Link in the layout that the assembly reads. Its places are in bytes.
type Edge struct {
	post, message   uint32
	factors         [2]uint32
	planes          uint32 // the coefficient's place in Checks.Planes
	lane, laneBytes uint32
	degree          uint32 // of the block row
	merged          uint32
}

// Checks is block rows of Lift parity checks over GF(Q). Its parts are not checked against each other.
type Checks struct {
	Q int
	// Planes[h·Q + u] is the offset in bytes of the plane of the value u/h.
	Planes []int64

	rows  int
	edges []Edge
}

// AddRow appends a block row of one link or more.
func (c *Checks) AddRow(links []Link) {
	place := func(block int) uint32 { return uint32(block * c.Q * planeBytes) }
	for _, l := range links {
		e := Edge{post: place(l.Post), message: place(l.Message), degree: uint32(len(links))}
		e.factors = [2]uint32{place(l.Factors[0]), place(l.Factors[1])}
		e.planes = 8 * uint32(c.Q) * uint32(l.Coefficient)
		e.lane, e.laneBytes = uint32(l.Shift), 0x04040404*uint32(l.Shift&3)
		if l.Merged {
			e.merged = 1
		}
		c.edges = append(c.edges, e)
	}
	c.rows++
	c.edges = slices.Grow(c.edges, mostAhead) // the kernel reads that far
}

// CheckScratch returns the floats of scratch for checks up to a degree.
func CheckScratch(q, degree int) int { return degree * (2*q + 1) * Lift }

// SignFloats returns the floats that SetSigns takes for a block row.
func SignFloats(q int) int {
	run := min(q, signRun)
	return (run + q/run - 1) * Lift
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
// transform over the values. A message sums to Q.
func (c *Checks) Sweep(state, signs, scratch []float32) {
	sameLength(len(signs), c.rows*SignFloats(c.Q))
	r := active.Load()
	if r.lanes == 0 || c.rows == 0 {
		c.sweepTwin(state, signs, scratch)
		return
	}
	byField := [...]sweepRoutine{r.sweep2, r.sweep4, r.sweep8, r.sweep16, r.sweep32, r.sweep64, r.sweep128, r.sweep256}
	ahead := 0
	if len(state) > aheadFrom {
		ahead = max(2*mostAhead/c.Q, 1) * int(unsafe.Sizeof(Edge{}))
	}
	byField[bits.Len(uint(c.Q))-2](&state[0], &scratch[0], &c.Planes[0], &c.edges[0], &signs[0], c.rows, ahead)
}
