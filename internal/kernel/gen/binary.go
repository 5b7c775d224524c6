package main

// The parent's constants of these names must agree.
const (
	mostOdds = 0x1p104
	mostTanh = 1 - 0x1p-20
)

func binaryRoutines() []routine {
	return []routine{
		{
			"binaryChecks",
			"func(odds, in, messages, scratch *float32, places *int64, degree, stride int, sure float32)",
			0,
			binaryChecks,
		},
		{"parity", "func(in *float32, degree, stride int)", 0, parity},
	}
}

// eachLanePart runs body for each vector of a run of stride floats, with its offset in bytes.
// It turns stride into bytes.
func eachLanePart(m machine, stride word, body func(part word)) {
	m.shiftLeft(stride, 2)
	part := newWord(m)
	m.xorWord(part, part)
	repeat(m, stride, vectorBytes(m), func() {
		body(part)
		m.addInt(part, vectorBytes(m))
	})
}

// holdingBack returns an emitter that sets a message to 0 if the odds zero/one agree with it and are past
// sure. The message is bounded by differences that are 0 there, and otherwise far beyond ±1.
func holdingBack(m machine) func(message, zero, one vec) {
	sure, none, large := m.floatParam("sure"), zeroed(m), m.constant(0x1p50)
	return func(message, zero, one vec) {
		bound := newVec(m)
		m.mul(bound, sure, one)
		m.sub(bound, bound, zero)
		m.max(bound, bound, none)
		m.min(message, message, bound)
		m.move(bound, one)
		m.mulSub(bound, sure, zero)
		m.mul(bound, bound, large)
		m.min(bound, bound, none)
		m.max(message, message, bound)
		free(m, bound)
	}
}

// binaryChecks follows the parent's twin. The scratch has three vectors for each edge: its extrinsic
// odds, their tanh, and the product of the tanh of the edges before it.
func binaryChecks(m machine) {
	degree, stride := m.wordParam("degree"), m.wordParam("stride")
	one, tiny := inRegister(m, m.constant(1)), inRegister(m, m.constant(leastProduct))
	start, most, least := m.constant(mostTanh), m.constant(mostOdds), m.constant(1/mostOdds)
	product, holdBack := newVec(m), holdingBack(m)
	multiply := func(t vec) {
		next := newVec(m)
		m.move(next, tiny)
		m.mulAdd(next, product, t)
		m.move(product, next)
		free(m, next, t)
	}
	eachLanePart(m, stride, func(part word) {
		in, messages, slot := m.wordParam("in"), m.wordParam("messages"), m.wordParam("scratch")
		m.addWord(in, part)
		m.addWord(messages, part)
		m.move(product, start)
		repeat(m, degree, 1, func() {
			zero, old, other := loaded(m, at(in)), loaded(m, at(messages)), newVec(m)
			m.sub(other, one, old)
			m.mul(zero, zero, other)
			m.add(old, old, one)
			m.store(nth(m, slot, 0), zero)
			m.add(other, zero, old)
			m.sub(zero, zero, old)
			m.div(zero, zero, other)
			m.store(nth(m, slot, 1), zero)
			m.store(nth(m, slot, 2), product)
			free(m, old, other)
			multiply(zero)
			m.addInt(slot, 3*vectorBytes(m))
			m.addWord(in, stride)
			m.addWord(messages, stride)
		})
		freeWords(m, in)
		odds, places := m.wordParam("odds"), m.wordParam("places")
		m.addWord(odds, part)
		m.addScaled(places, places, degree, 3)
		back := newWord(m) // −stride
		m.xorWord(back, back)
		m.addInt(back, -1)
		m.xorWord(back, stride)
		m.addInt(back, 1)
		m.move(product, one)
		repeat(m, degree, 1, func() {
			m.addInt(slot, -3*vectorBytes(m))
			m.addInt(places, -8)
			m.addWord(messages, back)
			fresh, zero, ones := loaded(m, nth(m, slot, 2)), loaded(m, nth(m, slot, 0)), loaded(m, at(messages))
			m.mul(fresh, fresh, product)
			m.add(ones, ones, one)
			holdBack(fresh, zero, ones)
			m.store(at(messages), fresh)
			factor := newVec(m)
			m.add(factor, one, fresh)
			m.mul(zero, zero, factor)
			m.sub(factor, one, fresh)
			m.mul(ones, ones, factor)
			m.div(zero, zero, ones)
			m.min(zero, zero, most)
			m.max(zero, zero, least)
			place := loadedWord(m, at(places))
			m.addScaled(place, odds, place, 2)
			m.store(at(place), zero)
			freeWords(m, place)
			free(m, fresh, zero, ones, factor)
			multiply(loaded(m, nth(m, slot, 1)))
		})
		freeWords(m, messages, slot, odds, places, back)
	})
}

func parity(m machine) {
	first, degree, stride := m.wordParam("in"), m.wordParam("degree"), m.wordParam("stride")
	one := m.constant(1)
	eachLanePart(m, stride, func(part word) {
		in, sum := newWord(m), zeroed(m)
		m.sumWords(in, first, part)
		repeat(m, degree, 1, func() {
			v := loaded(m, at(in))
			m.sub(v, v, one)
			m.xor(sum, sum, v)
			m.addWord(in, stride)
		})
		m.sumWords(in, first, part)
		m.store(at(in), sum)
	})
}
