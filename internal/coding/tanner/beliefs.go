package tanner

import (
	"bytes"
	"crypto/subtle"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Beliefs is the state of sum-product decoding, for one goroutine. Its slices go by slot.
type Beliefs struct {
	// Hard is the likeliest value, Doubt the chance that it is wrong, and Variance that of
	// the section's entries, as Read last found them.
	Hard            []byte
	Doubt, Variance []float32

	graph          *Graph
	cyclic         cyclicState
	syndrome, sums []byte
	blockSums      [lift]byte
	// state is as the graph's layout says, and post and messages are parts of it.
	state, post, messages []float32
	// packed, if set, takes the place of those.
	packed *packedState
	// rows is the state of a rowwise graph. Its post then only passes the beliefs to and from there.
	rows []float32
	// orderedSyndrome has the sums in the order of its checks.
	orderedSyndrome []byte
	// layerState is that of one layer: ones, copies of the beliefs that it reads, and its messages.
	layerState     []float32
	signs, scratch []float32
	// swept says that the messages are no longer all 1.
	swept bool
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
	size := g.blockFloats()
	b.packed = nil
	b.state = resized(b.state, (firstPost+g.Blocks()+g.messages)*size, kernel.Floats)
	kernel.Fill(b.state[:size], 1)
	b.post, b.messages = b.state[firstPost*size:][:g.Blocks()*size], b.state[(firstPost+g.Blocks())*size:]
	b.bindGraph(g, coset)
}

// BindPacked is Bind with a third of the memory, and messages that are right to 1%. The graph must be
// lifted. Weigh must then be given all blocks at once, and keeps its slices.
func (b *Beliefs) BindPacked(g *Graph, coset []byte) {
	if b.packed == nil {
		b.packed = new(packedState)
	}
	b.packed.bind(g)
	b.bindGraph(g, coset)
}

func (b *Beliefs) bindGraph(g *Graph, coset []byte) {
	slots, size := g.Blocks()*lift, g.blockFloats()
	b.graph = g
	b.Hard, b.syndrome = resized(b.Hard, slots, newBytes), resized(b.syndrome, g.Rows(), newBytes)
	b.Doubt, b.Variance = resized(b.Doubt, slots, kernel.Floats), resized(b.Variance, slots, kernel.Floats)
	b.scratch = resized(b.scratch, kernel.CheckScratch(g.Field.Size, g.mostDegree), kernel.Floats)
	if g.rowwise != nil {
		b.rows = resized(b.rows, g.rowwise.StateFloats(), kernel.Floats)
		b.scratch = resized(b.scratch, g.rowwise.ScratchFloats(), kernel.Floats)
	}
	if g.layers != nil {
		b.layerState = resized(b.layerState, (firstPost+2*g.mostDegree)*size, kernel.Floats)
		kernel.Fill(b.layerState[:size], 1)
	}
	if g.cyclic != nil {
		b.cyclic.bind(g, coset)
	}
	clear(b.syndrome)
	if coset != nil {
		g.Syndrome(b.syndrome, coset)
	}
	b.setSigns()
}

// setSigns gives the kernel the sum that each check must have.
func (b *Beliefs) setSigns() {
	g := b.graph
	b.orderedSyndrome = b.orderedSyndrome[:0]
	for _, row := range g.rowOrder {
		b.orderedSyndrome = append(b.orderedSyndrome, b.syndrome[row])
	}
	groups, each := len(g.layers)+len(g.rowDegrees), kernel.SignFloats(g.Field.Size)
	b.signs = resized(b.signs, groups*each, kernel.Floats)
	for group := range groups {
		for lane := range lift {
			var sum byte
			if g.layers == nil {
				sum = b.syndrome[group*lift+lane]
			} else if rows := g.layers[group].rows; lane < len(rows) {
				sum = b.syndrome[rows[lane]]
			}
			kernel.SetSigns(b.signs[group*each:][:each], lane, sum)
		}
	}
}

// Reset forgets what the checks have said.
func (b *Beliefs) Reset() {
	b.swept = false
	if b.packed != nil {
		b.packed.reset()
		return
	}
	kernel.Fill(b.messages, 1)
	if b.graph.cyclic != nil {
		b.cyclic.reset()
	}
	if b.graph.rowwise != nil {
		b.graph.rowwise.Reset(b.rows)
	}
}

// leastLikelihood stands for a value that is ruled out.
const leastLikelihood = 0x1p-50

// Weigh sets the beliefs of the blocks from first on, by kernel.Alphabet.Weigh.
func (b *Beliefs) Weigh(a *kernel.Alphabet, first int, theta, curvature []float32) {
	if p := b.packed; p != nil {
		p.alphabet, p.theta, p.curvature, p.inWork = a, theta, curvature, -1
		return
	}
	g := b.graph
	last, size := first+len(curvature)/lift, g.blockFloats()
	messages := b.messages[g.mergedBefore[first]*size:]
	a.Weigh(b.post[first*size:last*size], messages, theta, curvature, g.mergedDegrees[first:last])
	if block := g.Sent / lift; first <= block && block < last {
		g.fillEmptySlots(b.post[block*size:][:size])
	}
	if g.rowwise != nil {
		g.rowwise.Load(b.rows, first, b.post[first*size:last*size])
	}
}

// fillEmptySlots gives a sure 0 to those in the last block that is sent.
func (g *Graph) fillEmptySlots(planes []float32) {
	used := g.Sent % lift
	if used == 0 {
		return
	}
	for lane := used; lane < lift; lane++ {
		planes[lane] = 1
		for i := lane + lift; i < len(planes); i += lift {
			planes[i] = leastLikelihood
		}
	}
}

// Sweep updates every check once.
func (b *Beliefs) Sweep() {
	b.swept = true
	switch {
	case b.packed != nil:
		b.packed.update(b.graph.sweepVisits(), b.signs, b.scratch)
	case b.graph.cyclic != nil:
		b.cyclic.sweep(b.post, b.messages)
	case b.graph.rowwise != nil:
		b.graph.rowwise.Sweep(b.rows, b.scratch, b.orderedSyndrome)
	case b.graph.layers != nil:
		b.sweepLayers()
	default:
		b.graph.checks.Sweep(b.state, b.signs, b.scratch)
	}
}

// RoundTrip updates every message once or twice, in a better order than two Sweeps. The graph must have one.
func (b *Beliefs) RoundTrip() {
	b.swept = true
	if b.packed != nil {
		b.packed.update(b.graph.tripVisits(), b.signs, b.scratch)
		return
	}
	b.graph.roundTrip().Sweep(b.state, b.signs, b.scratch)
}

// Read writes the means of the blocks from first on, in planes, and their Hard, Doubt and Variance.
func (b *Beliefs) Read(a *kernel.Alphabet, first int, mean []float32) {
	if b.packed != nil {
		b.readPacked(a, first, mean)
		return
	}
	last, post := first+a.Blocks(mean), (firstPost+first)*b.graph.blockFloats()
	start, end := first*lift, last*lift
	if b.graph.rowwise != nil {
		b.graph.rowwise.Store(b.state[post:][:(last-first)*b.graph.blockFloats()], b.rows, first)
	}
	factors := b.graph.factors[first:last]
	if !b.swept {
		factors = b.graph.noFactors[first:last]
	}
	a.Moments(mean, b.Variance[start:end], b.Doubt[start:end], b.Hard[start:end], b.state, post, factors)
}

// Satisfied reports whether Hard meets every check.
func (b *Beliefs) Satisfied() bool {
	b.clearEmptySlots()
	return b.graph.hasSyndrome(b.Hard, b.syndrome, &b.blockSums)
}

// Posterior writes the probability of each value XOR mask of a slot. None is below 2^−50.
func (b *Beliefs) Posterior(dst []float32, slot int, mask byte) {
	b.Belief(dst, slot)
	var total float32
	for v := range dst {
		if other := v ^ int(mask); other > v {
			dst[v], dst[other] = dst[other], dst[v]
		}
		total += dst[v]
	}
	for v := range dst {
		dst[v] = max(dst[v]/total, 0x1p-50)
	}
}

// Belief writes that of each value of a slot, up to a factor.
func (b *Beliefs) Belief(dst []float32, slot int) {
	g, block, lane := b.graph, slot/lift, slot%lift
	switch {
	case g.rowwise != nil:
		g.rowwise.Belief(dst, b.rows, slot)
	case b.packed != nil:
		planes := b.packed.posterior(block)
		for v := range dst {
			dst[v] = planes[v*lift+lane]
		}
	default:
		g.factors[block].Products(dst, b.state, (firstPost+block)*g.blockFloats()+lane)
	}
}

// Mismatch writes by how much Hard misses each check.
func (b *Beliefs) Mismatch(dst []byte) {
	b.clearEmptySlots()
	b.graph.Syndrome(dst, b.Hard)
	subtle.XORBytes(dst, dst, b.syndrome)
}

func (b *Beliefs) clearEmptySlots() { clear(b.Hard[b.graph.Sent : (b.graph.Sent+lift-1)/lift*lift]) }

// Failed returns the number of checks that Hard misses.
func (b *Beliefs) Failed() int {
	b.sums = resized(b.sums, b.graph.Rows(), newBytes)
	b.Mismatch(b.sums)
	return len(b.sums) - bytes.Count(b.sums, []byte{0})
}
