package main

func sparseRoutines() []routine {
	const signature = "func(dst, x, field, signs *float32, n int, constants, sums *float32)"
	return []routine{
		{name: "gaussBernoulli", signature: signature, body: gaussBernoulli},
		{name: "softThreshold", signature: signature, body: softThreshold},
		{name: "poissonCounts", signature: signature, body: poissonCounts},
	}
}

// The places of the constants, as in the parent's sparseConstants.
const (
	stepAt = 4 * iota
	pairAt
	firstAt
	secondAt
	thirdAt
	fourthAt
	meanAt // a whole vector
)

// entrywise holds what the denoisers of single entries share. They reload their
// constants, since AVX2 has too few registers to keep them.
type entrywise struct {
	machine
	constants word
}

// apply sets v = op(v, constant).
func (e entrywise) apply(op func(dst, a, b vec), v vec, offset int) {
	c := newVec(e)
	e.broadcast(c, address{e.constants, offset})
	op(v, v, c)
	free(e, c)
}

// norm returns v², plus that of the other lane of the pair if complex.
func (e entrywise) norm(v vec) vec {
	square, other := newVec(e), newVec(e)
	e.mul(square, v, v)
	e.swap(other, square, 1)
	e.apply(e.mul, other, pairAt)
	e.add(square, square, other)
	free(e, other)
	return square
}

// run gives body r = sign·(x + step·field) to turn into the output, and stores the sums.
func (e entrywise) run(sums []vec, body func(r, sign vec)) {
	dst := e.wordParam("dst")
	x := e.wordParam("x")
	field := e.wordParam("field")
	signs := e.wordParam("signs")
	n := e.wordParam("n")
	stream(e, n, 1, []word{dst, x, field, signs}, func() {
		r, sign := loaded(e, at(field)), loaded(e, at(x))
		e.apply(e.mul, r, stepAt)
		e.add(r, r, sign)
		e.load(sign, at(signs))
		e.mul(r, r, sign)
		body(r, sign)
		e.mul(r, r, sign)
		e.store(at(dst), r)
	})
	out := e.wordParam("sums")
	for i, sum := range sums {
		e.store(address{out, 64 * i}, sum)
	}
}

func gaussBernoulli(m machine) {
	e := entrywise{m, m.wordParam("constants")}
	exp2, one, ceiling := m.exp2(exp2Floor), m.constant(1), m.constant(-exp2Floor)
	weight, first, second, doubt := zeroed(m), zeroed(m), zeroed(m), zeroed(m)
	e.run([]vec{weight, first, second, doubt}, func(r, sign vec) {
		mean, offset := loaded(m, address{e.constants, meanAt}), newVec(m)
		m.sub(offset, r, mean)
		odds, zero := e.norm(offset), e.norm(r) // odds of a zero, first as a logarithm
		e.apply(m.mul, odds, firstAt)
		e.apply(m.mul, zero, secondAt)
		m.sub(odds, odds, zero)
		e.apply(m.add, odds, thirdAt)
		m.min(odds, odds, ceiling)
		exp2(odds)
		chance := newVec(m)
		m.add(zero, odds, one)
		m.mul(chance, sign, sign)
		m.div(chance, chance, zero)
		m.add(weight, weight, chance)
		m.mul(zero, chance, offset)
		m.add(first, first, zero)
		m.mulAdd(second, zero, offset)
		e.apply(m.mul, offset, fourthAt)
		m.add(mean, mean, offset)
		m.mul(r, chance, mean)
		m.mul(odds, odds, r)
		m.mulAdd(doubt, odds, r)
	})
}

func softThreshold(m machine) {
	e := entrywise{m, m.wordParam("constants")}
	one, tiny, huge := m.constant(1), m.constant(1e-36), m.constant(1e30)
	divergence := zeroed(m)
	e.run([]vec{divergence}, func(r, _ vec) {
		size, shrink, kept := e.norm(r), newVec(m), newVec(m)
		m.max(size, size, tiny)
		m.sqrt(size, size)
		m.broadcast(shrink, address{e.constants, firstAt})
		m.div(shrink, shrink, size)
		m.min(shrink, shrink, one)
		m.move(kept, one)
		m.sub(kept, kept, shrink)
		m.mul(r, r, kept)
		m.mul(kept, kept, huge)
		m.min(kept, kept, one) // 1 above the threshold, and 0 below
		e.apply(m.mul, shrink, secondAt)
		m.add(divergence, divergence, kept)
		m.mulSub(divergence, kept, shrink)
	})
}

// poissonCounts follows the parent's Entries.PoissonCounts.
func poissonCounts(m machine) {
	e := entrywise{m, m.wordParam("constants")}
	exp2, one, ceiling := m.exp2(exp2Floor), m.constant(1), m.constant(-exp2Floor)
	count, variance, four := zeroed(m), zeroed(m), m.constant(4)
	e.run([]vec{count, variance}, func(r, _ vec) {
		single, double, total := newVec(m), newVec(m), newVec(m)
		e.apply(m.mul, r, firstAt)
		m.move(single, r)
		m.move(double, r)
		e.apply(m.add, single, secondAt)
		e.apply(m.add, double, thirdAt)
		m.min(single, single, ceiling)
		m.min(double, double, ceiling)
		exp2(single, double)
		m.mul(double, double, single)
		m.add(total, single, double)
		m.add(total, total, one)
		invert(m, total, one)
		m.mul(single, single, total)
		m.mul(double, double, total)
		m.add(r, single, double)
		m.add(r, r, double)
		m.add(count, count, r)
		m.mulAdd(variance, single, total) // p1·p0 + p1·p2 + 4·p2·p0, in which nothing cancels
		m.mulAdd(variance, single, double)
		m.mul(double, double, four)
		m.mulAdd(variance, double, total)
	})
}
