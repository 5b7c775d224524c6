package light

import (
	"math"
	"slices"
)

// The search meets in the middle. A cluster is a connected set of symbols that leaves a few checks
// open. It lists all clusters up to some cost, and two that leave the same sums at the same checks
// add up to a codeword. So it reaches codewords of twice that cost.

// symbol is a non-zero of a word, or the sum at a check that a cluster leaves open.
type symbol struct {
	place int32
	value byte
}

// cluster is an earlier one, or none if parent is −1, and one more symbol.
type cluster struct {
	parent int32
	last   symbol
	normal
}

// limits bound one search.
type limits struct{ clusters, pairs int }

// mostOpen is the most checks that any cluster leaves open.
const mostOpen = 6

// openChecks is what a cluster leaves open. Those before next stay open in all that grow from it.
type openChecks struct {
	sums        [mostOpen]symbol
	count, next int
}

type searcher struct {
	*Graph
	metric    Metric
	costs     []int32
	leastCost int32
	limits
	mostCost int32
	mostOpen int
	root     int32
	clusters []cluster
	// reached is the highest cost of a cluster.
	reached int32
	// heads and chain are a hash table of the clusters.
	heads, chain []int32
}

func newSearcher(g *Graph, m Metric, l limits, mostOpen int) *searcher {
	s := &searcher{Graph: g, metric: m, limits: l, mostOpen: mostOpen}
	s.costs, s.leastCost = m.searchCosts(), m.leastCost()
	return s
}

// deepen raises the cost of the clusters as far as the limits allow. Later searches keep that cost.
func (s *searcher) deepen() {
	step, allowed := max(s.leastCost, unitsPerBit/2), int32(0)
	for cost := step; cost <= mostCost; cost += step {
		s.mostCost = cost
		if !s.listClusters() || !s.linkEqualKeys() {
			break
		}
		allowed = cost
	}
	s.mostCost, s.limits = allowed, limits{math.MaxInt32, math.MaxInt32}
}

// search adds the codewords whose keys it has not seen.
func (s *searcher) search(words []codeword, seen map[uint64]bool) []codeword {
	s.listClusters()
	s.linkEqualKeys()
	var sum []symbol
	for i := range int32(len(s.clusters)) {
		for j := s.chain[i]; j >= 0; j = s.chain[j] {
			sum = s.addCluster(s.addCluster(sum[:0], i), j)
			if key := s.normalOf(sum).key; len(sum) > 0 && !seen[key] {
				seen[key] = true
				words = append(words, s.newCodeword(sum))
			}
		}
	}
	return words
}

// listClusters reports whether they are within the limit. Each starts in lane 0 of its first block.
func (s *searcher) listClusters() bool {
	s.clusters, s.reached = s.clusters[:0], 0
	for s.root = 0; int(s.root) < len(s.byBlock); s.root++ {
		for change := 1; change <= (s.field.Size-1)/s.metric.multiples(); change++ {
			s.grow(-1, 0, openChecks{}, symbol{s.root << s.laneBits, byte(change)})
		}
	}
	return len(s.clusters) < s.limits.clusters
}

// grow lists the cluster that one more symbol makes, and all that grow from it.
func (s *searcher) grow(parent, cost int32, open openChecks, next symbol) {
	cost += s.costs[next.value]
	if cost > s.mostCost || len(s.clusters) >= s.limits.clusters {
		return
	}
	if !s.addSums(&open, next) || s.has(parent, next.place) {
		return
	}
	own := int32(len(s.clusters))
	s.clusters = append(s.clusters, cluster{parent, next, s.normalOf(open.sums[:open.count])})
	s.reached = max(s.reached, cost)
	if cost+s.leastCost > s.mostCost {
		return
	}
	for ; open.next < open.count; open.next++ {
		check := open.sums[open.next]
		for _, place := range s.byRow[check.place>>s.laneBits] {
			l := &s.links[place]
			if l.block < s.root {
				continue
			}
			column := l.block<<s.laneBits | (check.place&int32(s.lanes()-1) ^ int32(l.shift))
			closing := s.field.Times[s.field.Inverse[l.value]][check.value]
			if cost+s.costs[closing] <= s.mostCost && len(s.byBlock[l.block])+open.count-2 <= s.mostOpen {
				s.grow(own, cost, open, symbol{column, closing})
			}
		}
	}
}

func (s *searcher) has(c, column int32) bool {
	for ; c >= 0; c = s.clusters[c].parent {
		if s.clusters[c].last.place == column {
			return true
		}
	}
	return false
}

// addSums adds a symbol to the checks that it is in, and reports whether few enough are then open.
func (s *searcher) addSums(open *openChecks, next symbol) bool {
	links, lane := s.byBlock[next.place>>s.laneBits], next.place&int32(s.lanes()-1)
	if len(links) > s.mostOpen+open.count {
		return false
	}
	var fresh [2 * mostOpen]symbol
	added, known := 0, open.count
	for _, place := range links {
		l := &s.links[place]
		term := symbol{l.row<<s.laneBits | (lane ^ int32(l.shift)), s.field.Times[l.value][next.value]}
		i := 0
		for i < known && open.sums[i].place != term.place {
			i++
		}
		if i < known {
			open.sums[i].value ^= term.value
		} else {
			fresh[added] = term
			added++
		}
	}
	open.dropClosed()
	if open.count+added > s.mostOpen {
		return false
	}
	for _, term := range fresh[:added] {
		open.sums[open.count] = term
		open.count++
	}
	return true
}

func (o *openChecks) dropClosed() {
	kept, next := 0, o.next
	for i, sum := range o.sums[:o.count] {
		if sum.value != 0 {
			o.sums[kept] = sum
			kept++
		} else if i < o.next {
			next--
		}
	}
	o.count, o.next = kept, next
}

// linkEqualKeys makes chain lead from each cluster to the last before it with the same key. It
// reports whether such pairs are within the limit.
func (s *searcher) linkEqualKeys() bool {
	size := 1
	for size < 2*len(s.clusters) {
		size *= 2
	}
	s.heads = append(s.heads[:0], make([]int32, size)...) // one more than a cluster's number
	s.chain = slices.Grow(s.chain[:0], len(s.clusters))[:len(s.clusters)]
	pairs := 0
	for i, c := range s.clusters {
		slot := int(c.key) & (size - 1)
		for s.heads[slot] > 0 && s.clusters[s.heads[slot]-1].key != c.key {
			slot = (slot + 1) & (size - 1)
		}
		s.chain[i], s.heads[slot] = s.heads[slot]-1, int32(i+1)
		for j := s.chain[i]; j >= 0 && pairs < s.pairs; j = s.chain[j] {
			pairs++
		}
	}
	return pairs < s.pairs
}

// addCluster adds the copy of a cluster that has its key to a word.
func (s *searcher) addCluster(word []symbol, c int32) []symbol {
	for normal := s.clusters[c].normal; c >= 0; c = s.clusters[c].parent {
		next := s.moved(s.clusters[c].last, normal)
		i := slices.IndexFunc(word, func(x symbol) bool { return x.place == next.place })
		switch {
		case i < 0:
			word = append(word, next)
		case word[i].value == next.value:
			word = slices.Delete(word, i, i+1)
		default:
			word[i].value ^= next.value
		}
	}
	return word
}
