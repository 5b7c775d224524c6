package light

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/base/random"
)

// codeword stands for all that differ from it by XOR on the lanes, and with a flat metric for its multiples.
type codeword struct {
	symbols []symbol
	// cost is as the search counts it.
	cost int32
	// copies counts the lanes' versions.
	copies int
	// odds adds 2^−cost over all that it stands for, by their true costs.
	odds float64
}

func (s *searcher) newCodeword(symbols []symbol) codeword {
	w := codeword{symbols: slices.Clone(symbols), copies: s.copiesOf(symbols)}
	for _, x := range symbols {
		w.cost += s.costs[x.value]
	}
	for factor := 1; factor <= s.metric.multiples(); factor++ {
		var cost int32
		for _, x := range symbols {
			cost += s.metric.costs[s.field.Times[factor][x.value]]
		}
		// Between whole bits the odds are linear, and so exact on every machine.
		between := 2*unitsPerBit - int(cost%unitsPerBit)
		w.odds += math.Ldexp(float64(w.copies*between), -int(cost/unitsPerBit))
	}
	return w
}

func (s *searcher) copiesOf(symbols []symbol) int {
	own, present, symmetries := s.normalOf(symbols), 0, 0
	anchor := slices.MinFunc(symbols, func(a, b symbol) int { return cmp.Compare(a.place, b.place) })
	for _, x := range symbols {
		if x.place>>s.laneBits == anchor.place>>s.laneBits && s.anchoredAt(x, symbols).key == own.key {
			symmetries++
		}
	}
	for lane := range int32(s.lanes()) { // the last block may be short
		if !slices.ContainsFunc(symbols, func(x symbol) bool { return int(x.place^lane) >= s.columns }) {
			present++
		}
	}
	return present / symmetries
}

// normal is the version of a set of symbols that stands for all: XOR the lane on each place, and
// multiply each value by the factor. key is its hash.
type normal struct {
	lane, factor byte
	key          uint64
}

func (g *Graph) moved(x symbol, n normal) symbol {
	return symbol{x.place ^ int32(n.lane), g.field.Times[n.factor][x.value]}
}

// normalOf anchors a set at a symbol of its first block, and of several at the one with the least key.
func (s *searcher) normalOf(symbols []symbol) normal {
	first := int32(math.MaxInt32)
	for _, x := range symbols {
		first = min(first, x.place>>s.laneBits)
	}
	least := normal{factor: 1, key: math.MaxUint64}
	for _, x := range symbols {
		if x.place>>s.laneBits != first {
			continue
		}
		if n := s.anchoredAt(x, symbols); n.key < least.key {
			least = n
		}
	}
	return least
}

// anchoredAt moves one symbol to lane 0, and with a flat metric to the value 1.
func (s *searcher) anchoredAt(anchor symbol, symbols []symbol) normal {
	n := normal{lane: byte(int(anchor.place) & (s.lanes() - 1)), factor: 1}
	if s.metric.flat {
		n.factor = s.field.Inverse[anchor.value]
	}
	for _, x := range symbols {
		x = s.moved(x, n)
		n.key += random.Key(uint64(x.place)<<8 | uint64(x.value))
	}
	return n
}

// usefulOpen returns the most open checks worth listing. Clusters with more have so many ways to
// leave them that no two would agree.
func (g *Graph) usefulOpen(clusters int) int {
	sums := float64(g.rows() * (g.field.Size - 1))
	open, ways := 3, sums*sums*sums/6/float64(g.lanes())
	for ; open < mostOpen; open++ {
		ways *= sums / float64(open+1)
		if ways > 4*float64(clusters)*float64(clusters) {
			break
		}
	}
	return open
}

// finder searches twice. Paths of weight-2 columns are few, so it follows them much further than
// other clusters.
type finder struct{ paths, clusters *searcher }

func newFinder(g *Graph, m Metric, l limits) finder {
	f := finder{newSearcher(g, m, l, 2), newSearcher(g, m, l, g.usefulOpen(l.clusters))}
	f.paths.deepen()
	f.clusters.deepen()
	return f
}

// find returns the codewords that two clusters make, likeliest first.
func (f finder) find() []codeword {
	seen := map[uint64]bool{}
	words := f.clusters.search(f.paths.search(nil, seen), seen)
	sortByOdds(words)
	return words
}

func sortByOdds(words []codeword) {
	slices.SortStableFunc(words, func(a, b codeword) int { return cmp.Compare(b.odds, a.odds) })
}
