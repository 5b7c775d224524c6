package tanner

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// layer is up to 16 checks of any graph, which the kernels update side by side.
type layer struct {
	rows   []int32
	degree int // the most of any row
	edges  []laneEdge
}

// laneEdge has the offsets, in floats, of an edge's first planes.
type laneEdge struct {
	post, message, scratch int32
	value                  byte
}

// makeLayers groups rows of like weight, and otherwise keeps their order.
func (g *Graph) makeLayers() {
	var order []int32
	for i := range g.Rows() {
		if len(g.Row(i)) > 0 {
			order = append(order, int32(i))
		}
	}
	slices.SortStableFunc(order, func(a, b int32) int { return len(g.Row(int(a))) - len(g.Row(int(b))) })
	used, size := make([]int32, g.Blocks()*lift), g.blockFloats()
	for rows := range slices.Chunk(order, lift) {
		l := layer{rows: rows, degree: len(g.Row(int(rows[len(rows)-1])))}
		for j := range l.degree {
			for lane, i := range rows {
				if row := g.Row(int(i)); j < len(row) {
					slot := g.Slot(int(row[j].Column))
					l.edges = append(l.edges, laneEdge{int32(slot/lift*size + slot%lift),
						int32((g.first[slot/lift]+int(used[slot]))*size + slot%lift), int32(j*size + lane), row[j].Value})
					used[slot]++
				}
			}
		}
		g.layers, g.mostDegree = append(g.layers, l), l.degree
	}
}

// sweepLayers is kernel.Checks.Sweep for a graph that is not lifted. Checks of one layer
// that share a section all read it before any of them writes.
func (b *Beliefs) sweepLayers() {
	g := b.graph
	q, size, floor := g.Field.Size, g.blockFloats(), kernel.LeastMessage*float32(g.Field.Size)
	for i, l := range g.layers {
		in, out := b.scratch[:l.degree*size], b.scratch[l.degree*size:][:l.degree*size]
		if len(l.edges) < l.degree*lift { // a missing edge adds a sure 0
			clear(in)
			for j := range l.degree {
				kernel.Fill(in[j*size:][:lift], 1)
			}
		}
		for _, e := range l.edges {
			post, message, terms := b.post[e.post:], b.messages[e.message:], in[e.scratch:]
			for v, u := range g.Field.Times[e.value][:q] {
				terms[int(u)*lift] = post[v*lift] / message[v*lift]
			}
			kernel.Normalise(terms, q)
		}
		kernel.Convolve(out, in, b.signs[i*size:][:size])
		for _, e := range l.edges {
			post, message, terms := b.post[e.post:], b.messages[e.message:], out[e.scratch:]
			for v, u := range g.Field.Times[e.value][:q] {
				next := terms[int(u)*lift]
				if next < floor {
					next = floor
				}
				post[v*lift] *= next / message[v*lift]
				message[v*lift] = next
			}
			kernel.Normalise(post, q)
		}
	}
}
