package tanner

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// suitsSerial reports a graph without structure whose checks kernel.Serial can take one by one. Short tuned
// codes are of that kind.
func (g *Graph) suitsSerial() bool {
	for i := range g.Rows() {
		if len(g.Row(i)) == 0 {
			return false
		}
	}
	return g.Rows() > 0 && kernel.HasSerial(g.Field.Size) && slices.Max(g.degrees) <= kernel.SerialDegree
}

func (g *Graph) makeSerial() {
	g.placeMessages(mostSeparate)
	g.messages, g.factors = 0, g.noFactors // the kernel keeps its messages in rows
	g.serial = kernel.NewSerial(g.Field.Size, g.Blocks()*lift, &g.Field.Times)
	for i := range g.Rows() {
		var slots []int
		var coefficients []byte
		for _, e := range g.Row(i) {
			slots, coefficients = append(slots, g.Slot(int(e.Column))), append(coefficients, e.Value)
		}
		g.serial.AddCheck(slots, coefficients)
	}
}
