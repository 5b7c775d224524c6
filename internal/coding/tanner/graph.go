// Package tanner is belief propagation on the graph of a parity-check matrix, laid out
// for the vector kernels. Package ldpc and the outer code's denoiser both stand on it.
package tanner

import (
	"fmt"
	"slices"
	"sync"

	"github.com/sparcsim/sparc/internal/galois"
	"github.com/sparcsim/sparc/internal/kernel"
)

const lift = kernel.Lift

// Edge is a non-zero of a row.
type Edge struct {
	Column int32
	Value  byte
}

// Graph is a sparse matrix over a field. It is immutable.
//
// Each column has a slot: a lane of a block. The columns that are sent come first, in
// order, and the punctured ones start a new block.
type Graph struct {
	Field   *galois.Field
	Columns int
	// Sent is the number of columns that are not punctured.
	Sent int

	starts []int32 // each row's first edge
	edges  []Edge
	// slotEdges has slots in place of columns.
	slotEdges []Edge
	slots     []int32 // by column, or nil if none is punctured
	degrees   []int64 // by block: the most of any lane
	layout

	// A graph that is lifted by XOR has blocks, a cyclic one has cyclic, and any other rowwise or layers.
	cyclic     *Cyclic
	blocks     []kernel.Term
	products   kernel.Products
	rowDegrees []int
	checks     kernel.Checks
	rowwise    *kernel.Rowwise
	rowOrder   []int32 // that of rowwise
	layers     []layer
	mostDegree int

	columnIndex func() columnIndex
	roundTrip   func() *kernel.Checks
	// A packed state takes its schedules as visits.
	sweepVisits, tripVisits func() []visit
}

// Handle lets the project's packages reach the graph of a public type that embeds it,
// and exports nothing there.
type Handle struct{ graph *Graph }

// HandleOf wraps a graph.
func HandleOf(g *Graph) Handle { return Handle{g} }

func (h Handle) unwrap() *Graph { return h.graph }

// Of returns the graph in a Handle.
func Of(holder interface{ unwrap() *Graph }) *Graph { return holder.unwrap() }

// maxFloats limits the messages of a graph to 4 GiB.
const maxFloats = 1 << 30

// New takes row i to be edges[starts[i]:starts[i+1]]. punctured may be nil.
func New(field *galois.Field, columns int, starts []int32, edges []Edge, punctured []bool) (*Graph, error) {
	g := &Graph{Field: field, Columns: columns, Sent: columns, starts: starts, edges: edges}
	g.columnIndex = sync.OnceValue(g.indexColumns)
	g.roundTrip = sync.OnceValue(func() *kernel.Checks { return g.checksOf(g.planRoundTrip()) })
	g.sweepVisits, g.tripVisits = sync.OnceValue(g.planSweep), sync.OnceValue(g.planRoundTrip)
	slots := g.placeColumns(punctured)
	g.slotEdges = edges
	if g.slots != nil {
		g.slotEdges = slices.Clone(edges)
		for i, e := range edges {
			g.slotEdges[i].Column = g.slots[e.Column]
		}
	}
	g.degrees = make([]int64, (slots+lift-1)/lift)
	weights := make([]int32, slots)
	for _, e := range edges {
		slot := g.Slot(int(e.Column))
		weights[slot]++
		g.degrees[slot/lift] = max(g.degrees[slot/lift], int64(weights[slot]))
	}
	blocks := int64(1 + g.Blocks())
	for _, degree := range g.degrees {
		blocks += degree
	}
	if floats := blocks * int64(g.blockFloats()); floats > maxFloats {
		return nil, fmt.Errorf("its decoder would keep %.3g messages, past the limit of 2^30", float64(floats))
	}
	g.checks = kernel.Checks{Q: field.Size, Planes: planeTables[field.Bits]()}
	switch {
	case g.findLift():
		g.placeMessages(mostSeparate)
		g.checks, g.mostDegree = *g.checksOf(g.planSweep()), slices.Max(append(g.rowDegrees, 0))
		g.products = productsOf(field)
	case g.findCyclic():
		g.placeMessages(mostSeparate)
	case g.suitsRowwise():
		g.makeRowwise()
	default:
		g.placeMessages(0)
		g.makeLayers()
	}
	return g, nil
}

// ForSearch is New for a graph that only Ordered reads. It has no punctured columns, and cannot be swept.
func ForSearch(field *galois.Field, columns int, starts []int32, edges []Edge) *Graph {
	g := &Graph{Field: field, Columns: columns, Sent: columns, starts: starts, edges: edges}
	g.degrees, g.columnIndex = make([]int64, (columns+lift-1)/lift), sync.OnceValue(g.indexColumns)
	return g
}

// placeColumns returns the number of slots.
func (g *Graph) placeColumns(punctured []bool) int {
	for _, absent := range punctured {
		if absent {
			g.Sent--
		}
	}
	if g.Sent == g.Columns {
		return g.Columns
	}
	nextSent, nextPunctured := int32(0), int32((g.Sent+lift-1)/lift*lift)
	for _, absent := range punctured {
		next := &nextSent
		if absent {
			next = &nextPunctured
		}
		g.slots = append(g.slots, *next)
		*next++
	}
	return int(nextPunctured)
}

// planeTables has kernel.Checks.Planes for each field.
var planeTables = func() (lazy [9]func() []int64) {
	for m := range lazy {
		lazy[m] = sync.OnceValue(func() (table []int64) {
			f := galois.Of(1 << m)
			for h := range f.Size {
				for _, v := range f.Times[f.Inverse[h]][:f.Size] {
					table = append(table, 4*lift*int64(v))
				}
			}
			return table
		})
	}
	return lazy
}()

// Rows returns the number of checks.
func (g *Graph) Rows() int { return len(g.starts) - 1 }

// Row returns the edges of a check. They must not be changed.
func (g *Graph) Row(i int) []Edge { return g.edges[g.starts[i]:g.starts[i+1]] }

// Slot returns the place of a column.
func (g *Graph) Slot(column int) int {
	if g.slots == nil {
		return column
	}
	return int(g.slots[column])
}

// Blocks returns the number of blocks of slots.
func (g *Graph) Blocks() int { return len(g.degrees) }

func (g *Graph) blockFloats() int { return lift * g.Field.Size }
