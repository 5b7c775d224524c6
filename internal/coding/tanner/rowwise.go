package tanner

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// suitsRowwise reports a graph without structure whose layers kernel.Rowwise can take, which saves the copies that
// others need. Short tuned codes are of that kind.
func (g *Graph) suitsRowwise() bool {
	return len(g.edges) > 0 && kernel.HasRowwise(g.Field.Size) && slices.Max(g.degrees) <= kernel.RowwiseDegree
}

func (g *Graph) makeRowwise() {
	g.placeMessages(mostSeparate)
	g.messages, g.factors = 0, g.noFactors // the kernel keeps its messages in rows
	g.rowwise = kernel.NewRowwise(g.Field.Size, g.Blocks()*lift, &g.Field.Times)
	g.rowOrder = g.layerOrder()
	for _, i := range g.rowOrder {
		var slots []int
		var coefficients []byte
		for _, e := range g.Row(int(i)) {
			slots, coefficients = append(slots, g.Slot(int(e.Column))), append(coefficients, e.Value)
		}
		g.rowwise.AddCheck(slots, coefficients)
	}
}
