package tanner

import "github.com/sparcsim/sparc/internal/kernel"

// Copies returns the graph of 16 words of g, one in each lane: column j of g is block j. It is lifted.
// g has no punctured column and no empty row.
func (g *Graph) Copies() (*Graph, error) {
	starts, edges := []int32{0}, make([]Edge, 0, lift*len(g.edges))
	for row := range g.Rows() {
		for lane := range int32(lift) {
			for _, e := range g.Row(row) {
				edges = append(edges, Edge{e.Column*lift + lane, e.Value})
			}
			starts = append(starts, int32(len(edges)))
		}
	}
	return New(g.Field, lift*g.Columns, starts, edges, nil)
}

// Likelihoods returns the planes that Weigh has set for all blocks, if no column has more than three checks.
func (b *Beliefs) Likelihoods() []float32 { return b.post }

// RuleOut takes the likelihood from the values of a block from first on, until the next Weigh.
func (b *Beliefs) RuleOut(block, first int) {
	size := b.graph.blockFloats()
	kernel.Fill(b.post[block*size:][first*lift:size], leastLikelihood)
}

// ResetLane forgets what the checks have said in one lane of a graph of Copies.
func (b *Beliefs) ResetLane(lane int) {
	for i := lane; i < len(b.messages); i += lift {
		b.messages[i] = 1
	}
}

// TakeLane replaces what they have said by that of a lane of other beliefs on the same graph.
func (b *Beliefs) TakeLane(lane int, other *Beliefs, otherLane int) {
	for i := 0; i < len(b.messages); i += lift {
		b.messages[i+lane] = other.messages[i+otherLane]
	}
	b.swept = b.swept || other.swept
}
