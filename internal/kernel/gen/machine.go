package main

import (
	"fmt"
	"math"
	"slices"
)

type (
	// vec is a vector of float32: a register, or a constant in memory if negative.
	vec int
	// word is a general register that holds a pointer or an int.
	word int
)

// address is a pointer plus a number of bytes.
type address struct {
	base   word
	offset int
}

// element is the float at an address, or if index is set, at base[*index] for a uint32 index.
type element struct {
	address
	index *address
}

func at(base word) address { return address{base: base} }

// exp2Coefficients give 2^f on [0, 1] within 3e-6, highest power first. They
// are a minimax fit with p(0) = 1, shared with the Go twin.
var exp2Coefficients = []float32{0.01342678, 0.05224232, 0.24128027, 0.69304484, 1}

// exp2Floor keeps 2^t and its square clear of denormals.
const exp2Floor = -50

func exp2Constants(m machine, lowest float32) (floor vec, coefficients []vec) {
	floor = m.constant(lowest)
	for _, c := range exp2Coefficients {
		coefficients = append(coefficients, m.constant(c))
	}
	return floor, coefficients
}

// machine is an instruction set. Destinations come first. A constant may be
// only the last source of an instruction, or the source of a move.
type machine interface {
	name() string
	lanes() int
	registers() *allocator

	begin(symbol, signature string, frame int)
	end()
	wordParam(name string) word
	floatParam(name string) vec // in every lane
	result(name string, v vec)  // from lane 0
	framePointer() word
	// constant repeats a pattern over the lanes. Call it outside loops.
	constant(pattern ...float32) vec
	// operand is the vector at an address, to be used like a constant before its pointer moves, and freed.
	operand(src address) vec

	moveWord(dst, src word)
	addWord(dst, src word)
	sumWords(dst, a, b word)
	addScaled(dst, base, index word, bits int) // base + index<<bits, for at most 3 bits
	xorWord(dst, src word)
	andInt(dst word, mask int)
	xorInt(dst word, mask int)
	addInt(dst word, n int)
	shiftLeft(dst word, bits int)
	shiftRight(dst word, bits int)
	loadWord(dst word, src address)
	loadIndex(dst word, src address) // a uint32
	loadByte(dst word, src address)
	prefetch(a address)
	label(name string)
	jumpIfPositive(w word, label string)
	jumpIfAtMost(w word, n int, label string)
	jumpIfBelow(a, b word, label string)
	jumpIfNotBelow(a, b word, label string)

	load(dst vec, src address)
	store(dst address, src vec)
	// loadSum, storeSum and mulBySum add a word to the address.
	loadSum(dst vec, base address, offset word)
	storeSum(base address, offset word, src vec)
	mulBySum(v vec, base address, offset word)
	mulBy(v vec, factor address)
	broadcast(dst vec, src address)
	storeLane(dst address, src vec)
	storeBytes(dst address, src vec) // each lane is an integer from 0 to 255
	// loadSigns makes each of lanes() bytes the top byte of a lane.
	loadSigns(dst vec, src address)
	// routeOne sets one float to *weight times another.
	routeOne(dst, src element, weight address)
	loadIndices(dst vec, src address) // int32 lane numbers, for permute
	// loadLaneShift loads a uint32 as that which, by XOR, moves the indices of permute by so many lanes.
	loadLaneShift(dst vec, src address)
	permute(dst, src, indices vec)
	swap(dst, src vec, distance int) // lane i takes lane i XOR distance

	// addPairs adds neighbouring lanes, and puts a's sums before b's in each run of four
	// lanes. If runs is set, it does that to the runs within the vector instead.
	addPairs(dst, a, b vec, runs bool)
	// unzip gives what addPairs would add: the first of each pair in even, and the second in b.
	unzip(even, a, b vec, runs bool)

	zero(dst vec)
	move(dst, src vec)
	add(dst, a, b vec)
	sub(dst, a, b vec)
	mul(dst, a, b vec)
	div(dst, a, b vec)
	max(dst, a, b vec)
	min(dst, a, b vec)
	sqrt(dst, src vec)
	and(dst, a, b vec)
	or(dst, a, b vec)
	xor(dst, a, b vec)
	shiftLanesLeft(v vec, bits int)
	shiftLanesRight(v vec, bits int) // with zeros coming in
	mulAdd(acc, a, b vec)            // acc += a·b
	mulSub(acc, a, b vec)            // acc −= a·b
	mulPlus(v, a, b vec)             // v = v·a + b
	// subFrom sets b = a − b on the multiply pipes, if they are separate.
	subFrom(b, a, one vec)
	// exp2 returns an emitter of t = 2^max(t, floor), for t < 128. It interleaves
	// its vectors, since one chain alone would clog the scheduler. Call it outside loops.
	exp2(floor float32) func(ts ...vec)
}

// allocator hands out the registers and labels of one routine.
type allocator struct {
	vectors []bool
	words   []bool
	labels  int
}

func (a *allocator) registers() *allocator { return a }

func (a *allocator) reset(vectors, words int) {
	*a = allocator{vectors: make([]bool, vectors), words: make([]bool, words)}
}

func take(used []bool) int {
	i := slices.Index(used, false)
	if i < 0 {
		panic("out of registers")
	}
	used[i] = true
	return i
}

func newVec(m machine) vec   { return vec(take(m.registers().vectors)) }
func newWord(m machine) word { return word(take(m.registers().words)) }

func free(m machine, vs ...vec) {
	for _, v := range vs {
		if v >= 0 {
			m.registers().vectors[v] = false
		}
	}
}

// spareVecs counts the registers that are not taken.
func spareVecs(m machine) (count int) {
	for _, taken := range m.registers().vectors {
		if !taken {
			count++
		}
	}
	return count
}

func freeWords(m machine, ws ...word) {
	for _, w := range ws {
		m.registers().words[w] = false
	}
}

func newLabel(m machine) string {
	m.registers().labels++
	return fmt.Sprintf("label%d", m.registers().labels)
}

func vectorBytes(m machine) int { return 4 * m.lanes() }

// nth addresses the i-th vector after a pointer.
func nth(m machine, base word, i int) address { return address{base, i * vectorBytes(m)} }

func loaded(m machine, src address) vec {
	v := newVec(m)
	m.load(v, src)
	return v
}

// withOperand emits op on the vector at an address.
func withOperand(m machine, op func(dst, a, b vec), dst, a vec, b address) {
	v := m.operand(b)
	op(dst, a, v)
	free(m, v)
}

func zeroed(m machine) vec {
	v := newVec(m)
	m.zero(v)
	return v
}

func copied(m machine, src word) word {
	w := newWord(m)
	m.moveWord(w, src)
	return w
}

// repeat emits body count/step times, at least once, and keeps count.
func repeat(m machine, count word, step int, body func()) {
	left, top := copied(m, count), newLabel(m)
	m.label(top)
	body()
	m.addInt(left, -step)
	m.jumpIfPositive(left, top)
	freeWords(m, left)
}

// times emits body a fixed number of times, which is at least 1.
func times(m machine, count int, body func()) {
	if count == 1 {
		body()
		return
	}
	left, top := newWord(m), newLabel(m)
	m.xorWord(left, left)
	m.label(top)
	body()
	m.addInt(left, 1)
	m.jumpIfAtMost(left, count-1, top)
	freeWords(m, left)
}

// stream repeats body over n floats, a number of vectors at a time, and moves
// the pointers along.
func stream(m machine, n word, vectors int, pointers []word, body func()) {
	repeat(m, n, vectors*m.lanes(), func() {
		body()
		for _, p := range pointers {
			m.addInt(p, vectors*vectorBytes(m))
		}
	})
}

// streamUnrolled runs body for each vector of n floats, in groups while it can, and uses n up. body is given
// the vector's number after the pointers.
func streamUnrolled(m machine, n word, pointers []word, body func(i int)) {
	for _, vectors := range []int{4, 1} {
		top, done := newLabel(m), newLabel(m)
		m.addInt(n, 1-vectors*m.lanes())
		m.jumpIfAtMost(n, 0, done)
		m.label(top)
		for i := range vectors {
			body(i)
		}
		for _, p := range pointers {
			m.addInt(p, vectors*vectorBytes(m))
		}
		m.addInt(n, -vectors*m.lanes())
		m.jumpIfPositive(n, top)
		m.label(done)
		m.addInt(n, vectors*m.lanes()-1)
	}
}

// reduce leaves op over all lanes in every lane.
func reduce(m machine, v vec, op func(dst, a, b vec)) {
	other := newVec(m)
	for distance := 1; distance < m.lanes(); distance *= 2 {
		m.swap(other, v, distance)
		op(v, v, other)
	}
	free(m, other)
}

func returnSum(m machine, name string, v vec) {
	reduce(m, v, m.add)
	m.result(name, v)
}

// alternating returns +1 in lanes whose bit `distance` is clear, and −1 elsewhere.
func alternating(m machine, distance int) vec {
	return m.constant(append(slices.Repeat([]float32{1}, distance), slices.Repeat([]float32{-1}, distance)...)...)
}

func newVecs(m machine, n int) []vec {
	vs := make([]vec, n)
	for i := range vs {
		vs[i] = newVec(m)
	}
	return vs
}

// bitPattern is a constant given by the bits of its lanes.
func bitPattern(m machine, lanes ...uint32) vec {
	pattern := make([]float32, len(lanes))
	for i, bits := range lanes {
		pattern[i] = math.Float32frombits(bits)
	}
	return m.constant(pattern...)
}

func broadcasted(m machine, src address) vec {
	v := newVec(m)
	m.broadcast(v, src)
	return v
}

func loadedWord(m machine, src address) word {
	w := newWord(m)
	m.loadWord(w, src)
	return w
}

// repeatAny is repeat for a count that may be 0.
func repeatAny(m machine, count word, body func()) {
	done := newLabel(m)
	m.jumpIfAtMost(count, 0, done)
	repeat(m, count, 1, body)
	m.label(done)
}
