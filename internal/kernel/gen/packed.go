package main

func packingRoutines() []routine {
	const signature = "func(words *uint32, first, second *float32, n int)"
	return []routine{{"pack", signature, 0, pack}, {"unpack", signature, 0, unpack}}
}

// eachWord visits the vectors of words, and those of the two floats that each holds.
func eachWord(m machine, visit func(words, first, second address, upperHalf vec)) {
	words, first, second := m.wordParam("words"), m.wordParam("first"), m.wordParam("second")
	upperHalf := inRegister(m, bitPattern(m, 0xffff0000))
	streamUnrolled(m, m.wordParam("n"), []word{words, first, second}, func(i int) {
		visit(nth(m, words, i), nth(m, first, i), nth(m, second, i), upperHalf)
	})
}

func pack(m machine) {
	eachWord(m, func(words, first, second address, upperHalf vec) {
		high, low := newVec(m), loaded(m, second)
		withOperand(m, m.and, high, upperHalf, first)
		m.shiftLanesRight(low, 16)
		m.or(high, high, low)
		m.store(words, high)
		free(m, high, low)
	})
}

func unpack(m machine) {
	eachWord(m, func(words, first, second address, upperHalf vec) {
		high, low := newVec(m), loaded(m, words)
		m.and(high, low, upperHalf)
		m.shiftLanesLeft(low, 16)
		m.store(first, high)
		m.store(second, low)
		free(m, high, low)
	})
}
