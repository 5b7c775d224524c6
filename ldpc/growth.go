package ldpc

import (
	"bytes"
	"slices"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/galois"
)

// The constants of progressive edge growth are part of the codebook (docs/codebook.md).
const (
	mostReached    = 2048 // checks after which a search stops
	mostCandidates = 64   // block rows that an edge chooses from
	far            = 255  // the distance of a check that was not reached
)

// link joins lane i of a block row to lane i XOR shift of a block column.
type link struct {
	row, block   int32
	shift, value byte
}

// hop leads from lane i of a block row, through a column, to the check to XOR i.
type hop struct {
	to int32
	// ratio is the far coefficient over the near one.
	ratio byte
}

// visit is a check that a search has reached.
type visit struct {
	check          int32
	distance, gain byte
}

// grower places the links of a graph of blocks, which are 16 wide, or 1 if the rows are few.
type grower struct {
	*galois.Field
	stream   random.Stream
	laneBits int
	room     int      // the most links in a block row
	links    [][]link // by block row
	hops     [][]hop  // by block row
	distance []byte   // by check
	gain     []byte   // by check: the product of the ratios on the way there
	seen     []uint64 // a bit for each check, during a search
	reached  []visit
	shortest []int
	unused   int32 // keeps the compiler from dropping fetchHops
}

func grow(e Ensemble, field *galois.Field, columns, rows int, seed uint64) (starts []int32, edges []tanner.Edge) {
	g := &grower{
		Field:    field,
		stream:   random.New(seed, random.Graph, 0),
		distance: bytes.Repeat([]byte{far}, rows),
		gain:     make([]byte, rows),
		reached:  make([]visit, 0, rows+1),
		seen:     make([]uint64, rows/64+1),
		shortest: make([]int, field.Size),
	}
	if rows >= leastLifted {
		g.laneBits = 4
	}
	lanes := 1 << g.laneBits
	g.links, g.hops = make([][]link, rows/lanes), make([][]hop, rows/lanes)
	weights, total := e.blockWeights((columns+lanes-1)/lanes, len(g.links))
	g.room = total/len(g.links) + 1
	g.reserveHops(weights)
	for i, block := range g.stream.Permutation(len(weights)) {
		g.addColumn(int32(block), weights[i])
	}
	starts, edges = make([]int32, 1, rows+1), make([]tanner.Edge, 0, total*lanes)
	for _, row := range g.links {
		slices.SortFunc(row, func(a, b link) int { return int(a.block - b.block) })
		for lane := range lanes {
			for _, l := range row {
				if column := l.block<<g.laneBits | int32(lane^int(l.shift)); int(column) < columns {
					edges = append(edges, tanner.Edge{Column: column, Value: l.value})
				}
			}
			starts = append(starts, int32(len(edges)))
		}
	}
	return starts, edges
}

// reserveHops keeps the rows' hops close together in memory, with room for about their mean number.
func (g *grower) reserveHops(weights []int) {
	total := 0
	for _, weight := range weights {
		total += weight * (weight - 1)
	}
	each := total/len(g.hops) + 1
	all := make([]hop, each*len(g.hops))
	for row := range g.hops {
		g.hops[row] = all[row*each:][:0:each]
	}
}

// blockWeights lists the weights of the block columns: 2 first, then the others, rising.
func (e Ensemble) blockWeights(blocks, rows int) (weights []int, total int) {
	var others []int
	share := 0.0
	for _, weight := range e.weights() {
		for share += e.Shares[weight]; len(others) < min(blocks, int(float64(share*float64(blocks))+0.5001)); {
			others = append(others, min(weight, rows))
		}
	}
	weights = append(slices.Repeat([]int{2}, blocks-len(others)), others...)
	for _, weight := range weights {
		total += weight
	}
	return weights, total
}

func (g *grower) addColumn(block int32, weight int) {
	var column []link
	for range weight {
		g.search(column)
		next := g.choose(column)
		next.block, next.value = block, g.coefficient(next, column, weight)
		for _, v := range g.reached {
			g.distance[v.check] = far
		}
		column = append(column, next)
	}
	for _, l := range column {
		g.links[l.row] = append(g.links[l.row], l)
		for _, other := range column {
			if other != l {
				g.hops[l.row] = append(
					g.hops[l.row],
					hop{g.check(other) ^ int32(l.shift), g.Times[other.value][g.Inverse[l.value]]},
				)
			}
		}
	}
}

// check returns the one that a link joins to lane 0 of its column.
func (g *grower) check(l link) int32 { return l.row<<g.laneBits | int32(l.shift) }

// search goes breadth first from the checks that lane 0 of a new column has so far. In a large graph
// only the bits of seen stay in the cache, so it writes the distances afterwards.
func (g *grower) search(column []link) {
	reached, seen := g.reached[:cap(g.reached)], g.seen
	for i, l := range column {
		reached[i] = visit{check: g.check(l), gain: 1}
		seen[g.check(l)/64] |= 1 << (g.check(l) % 64)
	}
	count, most, laneBits := len(column), min(mostReached, len(g.distance)), g.laneBits&31
	for i, fetched := 0, 0; i < count && count < most; i++ {
		if i == fetched {
			fetched = min(count, i+fetchedAtOnce)
			g.fetchHops(reached[i:fetched])
		}
		from := reached[i]
		lane, distance, times := from.check&(1<<laneBits-1), min(from.distance+1, far-1), &g.Times[from.gain]
		for _, h := range g.hops[from.check>>laneBits] { // without a branch, which would often be mispredicted
			to := uint32(h.to ^ lane)
			reached[count] = visit{int32(to), distance, times[h.ratio]}
			count += int(^seen[to/64] >> (to % 64) & 1)
			seen[to/64] |= 1 << (to % 64)
		}
	}
	g.reached = reached[:count]
	for _, v := range g.reached {
		g.distance[v.check], g.gain[v.check], seen[v.check/64] = v.distance, v.gain, 0
	}
}

// fetchedAtOnce is the number of checks whose hops a search asks for together.
const fetchedAtOnce = 64

// fetchHops brings those of some checks into the cache. Its loads do not wait for each other.
func (g *grower) fetchHops(visits []visit) {
	var sum int32
	for _, v := range visits {
		if hops := g.hops[v.check>>(g.laneBits&31)]; len(hops) > 0 {
			sum += hops[0].to + hops[len(hops)-1].to
		}
	}
	g.unused = sum
}

// choose returns the link that closes the longest cycle, and of those one in the emptiest
// row. With all its lanes in, a link also closes twice the cycle to the row's nearest lane.
func (g *grower) choose(column []link) (best link) {
	start, flip := g.stream.Below(len(g.links)), g.stream.Below(1<<g.laneBits)
	longest, tried := 0, 0
	improves := func(cycle int, row int32) bool {
		return cycle > longest || cycle == longest && len(g.links[row]) < len(g.links[best.row])
	}
	for room := g.room; tried == 0; room++ { // more room only if the free rows are all in the column
		for i := 0; i < len(g.links) && tried < mostCandidates; i++ {
			row := int32((start + i) % len(g.links))
			if len(g.links[row]) >= room || slices.ContainsFunc(column, func(l link) bool { return l.row == row }) {
				continue
			}
			tried++
			if !improves(far+1, row) { // whatever its distances are
				continue
			}
			lanes := g.distance[row<<g.laneBits:][:1<<g.laneBits]
			doubled := 2 * (int(slices.Min(lanes)) + 1)
			for lane := range lanes {
				if cycle := min(int(lanes[lane^flip])+1, doubled); improves(cycle, row) {
					best, longest = link{row: row, shift: byte(lane ^ flip)}, cycle
				}
			}
		}
	}
	return best
}

// coefficient avoids what would make a short cycle of weight-2 columns a codeword. Of the
// rest it takes one that the row uses least.
func (g *grower) coefficient(next link, column []link, weight int) (best byte) {
	for v := range g.shortest {
		g.shortest[v] = far
	}
	for lane := int32(0); weight == 2 && len(column) == 1 && lane < 1<<g.laneBits; lane++ {
		for _, h := range g.hops[next.row] {
			if from := h.to ^ lane; g.distance[from] != far {
				cycle := int(g.distance[from]) + 2
				if lane != int32(next.shift) {
					cycle *= 2
				}
				singular := g.Times[column[0].value][g.Times[g.gain[from]][g.Inverse[h.ratio]]]
				g.shortest[singular] = min(g.shortest[singular], cycle)
			}
		}
	}
	for v := range g.shortest {
		g.shortest[v] *= maxRowWeight
	}
	for _, l := range g.links[next.row] {
		g.shortest[l.value]--
	}
	start := g.stream.Below(g.Size - 1)
	for i := range g.Size - 1 {
		if v := byte(1 + (start+i)%(g.Size-1)); best == 0 || g.shortest[v] > g.shortest[best] {
			best = v
		}
	}
	return best
}
