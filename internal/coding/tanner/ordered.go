package tanner

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Change adds a value to the decision of one slot.
type Change struct {
	Slot  int32
	Value byte
}

// Candidate is a word that meets every check, as its changes to the decisions.
type Candidate struct {
	Changes []Change
	// Cost is log2 of how much less likely the channel finds it than the decisions.
	Cost float32
}

// Toggle changes decisions to the candidate. A second call changes them back.
func (c Candidate) Toggle(decisions []byte) {
	for _, change := range c.Changes {
		decisions[change.Slot] ^= change.Value
	}
}

// Scope bounds an ordered-statistics search.
type Scope struct {
	// Bits is the number of bits, in the least reliable slots, that may change.
	Bits int
	// Pairs is the number of least reliable free bits that are also tried two at a time.
	Pairs int
	// Keep is the number of candidates to return.
	Keep int
}

// State is what a search starts from.
type State interface {
	// Decisions returns the value of each slot, and Mismatch writes by how much they miss each check.
	Decisions() []byte
	Mismatch(dst []byte)
	// Belief writes that of each value of a slot, up to a factor. A slot whose other values have 0 never changes.
	Belief(dst []float32, slot int)
	// LogLikelihoods writes log2 of what the channel alone says of each value, up to a constant for the slot.
	LogLikelihoods(dst []float32, slot int)
}

// Ordered finds the codewords near the decisions by ordered statistics (Fossorier and Lin 1995),
// for one goroutine.
//
// Each slot has one flip for each bit of the field. Gaussian elimination over GF(2), from the least
// reliable flip on, makes the first independent ones solve the checks. Every later flip is free,
// and gives a codeword together with those that balance it.
type Ordered struct {
	graph *Graph
	state State
	slots []rankedSlot
	flips []flip
	// Scratch for one slot.
	belief  []float32
	classes [256]uint64
	// The changes of a few chosen slots share a digit of digitBits. costs has that of each value of each digit.
	digitBits, slotsPerDigit int
	costs                    []float32

	syndrome []byte
	rowPlace []int32 // by row: one more than its place among the rows in use
	usedRows []int32

	// A vector has checkWords words of check sums, and then the digits.
	checkWords, words int
	vectors           []uint64
	pivots            []int32 // by check bit: the vector that starts there, or −1
	free              []int32 // the vectors that are codewords

	best       []pick
	candidates []Candidate
	changes    []Change
}

type rankedSlot struct {
	slot int32
	odds float32 // of the second best value against the best
}

type flip struct {
	chosen int32
	change byte
	odds   float32
}

// pick is the solution of the checks plus up to two free vectors, which are −1 if absent.
type pick struct {
	first, second int32
	cost          float32
}

// usualKeep is the room that the first search makes, so that one of a wider scope need not allocate.
const usualKeep = 16

// Search returns the likeliest codewords, best first, until the next call. If the decisions
// are a codeword, they are among them with no changes.
func (o *Ordered) Search(g *Graph, state State, scope Scope) []Candidate {
	o.graph, o.state = g, state
	o.digitBits, o.slotsPerDigit = 8, 1
	if g.Field.Bits <= 4 {
		o.digitBits, o.slotsPerDigit = 4, 4/g.Field.Bits
	}
	o.belief = resized(o.belief, g.Field.Size, withRoom[float32])
	o.chooseSlots(scope.Bits / g.Field.Bits)
	o.listFlips()
	o.listCosts()
	solution, solved := o.eliminate()
	if !solved {
		return nil
	}
	o.best = slices.Grow(o.best[:0], max(scope.Keep, usualKeep))
	o.consider(solution, -1, -1, scope.Keep)
	for i, first := range o.free {
		o.consider(solution, first, -1, scope.Keep)
		if i < scope.Pairs {
			for _, second := range o.free[:i] {
				o.consider(solution, first, second, scope.Keep)
			}
		}
	}
	return o.expand(solution)
}

func (o *Ordered) chooseSlots(most int) {
	decisions := o.state.Decisions()
	o.slots = o.slots[:0]
	for column := range o.graph.Columns {
		slot := o.graph.Slot(column)
		o.state.Belief(o.belief, slot)
		decided := o.belief[decisions[slot]]
		o.belief[decisions[slot]] = 0
		var largest uint32 // floats that are not negative are ordered as their bits are
		for _, belief := range o.belief {
			largest = max(largest, math.Float32bits(belief))
		}
		if second := math.Float32frombits(largest); second > 0 {
			o.slots = append(o.slots, rankedSlot{int32(slot), second / decided})
		}
	}
	if len(o.slots) > most {
		slices.SortFunc(o.slots, func(a, b rankedSlot) int { return cmp.Compare(b.odds, a.odds) })
		o.slots = o.slots[:most]
	}
}

// listFlips gives each slot a basis of changes: each time the likeliest that the earlier ones
// do not span.
func (o *Ordered) listFlips() {
	decisions := o.state.Decisions()
	o.flips = o.flips[:0]
	for chosen, ranked := range o.slots {
		decision := decisions[ranked.slot]
		o.state.Belief(o.belief, int(ranked.slot))
		decided := o.belief[decision]
		// Changes that differ by those of the basis so far form a class, and the first class is the span.
		// Each has the bits of its largest belief, and then that change.
		classes := o.classes[:len(o.belief)]
		for change := range classes {
			classes[change] = uint64(math.Float32bits(o.belief[byte(change)^decision]))<<8 | uint64(change)
		}
		for len(classes) > 1 {
			best := slices.Max(classes[1:])
			o.flips = append(o.flips, flip{int32(chosen), byte(best), math.Float32frombits(uint32(best>>8)) / decided})
			classes = joinClasses(classes, slices.Index(classes, best))
		}
	}
	slices.SortFunc(o.flips, func(a, b flip) int { return cmp.Compare(b.odds, a.odds) })
}

// joinClasses merges each class with the one that differs from it by another's number.
func joinClasses(classes []uint64, by int) []uint64 {
	below := 1<<(bits.Len(uint(by))-1) - 1 // the bits below its highest, which the new numbers leave out
	for i := range len(classes) / 2 {
		old := i&^below<<1 | i&below
		classes[i] = max(classes[old], classes[old^by])
	}
	return classes[:len(classes)/2]
}

// listCosts adds up the costs of the slots that share a digit.
func (o *Ordered) listCosts() {
	field, decisions := o.graph.Field, o.state.Decisions()
	digits := (len(o.slots) + o.slotsPerDigit - 1) / o.slotsPerDigit
	o.costs = resized(o.costs, digits<<o.digitBits, withRoom[float32])
	clear(o.costs)
	for chosen, ranked := range o.slots {
		slot, decision := int(ranked.slot), decisions[ranked.slot]
		costs := o.costs[chosen/o.slotsPerDigit<<o.digitBits:]
		lower := 1 << (chosen % o.slotsPerDigit * field.Bits) // the values of the digit's earlier slots
		o.state.LogLikelihoods(o.belief, slot)
		for change := 1; change < field.Size; change++ {
			cost := o.belief[decision] - o.belief[decision^byte(change)]
			for i, earlier := range costs[:lower] {
				costs[change*lower+i] = earlier + cost
			}
		}
	}
}

// place returns the bit at which a chosen slot's change starts among the digits.
func (o *Ordered) place(chosen int) int {
	return chosen/o.slotsPerDigit*o.digitBits + chosen%o.slotsPerDigit*o.graph.Field.Bits
}

// placeRows numbers the rows that the chosen slots are in. It reports false if another row fails.
func (o *Ordered) placeRows() bool {
	g := o.graph
	for _, row := range o.usedRows {
		o.rowPlace[row] = 0
	}
	if len(o.rowPlace) < g.Rows() {
		o.rowPlace = make([]int32, g.Rows())
	}
	o.usedRows = slices.Grow(o.usedRows[:0], g.Rows())
	for _, ranked := range o.slots {
		for _, t := range g.termsOf(int(ranked.slot)) {
			if o.rowPlace[t.row] == 0 {
				o.usedRows = append(o.usedRows, t.row)
				o.rowPlace[t.row] = int32(len(o.usedRows))
			}
		}
	}
	o.syndrome = resized(o.syndrome, g.Rows(), newBytes)
	o.state.Mismatch(o.syndrome)
	for row, sum := range o.syndrome {
		if sum != 0 && o.rowPlace[row] == 0 {
			return false
		}
	}
	return true
}

// withRoom allocates for later frames too, which touch other numbers of rows.
func withRoom[T any](n int) []T { return make([]T, n, 2*n) }

func (o *Ordered) vector(i int32) []uint64 { return o.vectors[int(i)*o.words:][:o.words] }

// addSum adds a symbol to the sum of a row.
func (o *Ordered) addSum(vector []uint64, row int32, sum byte) {
	first := int(o.rowPlace[row]-1) * o.graph.Field.Bits
	for ; sum != 0; sum &= sum - 1 {
		bit := first + bits.TrailingZeros8(sum)
		vector[bit/64] ^= 1 << (bit % 64)
	}
}

// eliminate returns the vector that mends every failed check, if the flips allow one.
func (o *Ordered) eliminate() (solution int32, solved bool) {
	g := o.graph
	if !o.placeRows() {
		return 0, false
	}
	o.checkWords = (len(o.usedRows)*g.Field.Bits + 63) / 64
	o.words = o.checkWords + o.place(len(o.slots))/64 + 1
	o.vectors = resized(o.vectors, (len(o.flips)+2)*o.words, withRoom[uint64])
	clear(o.vectors)
	o.pivots, o.free = resized(o.pivots, 64*o.checkWords, withRoom[int32]), slices.Grow(o.free[:0], len(o.flips))
	for bit := range o.pivots {
		o.pivots[bit] = -1
	}
	for i, f := range o.flips {
		vector := o.vector(int32(i))
		place := o.place(int(f.chosen))
		vector[o.checkWords+place/64] = uint64(f.change) << (place % 64)
		for _, t := range g.termsOf(int(o.slots[f.chosen].slot)) {
			o.addSum(vector, t.row, g.Field.Times[t.value][f.change])
		}
		if bit := o.reduce(vector); bit >= 0 {
			o.pivots[bit] = int32(i)
		} else {
			o.free = append(o.free, int32(i))
		}
	}
	solution = int32(len(o.flips))
	for _, row := range o.usedRows {
		o.addSum(o.vector(solution), row, o.syndrome[row])
	}
	return solution, o.reduce(o.vector(solution)) < 0
}

// reduce subtracts pivots, and returns the first check bit that has none, or −1 if no bit is left.
func (o *Ordered) reduce(vector []uint64) int {
	for word := range o.checkWords {
		for vector[word] != 0 {
			bit := 64*word + bits.TrailingZeros64(vector[word])
			if o.pivots[bit] < 0 {
				return bit
			}
			rest := vector[word:]
			for i, x := range o.vector(o.pivots[bit])[word:][:len(rest)] {
				rest[i] ^= x
			}
		}
	}
	return -1
}

// changesOf returns a vector's digits. The one after the solution is zero, and stands for −1.
func (o *Ordered) changesOf(i int32) []uint64 {
	if i < 0 {
		i = int32(len(o.flips) + 1)
	}
	return o.vector(i)[o.checkWords:]
}

// consider keeps a codeword if it is among the best.
func (o *Ordered) consider(solution, first, second int32, keep int) {
	width := uint(o.digitBits) % 64
	values := 1 << width
	a, b := o.changesOf(first), o.changesOf(second)
	var cost float32
	for i, word := range o.changesOf(solution) {
		word ^= a[i] ^ b[i]
		for at := 64 * i / int(width) * values; word != 0; at += values {
			cost += o.costs[at+int(word)&(values-1)]
			word >>= width
		}
	}
	if len(o.best) == keep && cost >= o.best[keep-1].cost {
		return
	}
	place, _ := slices.BinarySearchFunc(
		o.best,
		cost,
		func(p pick, cost float32) int { return cmp.Compare(p.cost, cost) },
	)
	o.best = slices.Insert(o.best[:min(len(o.best), keep-1)], place, pick{first, second, cost})
}

func (o *Ordered) expand(solution int32) []Candidate {
	o.candidates = slices.Grow(o.candidates[:0], cap(o.best))
	o.changes = slices.Grow(o.changes[:0], cap(o.best)*len(o.slots))
	for _, p := range o.best {
		start := len(o.changes)
		base, a, b := o.changesOf(solution), o.changesOf(p.first), o.changesOf(p.second)
		for chosen, ranked := range o.slots {
			place := o.place(chosen)
			word := base[place/64] ^ a[place/64] ^ b[place/64]
			if value := byte(word>>(place%64)) & byte(o.graph.Field.Size-1); value != 0 {
				o.changes = append(o.changes, Change{ranked.slot, value})
			}
		}
		o.candidates = append(o.candidates, Candidate{o.changes[start:], p.cost})
	}
	return o.candidates
}
