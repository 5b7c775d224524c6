package light

import (
	"cmp"
	"slices"

	"github.com/sparcsim/sparc/internal/base/random"
)

// The constants of mending are part of the codebook (docs/codebook.md).
const (
	mendRounds = 8
	// One in so many blocks gets a new coefficient in a round.
	redrawShare = 12
	// A search lists so many clusters for each block, within these bounds.
	clustersPerBlock, leastClusters, mostClusters = 150, 20_000, 150_000
	mendPairs                                     = 4000
	// negligibleOdds ends the rounds.
	negligibleOdds = 0x1p-24
)

// Mend redraws coefficients that light codewords need. Each round takes the blocks that the most
// likely ones pass through, gives each a new coefficient, and searches again. It then takes back the
// changes that made their block worse. It ends with the best matrix that it has seen, and reports
// whether that is a new one.
func (g *Graph) Mend(m Metric, seed uint64) (changed bool) {
	if g.field.Size == 2 {
		return false
	}
	clusters := min(max(clustersPerBlock*len(g.byBlock), leastClusters), mostClusters)
	f := newFinder(g, m, limits{clusters, mendPairs})
	words, stream := f.find(), random.New(seed, random.Mending, 0)
	best, least := slices.Clone(g.links), totalOdds(words)
	for round := 0; round <= mendRounds && least > negligibleOdds; round++ {
		var changes []change
		if round < mendRounds { // the last round only judges what was taken back
			changes = g.redraw(words, &stream)
		}
		after := f.find()
		if total := totalOdds(after); total < least {
			best, least, changed = append(best[:0], g.links...), total, true
		}
		words = g.takeBack(changes, words, after)
	}
	g.links = best
	return changed
}

func totalOdds(words []codeword) (total float64) {
	for _, w := range words {
		total += w.odds
	}
	return total
}

// oddsByBlock adds the odds of each codeword to the blocks of its symbols.
func (g *Graph) oddsByBlock(words []codeword) []float64 {
	odds := make([]float64, len(g.byBlock))
	for _, w := range words {
		for _, x := range w.symbols {
			odds[x.place>>g.laneBits] += w.odds
		}
	}
	return odds
}

func (g *Graph) touches(w codeword, blocks map[int32]bool) bool {
	return slices.ContainsFunc(w.symbols, func(x symbol) bool { return blocks[x.place>>g.laneBits] })
}

// change is a coefficient as it was.
type change struct {
	place int32
	value byte
}

// redraw goes through the codewords, likeliest first. For each that no change has broken yet, it
// changes one of its two worst blocks.
func (g *Graph) redraw(words []codeword, stream *random.Stream) (changes []change) {
	odds, changed := g.oddsByBlock(words), map[int32]bool{}
	for _, w := range words {
		if len(changes) > len(g.byBlock)/redrawShare {
			break
		}
		if w.copies == 0 || g.touches(w, changed) {
			continue
		}
		var blocks []int32
		for _, x := range w.symbols {
			blocks = append(blocks, x.place>>g.laneBits)
		}
		slices.SortFunc(blocks, func(a, b int32) int {
			return cmp.Or(cmp.Compare(odds[b], odds[a]), cmp.Compare(a, b))
		})
		block := blocks[stream.Below(min(len(blocks), 2))]
		links := g.byBlock[block]
		if len(links) == 0 {
			continue
		}
		place := links[stream.Below(len(links))]
		l, others := &g.links[place], g.field.Size-1
		changes, changed[block] = append(changes, change{place, l.value}), true
		l.value = byte(1 + (int(l.value)+stream.Below(others-1))%others)
	}
	return changes
}

// takeBack undoes the changes that made their block worse. It returns the known codewords of the result.
func (g *Graph) takeBack(changes []change, before, after []codeword) (words []codeword) {
	oddsBefore, oddsAfter := g.oddsByBlock(before), g.oddsByBlock(after)
	kept, undone := map[int32]bool{}, map[int32]bool{}
	for _, c := range changes {
		l := &g.links[c.place]
		if oddsAfter[l.block] > oddsBefore[l.block] {
			l.value, undone[l.block] = c.value, true
		} else {
			kept[l.block] = true
		}
	}
	for _, w := range after {
		if !g.touches(w, undone) {
			words = append(words, w)
		}
	}
	for _, w := range before {
		if g.touches(w, undone) && !g.touches(w, kept) {
			words = append(words, w)
		}
	}
	sortByOdds(words)
	return words
}
