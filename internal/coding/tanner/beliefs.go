package tanner

import (
	"bytes"
	"crypto/subtle"
	"math/bits"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Beliefs is the state of sum-product decoding, for one goroutine. Its slices go by slot.
type Beliefs struct {
	// Hard is the likeliest value, Doubt the chance that it is wrong, and Variance that of
	// the section's entries, as Read last found them.
	Hard            []byte
	Doubt, Variance []float32

	graph                          *Graph
	cyclic                         cyclicState
	syndrome, sums                 []byte
	post, messages, signs, scratch []float32
	// With layers: the messages in the order of the checks, and the beliefs that one layer reads.
	layerMessages, copies []float32
}

func resized[T any](x []T, n int, allocate func(int) []T) []T {
	if cap(x) < n {
		return allocate(n)
	}
	return x[:n]
}

func newBytes(n int) []byte { return make([]byte, n) }

// Bind prepares for a graph, and keeps what memory it can. The words to decode are a
// codeword plus the coset, which has a symbol for each slot and may be nil.
func (b *Beliefs) Bind(g *Graph, coset []byte) {
	slots, size := g.Blocks()*lift, g.blockFloats()
	groups := len(g.layers) + len(g.checks.Degrees)
	floats := func(x *[]float32, n int) { *x = resized(*x, n, kernel.Floats) }
	b.graph = g
	b.Hard, b.syndrome = resized(b.Hard, slots, newBytes), resized(b.syndrome, g.Rows(), newBytes)
	floats(&b.Doubt, slots)
	floats(&b.Variance, slots)
	floats(&b.post, g.Blocks()*size)
	floats(&b.messages, g.first[g.Blocks()]*size)
	floats(&b.signs, groups*size)
	floats(&b.scratch, kernel.CheckScratch(g.Field.Size, g.mostDegree))
	floats(&b.layerMessages, g.layerEdges*size)
	floats(&b.copies, min(g.layerEdges, g.mostDegree)*size)
	if g.cyclic != nil {
		b.cyclic.bind(g, coset)
	}
	clear(b.syndrome)
	if coset != nil {
		g.Syndrome(b.syndrome, coset)
	}
	for group := range groups {
		for lane := range lift {
			var sum byte
			if g.layers == nil {
				sum = b.syndrome[group*lift+lane]
			} else if rows := g.layers[group].rows; lane < len(rows) {
				sum = b.syndrome[rows[lane]]
			}
			for u := range g.Field.Size {
				b.signs[group*size+u*lift+lane] = float32(1 - bits.OnesCount8(sum&byte(u))%2*2)
			}
		}
	}
}

// Reset forgets what the checks have said.
func (b *Beliefs) Reset() {
	kernel.Fill(b.messages, 1)
	kernel.Fill(b.layerMessages, 1)
	if b.graph.cyclic != nil {
		b.cyclic.odds.Reset(b.cyclic.rows)
	}
}

// Weigh sets the beliefs of the blocks from first on, by kernel.Alphabet.Weigh.
func (b *Beliefs) Weigh(a *kernel.Alphabet, first int, theta, curvature []float32) {
	g := b.graph
	last, size := first+len(curvature)/lift, g.blockFloats()
	a.Weigh(b.post[first*size:last*size], b.messages[g.first[first]*size:], theta, curvature, g.degrees[first:last])
	if used := g.Sent % lift; used > 0 && first <= g.Sent/lift && g.Sent/lift < last { // an empty slot holds a sure 0
		planes := b.post[g.Sent/lift*size:][:size]
		for v := range g.Field.Size {
			kernel.Fill(planes[v*lift+used:(v+1)*lift], leastBelief)
		}
		kernel.Fill(planes[used:lift], 1)
	}
}

// Sweep updates every check once.
func (b *Beliefs) Sweep() {
	switch {
	case b.graph.cyclic != nil:
		b.cyclic.sweep(b.post, b.messages)
	case b.graph.layers != nil:
		b.sweepLayers()
	default:
		b.graph.checks.Sweep(b.post, b.messages, b.signs, b.scratch)
	}
}

// Read writes the means of the blocks from first on, in planes, and their Hard, Doubt and Variance.
func (b *Beliefs) Read(a *kernel.Alphabet, first int, mean []float32) {
	start, q := first*lift, b.graph.Field.Size
	end := start + len(mean)/a.Entries()
	a.Moments(mean, b.Variance[start:end], b.Doubt[start:end], b.Hard[start:end], b.post[start*q:end*q])
}

// Satisfied reports whether Hard meets every check.
func (b *Beliefs) Satisfied() bool {
	b.clearEmptySlots()
	return b.graph.hasSyndrome(b.Hard, b.syndrome)
}

// Posterior writes the probability of each value XOR mask of a slot. None is below 2^−50.
func (b *Beliefs) Posterior(dst []float32, slot int, mask byte) {
	p, total := b.post[slot/lift*b.graph.blockFloats()+slot%lift:], float32(0)
	for v := range dst {
		dst[v] = p[(v^int(mask))*lift]
		total += dst[v]
	}
	for v := range dst {
		dst[v] = max(dst[v]/total, 0x1p-50)
	}
}

// belief returns that of a slot's value, up to a factor for the slot.
func (b *Beliefs) belief(slot int, value byte) float32 {
	return b.post[slot/lift*b.graph.blockFloats()+int(value)*lift+slot%lift]
}

// mismatch writes by how much Hard misses each check.
func (b *Beliefs) mismatch(dst []byte) {
	b.clearEmptySlots()
	b.graph.Syndrome(dst, b.Hard)
	subtle.XORBytes(dst, dst, b.syndrome)
}

func (b *Beliefs) clearEmptySlots() { clear(b.Hard[b.graph.Sent : (b.graph.Sent+lift-1)/lift*lift]) }

// Failed returns the number of checks that Hard misses.
func (b *Beliefs) Failed() int {
	b.sums = resized(b.sums, b.graph.Rows(), newBytes)
	b.mismatch(b.sums)
	return len(b.sums) - bytes.Count(b.sums, []byte{0})
}
