package tanner

import (
	"cmp"
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// A layered sweep replaces every message, though half of them go to checks that have had their turn and
// will be out of date before anyone reads them. A round trip visits the block rows forwards and then
// backwards, and each time sends only towards the rows that are still to come. Where most columns have
// two checks, that carries news about twice as far for a third more work.

// HasRoundTrip reports whether Beliefs.RoundTrip can decode the graph.
func (g *Graph) HasRoundTrip() bool { return g.IsLifted() && g.Field.Size >= kernel.LeastPartial }

func (g *Graph) planRoundTrip() (trip []visit) {
	links, rowsOf := g.blockLinks(), make([][]int32, g.Blocks())
	for row := range links {
		for _, l := range links[row] {
			rowsOf[l.Post-firstPost] = append(rowsOf[l.Post-firstPost], int32(row))
		}
	}
	order := orderRows(links, rowsOf)
	for pass := range 2 {
		visited := make([]int, g.Blocks())
		for _, row := range order {
			sends := false
			for i := range links[row] {
				l := &links[row][i]
				block := l.Post - firstPost
				visited[block]++
				isLast, isOnly := visited[block] == len(rowsOf[block]), len(rowsOf[block]) == 1
				l.Kept = isLast && !l.Merged && !(isOnly && pass == 1)
				sends = sends || !l.Kept
			}
			if sends {
				trip = append(trip, visit{row, slices.Clone(links[row])})
			}
		}
		slices.Reverse(order)
	}
	return trip
}

// orderingRounds is the number after which orderRows gains little.
const orderingRounds = 16

// orderRows puts each block row between its neighbours, where it can. News that comes from one side
// then goes on to the other in the same pass.
func orderRows(links [][]kernel.Link, rowsOf [][]int32) []int {
	order, places := make([]int, len(links)), make([]float64, len(links))
	for row := range order {
		order[row], places[row] = row, float64(row)
	}
	var around []float64
	for range orderingRounds {
		for _, row := range order {
			around = around[:0]
			for _, l := range links[row] {
				for _, other := range rowsOf[l.Post-firstPost] {
					if int(other) != row && !l.Merged {
						around = append(around, places[other])
					}
				}
			}
			places[row] = nearMedian(places[row], around)
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(places[a], places[b]) })
		for place, row := range order {
			places[row] = float64(place)
		}
	}
	return order
}

// nearMedian returns a place that halves some others as evenly as can be. It prefers the present one.
func nearMedian(place float64, others []float64) float64 {
	if len(others) < 2 {
		return place
	}
	slices.Sort(others)
	below := len(others) / 2
	if len(others)%2 == 1 && place > others[below] {
		below++
	}
	low, high := others[below-1], others[below]
	if low <= place && place <= high {
		return place
	}
	return (low + high) / 2
}
