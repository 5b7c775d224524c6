package tanner

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// layer is up to 16 checks of a graph without structure. Their beliefs are copied side by side,
// so that the kernel of a lifted graph can update them.
type layer struct {
	rows  []int32
	edges []laneEdge
	// checks is one block row, whose edge j joins block j of the copies with no shift.
	checks kernel.Checks
	// first is the number of blocks of messages that the earlier layers have.
	first int
}

// laneEdge has the offsets, in floats, of an edge's first planes.
type laneEdge struct {
	post, message, copy int32
	value               byte
	// heavy marks a column with so many messages that their product could leave float32.
	heavy bool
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
	used := make([]int, g.Blocks()*lift)
	for rows := range slices.Chunk(order, lift) {
		g.mostDegree = len(g.Row(int(rows[len(rows)-1])))
		l := layer{rows: rows, checks: g.checks, first: g.layerEdges}
		l.checks.Degrees = []int64{int64(g.mostDegree)}
		for j := range g.mostDegree {
			l.checks.Edges = append(l.checks.Edges, kernel.NewEdge(g.Field.Size, j, j, 0, 1))
			for lane, i := range rows {
				if row := g.Row(int(i)); j < len(row) {
					l.edges = append(l.edges, g.newLaneEdge(row[j], j*g.blockFloats()+lane, used))
				}
			}
		}
		g.layers = append(g.layers, l)
		g.layerEdges += g.mostDegree
	}
}

// newLaneEdge takes the next message of the edge's slot. used counts those that are taken.
func (g *Graph) newLaneEdge(e Edge, copy int, used []int) laneEdge {
	slot, size := g.Slot(int(e.Column)), g.blockFloats()
	block, lane := slot/lift, slot%lift
	message := (g.first[block]+used[slot])*size + lane
	used[slot]++
	return laneEdge{int32(block*size + lane), int32(message), int32(copy), e.Value, g.degrees[block] > 3}
}

// leastBelief keeps a belief clear of denormals.
const leastBelief = 0x1p-80

// sweepLayers is kernel.Checks.Sweep for a graph that is not lifted. Checks of one layer
// that share a section all read it before any of them writes.
func (b *Beliefs) sweepLayers() {
	g := b.graph
	q, size := g.Field.Size, g.blockFloats()
	for i := range g.layers {
		l := &g.layers[i]
		degree := len(l.checks.Edges)
		copies, fresh := b.copies[:degree*size], b.layerMessages[l.first*size:][:degree*size]
		if len(l.edges) < degree*lift { // a missing edge adds a sure 0
			kernel.Fill(copies, leastBelief)
			for j := range degree {
				kernel.Fill(copies[j*size:][:lift], 1)
			}
		}
		for _, e := range l.edges {
			post, terms := b.post[e.post:], copies[e.copy:]
			for v, u := range g.Field.Times[e.value][:q] {
				terms[int(u)*lift] = post[v*lift]
			}
		}
		l.checks.Sweep(copies, fresh, b.signs[i*size:][:size], b.scratch)
		for _, e := range l.edges {
			post, terms := b.post[e.post:], fresh[e.copy:]
			message := b.messages[e.message:]
			for v, u := range g.Field.Times[e.value][:q] {
				next := terms[int(u)*lift]
				belief := post[v*lift] * (next / message[v*lift])
				if belief < leastBelief {
					belief = leastBelief
				}
				post[v*lift], message[v*lift] = belief, next
			}
			if e.heavy {
				kernel.Normalise(post, q)
			}
		}
	}
}
