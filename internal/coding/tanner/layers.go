package tanner

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// layer is up to 16 checks of a graph without structure. Their beliefs are copied side by side,
// so that the kernel of a lifted graph can update them.
type layer struct {
	rows []int32
	// links has an entry for each value of each edge.
	links []link
	// heavy lists the first beliefs of the columns with so many messages that their product could leave float32.
	heavy []int32
	// checks is one block row, whose edge j reads block j of the copies with no shift.
	checks kernel.Checks
	degree int
}

// link has the places of one value of an edge: among the beliefs, their messages and the layer's copies.
type link struct{ post, message, copy uint32 }

// layerOrder groups rows of like weight, and otherwise keeps their order. It leaves out empty ones.
func (g *Graph) layerOrder() (order []int32) {
	for i := range g.Rows() {
		if len(g.Row(i)) > 0 {
			order = append(order, int32(i))
		}
	}
	slices.SortStableFunc(order, func(a, b int32) int { return len(g.Row(int(a))) - len(g.Row(int(b))) })
	return order
}

func (g *Graph) makeLayers() {
	order := g.layerOrder()
	for _, i := range order {
		g.mostDegree = max(g.mostDegree, len(g.Row(int(i))))
	}
	used := make([]int, g.Blocks()*lift)
	for rows := range slices.Chunk(order, lift) {
		l := layer{rows: rows, checks: g.checks, degree: len(g.Row(int(rows[len(rows)-1])))}
		var links []kernel.Link
		for j := range l.degree {
			post := firstPost + j
			links = append(links, kernel.Link{Post: post, Message: post + g.mostDegree, Coefficient: 1})
			for lane, i := range rows {
				if row := g.Row(int(i)); j < len(row) {
					l.addEdge(g, row[j], j*g.blockFloats()+lane, used)
				}
			}
		}
		l.checks.AddRow(0, links)
		g.layers = append(g.layers, l)
	}
}

// addEdge takes the next message of the edge's slot. used counts those that are taken.
func (l *layer) addEdge(g *Graph, e Edge, copy int, used []int) {
	slot, size := g.Slot(int(e.Column)), g.blockFloats()
	block, lane := slot/lift, slot%lift
	post, message := block*size+lane, (g.first[block]+used[slot])*size+lane
	used[slot]++
	for v, u := range g.Field.Times[e.Value][:g.Field.Size] {
		l.links = append(l.links, link{uint32(post + v*lift), uint32(message + v*lift), uint32(copy + int(u)*lift)})
	}
	if g.degrees[block] > 3 {
		l.heavy = append(l.heavy, int32(post))
	}
}

// leastBelief keeps a belief clear of denormals.
const leastBelief = 0x1p-80

// sweepLayers is kernel.Checks.Sweep for a graph that is not lifted. Checks of one layer
// that share a section all read it before any of them writes.
func (b *Beliefs) sweepLayers() {
	g := b.graph
	q, size, signFloats := g.Field.Size, g.blockFloats(), kernel.SignFloats(g.Field.Size)
	fresh := b.layerState[(firstPost+g.mostDegree)*size:]
	for i := range g.layers {
		l := &g.layers[i]
		copies := b.layerState[firstPost*size:][:l.degree*size]
		if len(l.links) < len(copies) { // a missing edge adds a sure 0
			kernel.Fill(copies, leastBelief)
			for j := range l.degree {
				kernel.Fill(copies[j*size:][:lift], 1)
			}
		}
		gather(copies, b.post, b.messages, l.links)
		l.checks.Sweep(b.layerState, b.signs[i*signFloats:][:signFloats], b.scratch)
		absorb(b.post, b.messages, fresh, l.links)
		for _, first := range l.heavy {
			kernel.Normalise(b.post[first:], q)
		}
	}
}

// gather and absorb are not inlined, which keeps their slices in registers.
//
//go:noinline
func gather(copies, post, messages []float32, links []link) {
	for _, l := range links {
		copies[l.copy] = post[l.post] / messages[l.message]
	}
}

// absorb replaces each old message in a belief by the fresh one.
//
//go:noinline
func absorb(post, messages, fresh []float32, links []link) {
	for _, l := range links {
		next := fresh[l.copy]
		post[l.post] = post[l.post]*(next/messages[l.message]) + leastBelief
		messages[l.message] = next
	}
}
