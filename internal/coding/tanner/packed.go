package tanner

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// A long frame of a large field can do with a third of the state: its messages in 16 bits, and no likelihoods,
// which it computes again whenever it needs them. That costs little time once the state outgrows the cache.

const (
	// leastPackedField has blocks that are long enough for a call of a kernel to cost little.
	leastPackedField = 16
	// leastPackedFloats is a state that outgrows any cache.
	leastPackedFloats = 1 << 24
)

// PacksWell reports whether BindPacked is the better choice for a lifted graph of some size.
func PacksWell(fieldSize, columns, edges int) bool {
	return fieldSize >= leastPackedField && fieldSize*(columns+edges) >= leastPackedFloats
}

// PacksWell is that function for this graph.
func (g *Graph) PacksWell() bool {
	return g.IsLifted() && PacksWell(g.Field.Size, g.Columns, len(g.edges))
}

// packedState takes the place of the state of Beliefs.
type packedState struct {
	graph    *Graph
	messages []uint32 // in the order of the graph's layout
	// These are what Weigh was last given.
	alphabet         *kernel.Alphabet
	theta, curvature []float32

	// work is a state for the kernels: a block of ones, a posterior, and two blocks for each link of a row.
	work, unpacked []float32
	// inWork is the block whose posterior that is, or −1.
	inWork int
	links  []kernel.Link
	row    kernel.Checks
	degree [1]int64
}

const workPost, workLinks = firstPost, firstPost + 1

func (p *packedState) bind(g *Graph) {
	size := g.blockFloats()
	p.graph, p.row = g, kernel.Checks{Q: g.checks.Q, Planes: g.checks.Planes}
	p.messages = resized(p.messages, g.messages*size/2, kernel.Array[uint32])
	p.work = resized(p.work, (workLinks+2*g.mostDegree)*size, kernel.Floats)
	p.unpacked = resized(p.unpacked, int(slices.Max(g.degrees))*size, kernel.Floats)
	kernel.Fill(p.workBlock(onesBlock), 1)
}

func (p *packedState) workBlock(i int) []float32 {
	size := p.graph.blockFloats()
	return p.work[i*size:][:size]
}

// message returns the words of a block that the graph's layout has at some place.
func (p *packedState) message(place int) []uint32 {
	words := p.graph.blockFloats() / 2
	return p.messages[(place-firstPost-p.graph.Blocks())*words:][:words]
}

func (p *packedState) reset() {
	p.inWork = -1
	for i := range p.messages {
		p.messages[i] = kernel.PackedOnes
	}
}

// weigh writes a block's likelihoods times all its messages, but for any at the place except.
func (p *packedState) weigh(dst []float32, block, except int) {
	g, count := p.graph, 0
	for i := range int(g.degrees[block]) {
		if place := g.messageBlock(block, i); place != except {
			kernel.Unpack(p.unpacked[count*len(dst):][:len(dst)], p.message(place))
			count++
		}
	}
	entries := p.alphabet.Entries() * lift
	p.degree[0] = int64(count)
	p.alphabet.Weigh(dst, p.unpacked, p.theta[block*entries:][:entries], p.curvature[block*lift:][:lift], p.degree[:])
	if block == g.Sent/lift {
		g.fillEmptySlots(dst)
	}
}

// posterior returns that of a block, until the next call.
func (p *packedState) posterior(block int) []float32 {
	if block != p.inWork {
		p.weigh(p.workBlock(workPost), block, -1)
		p.inWork = block
	}
	return p.workBlock(workPost)
}

// update lets the kernel do each visit on copies of its blocks.
func (p *packedState) update(visits []visit, signs, scratch []float32) {
	p.inWork = -1
	for _, v := range visits {
		p.links = p.links[:0]
		for j, l := range v.links {
			own := workLinks + 2*j
			p.links = append(p.links,
				kernel.Link{Post: own, Message: own + 1, Shift: l.Shift, Coefficient: l.Coefficient, Kept: l.Kept})
		}
		p.row.Clear()
		p.row.AddRow(v.row, p.links)
		for j, l := range v.links {
			if p.row.Reads(j) {
				p.weigh(p.workBlock(p.links[j].Post), l.Post-firstPost, l.Message)
			}
		}
		p.row.Sweep(p.work, signs, scratch)
		for j, l := range v.links {
			if !l.Kept {
				kernel.Pack(p.message(l.Message), p.workBlock(p.links[j].Message))
			}
		}
	}
}

func (b *Beliefs) readPacked(a *kernel.Alphabet, first int, mean []float32) {
	entries, none := a.Entries()*lift, []kernel.Factors{kernel.FactorsOf(b.graph.Field.Size, workPost, [3]int{})}
	for block := first; len(mean) > 0; block, mean = block+1, mean[entries:] {
		b.packed.posterior(block)
		start, end := block*lift, (block+1)*lift
		a.Moments(mean[:entries], b.Variance[start:end], b.Doubt[start:end], b.Hard[start:end],
			b.packed.work, workPost*b.graph.blockFloats(), none)
	}
}
