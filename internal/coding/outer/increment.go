package outer

import (
	"cmp"
	"slices"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Increment describes a later transmission. Each of its sections is a sum of symbols of the first
// transmission, and is in no other check. Its drawing is part of the codebook (docs/codebook.md).
type Increment struct {
	// Operator mixes its sections.
	Operator *coupling.Operator
	// Terms is the mean number of symbols in a sum, in sixteenths.
	Terms int
	// Seed selects the sums and the masks.
	Seed uint64
}

// hubShare is one over the share of the symbols that are hubs. One term of each sum is a hub, so
// the hubs are soon known, and then cost the other terms nothing.
const hubShare = 16

// Extended returns the code with some increments. The code itself must have none, and one block
// column that is interleaved, with no punctured symbol.
func (c *Code) Extended(increments []Increment) (*Code, error) {
	e := *c
	e.encoders, e.masks, e.starts = new(kernel.Pool[encoder]), nil, []int{0}
	operators := []*coupling.Operator{c.operator}
	for _, increment := range increments {
		slots := (increment.Operator.Sections + lift - 1) / lift * lift
		for _, mask := range c.alphabet.Masks(increment.Seed, slots) {
			e.masks = append(e.masks, byte(mask))
		}
		operators, e.starts = append(operators, increment.Operator), append(e.starts, e.added)
		e.added += slots
	}
	e.operator, e.masks, e.starts[0] = coupling.Stack(operators...), append(e.masks, c.masks...), e.added
	e.message = make([]int32, len(c.message))
	for i, slot := range c.message {
		e.message[i] = slot + int32(e.added)
	}

	// The added slots come first, since only the last block of a lifted graph may be short.
	b := rowBuilder{first: c.graph, added: e.added, starts: []int32{0}}
	hubs := c.hubs()
	for _, increment := range increments {
		b.addIncrement(increment, hubs)
	}
	for i := range c.graph.Rows() {
		for _, edge := range c.graph.Row(i) {
			b.edges = append(b.edges, tanner.Edge{Column: edge.Column + int32(e.added), Value: edge.Value})
		}
		b.endRow()
	}
	var err error
	e.graph, err = tanner.New(c.graph.Field, e.added+c.graph.Columns, b.starts, b.edges, nil)
	return &e, err
}

// hubs returns the blocks with the most edges, and of those the first.
func (c *Code) hubs() []int {
	weights, blocks := make([]int, c.graph.Blocks()), make([]int, c.graph.Blocks())
	for i := range c.graph.Rows() {
		for _, edge := range c.graph.Row(i) {
			weights[edge.Column/lift]++
		}
	}
	for block := range blocks {
		blocks[block] = block
	}
	slices.SortStableFunc(blocks, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
	return blocks[:(len(blocks)+hubShare-1)/hubShare]
}

// rowBuilder collects the rows of an extended graph.
type rowBuilder struct {
	first  *tanner.Graph
	added  int
	starts []int32
	edges  []tanner.Edge
	// queue has the blocks that have had the fewest turns as a term.
	queue []uint32
}

func (b *rowBuilder) endRow() { b.starts = append(b.starts, int32(len(b.edges))) }

// term joins lane i of a block of sums to lane i XOR shift of a block of symbols.
type term struct {
	block, shift int
	value        byte
}

func (b *rowBuilder) addIncrement(increment Increment, hubs []int) {
	stream := random.New(increment.Seed, random.Graph, 0)
	for i := 0; i*lift < increment.Operator.Sections; i++ {
		count := min(((i+1)*increment.Terms+8)/16-(i*increment.Terms+8)/16, b.first.Blocks())
		var terms []term
		block := hubs[(len(b.starts)-1)/lift%len(hubs)]
		if count == 1 {
			block = b.nextBlock(&stream, nil)
		}
		for {
			shift := stream.Below(lift)
			terms = append(terms, term{block, shift, byte(1 + stream.Below(b.first.Field.Size-1))})
			if len(terms) == count {
				break
			}
			block = b.nextBlock(&stream, terms)
		}
		b.addBlockRow(terms)
	}
}

// nextBlock takes the blocks in shuffled rounds, and passes over those that the sum has already.
func (b *rowBuilder) nextBlock(stream *random.Stream, terms []term) int {
	for {
		if len(b.queue) == 0 {
			b.queue = stream.Permutation(b.first.Blocks())
		}
		block := int(b.queue[0])
		b.queue = b.queue[1:]
		if !slices.ContainsFunc(terms, func(t term) bool { return t.block == block }) {
			return block
		}
	}
}

func (b *rowBuilder) addBlockRow(terms []term) {
	slices.SortFunc(terms, func(x, y term) int { return x.block - y.block })
	for lane := range lift {
		b.edges = append(b.edges, tanner.Edge{Column: int32(len(b.starts) - 1), Value: 1})
		for _, t := range terms {
			if column := t.block*lift + (lane ^ t.shift); column < b.first.Columns {
				b.edges = append(b.edges, tanner.Edge{Column: int32(b.added + column), Value: t.value})
			}
		}
		b.endRow()
	}
}
