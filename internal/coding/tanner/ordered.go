package tanner

import (
	"cmp"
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

// Scope bounds an ordered-statistics search.
type Scope struct {
	// Slots is the number of least reliable slots that may change.
	Slots int
	// Pairs is the number of least reliable free bits that are also tried two at a time.
	Pairs int
	// Keep is the number of candidates to return.
	Keep int
}

// Channel gives log2 of the likelihood of a slot's value, up to a constant for the slot.
type Channel interface {
	LogLikelihood(slot int, value byte) float32
}

// Ordered finds the codewords near the decisions by ordered statistics (Fossorier and Lin 1995),
// for one goroutine.
//
// Each slot has one flip for each bit of the field. Gaussian elimination over GF(2), from the least
// reliable flip on, makes the first independent ones solve the checks. Every later flip is free,
// and gives a codeword together with those that balance it.
type Ordered struct {
	beliefs *Beliefs
	slots   []rankedSlot
	flips   []flip
	costs   []float32 // by chosen slot and change

	syndrome []byte
	rowPlace []int32 // by row: one more than its place among the rows in use
	usedRows []int32

	// A vector has checkWords words of check sums, and then a byte for each chosen slot.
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
func (o *Ordered) Search(b *Beliefs, channel Channel, scope Scope) []Candidate {
	o.beliefs = b
	o.chooseSlots(scope.Slots)
	o.listFlips(channel)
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
	b := o.beliefs
	o.slots = o.slots[:0]
	for column := range b.graph.Columns {
		slot := b.graph.Slot(column)
		var second float32
		for v := range b.graph.Field.Size {
			if byte(v) != b.Hard[slot] {
				second = max(second, b.belief(slot, byte(v)))
			}
		}
		o.slots = append(o.slots, rankedSlot{int32(slot), second / b.belief(slot, b.Hard[slot])})
	}
	slices.SortFunc(o.slots, func(a, b rankedSlot) int { return cmp.Compare(b.odds, a.odds) })
	o.slots = o.slots[:min(len(o.slots), most)]
}

// listFlips gives each slot a basis of changes: each time the likeliest that the earlier ones
// do not span.
func (o *Ordered) listFlips(channel Channel) {
	b, q := o.beliefs, o.beliefs.graph.Field.Size
	o.flips, o.costs = o.flips[:0], o.costs[:0]
	for chosen, ranked := range o.slots {
		slot := int(ranked.slot)
		hard := b.Hard[slot]
		kept := channel.LogLikelihood(slot, hard)
		for change := range q {
			o.costs = append(o.costs, kept-channel.LogLikelihood(slot, hard^byte(change)))
		}
		spanned := [256]bool{0: true}
		for range b.graph.Field.Bits {
			next := flip{chosen: int32(chosen), odds: -1}
			for change := range q {
				odds := b.belief(slot, hard^byte(change)) / b.belief(slot, hard)
				if !spanned[change] && (odds > next.odds || next.change == 0) {
					next.change, next.odds = byte(change), odds
				}
			}
			for change := range q {
				spanned[change] = spanned[change] || spanned[byte(change)^next.change]
			}
			o.flips = append(o.flips, next)
		}
	}
	slices.SortFunc(o.flips, func(a, b flip) int { return cmp.Compare(b.odds, a.odds) })
}

// placeRows numbers the rows that the chosen slots are in. It reports false if another row fails.
func (o *Ordered) placeRows() bool {
	g := o.beliefs.graph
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
	o.beliefs.mismatch(o.syndrome)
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
	first := int(o.rowPlace[row]-1) * o.beliefs.graph.Field.Bits
	for ; sum != 0; sum &= sum - 1 {
		bit := first + bits.TrailingZeros8(sum)
		vector[bit/64] ^= 1 << (bit % 64)
	}
}

// eliminate returns the vector that mends every failed check, if the flips allow one.
func (o *Ordered) eliminate() (solution int32, solved bool) {
	g := o.beliefs.graph
	if !o.placeRows() {
		return 0, false
	}
	o.checkWords = (len(o.usedRows)*g.Field.Bits + 63) / 64
	o.words = o.checkWords + (len(o.slots)+7)/8
	o.vectors = resized(o.vectors, (len(o.flips)+2)*o.words, withRoom[uint64])
	clear(o.vectors)
	o.pivots, o.free = resized(o.pivots, 64*o.checkWords, withRoom[int32]), slices.Grow(o.free[:0], len(o.flips))
	for bit := range o.pivots {
		o.pivots[bit] = -1
	}
	for i, f := range o.flips {
		vector := o.vector(int32(i))
		vector[o.checkWords+int(f.chosen/8)] = uint64(f.change) << (f.chosen % 8 * 8)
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

// changesOf returns a vector's bytes. The one after the solution is zero, and stands for −1.
func (o *Ordered) changesOf(i int32) []uint64 {
	if i < 0 {
		i = int32(len(o.flips) + 1)
	}
	return o.vector(i)[o.checkWords:]
}

// consider keeps a codeword if it is among the best.
func (o *Ordered) consider(solution, first, second int32, keep int) {
	q := o.beliefs.graph.Field.Size
	a, b := o.changesOf(first), o.changesOf(second)
	var cost float32
	for i, word := range o.changesOf(solution) {
		word ^= a[i] ^ b[i]
		for at := 8 * i * q; word != 0; at += q {
			cost += o.costs[at+int(byte(word))]
			word >>= 8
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
			word := base[chosen/8] ^ a[chosen/8] ^ b[chosen/8]
			if value := byte(word >> (chosen % 8 * 8)); value != 0 {
				o.changes = append(o.changes, Change{ranked.slot, value})
			}
		}
		o.candidates = append(o.candidates, Candidate{o.changes[start:], p.cost})
	}
	return o.candidates
}
