package main

// summary gathers what the moments of all large fields share. A value's number goes into the low
// bits of its weight, so that the largest weight carries its own position.
type summary struct {
	m machine
	// section is the number of the vector's first. factors are the distances from a belief to its own.
	mean, post, section       word
	factors                   []word
	one, highBits, numberBits vec
	total, top, energy        vec
}

func newSummary(m machine) *summary {
	s := &summary{m: m, mean: m.wordParam("mean"), post: m.wordParam("post"), section: newWord(m)}
	m.xorWord(s.section, s.section)
	s.one, s.highBits, s.numberBits = m.constant(1), bitPattern(m, 0x7fffff00), bitPattern(m, 0xff)
	s.total, s.top, s.energy = newVec(m), newVec(m), newVec(m)
	return s
}

// eachVector runs body for each vector of sections, and next after each block.
func (s *summary) eachVector(body, next func()) {
	m := s.m
	factors, blocks, top := m.wordParam("factors"), m.wordParam("blocks"), newLabel(m)
	m.label(top)
	for i := range 3 {
		s.factors = append(s.factors, loadedWord(m, address{factors, 8 * i}))
	}
	eachPart(m, []word{s.mean, s.post}, func() {
		m.zero(s.total)
		m.zero(s.top)
		m.zero(s.energy)
		body()
		m.addInt(s.section, m.lanes())
	})
	next()
	m.addInt(factors, factorsBytes)
	m.addInt(blocks, -1)
	m.jumpIfPositive(blocks, top)
}

// weight returns a belief times its factors.
func (s *summary) weight(belief address) vec {
	p := loaded(s.m, belief)
	for _, factor := range s.factors {
		s.m.mulBySum(p, belief, factor)
	}
	return p
}

func (s *summary) take(p vec, value address) {
	s.m.add(s.total, s.total, p)
	energy := broadcasted(s.m, address{value.base, value.offset + valueEnergy})
	s.m.mulAdd(s.energy, p, energy)
	free(s.m, energy)
	s.rank(p, value)
}

// rank keeps a weight with its value's number, if it is the largest so far.
func (s *summary) rank(p vec, value address) {
	m := s.m
	number, tagged := broadcasted(m, address{value.base, value.offset + valueNumber}), newVec(m)
	m.and(tagged, p, s.highBits)
	m.or(tagged, tagged, number)
	m.max(s.top, s.top, tagged)
	free(m, number, tagged)
}

// takePair takes the two signs of an entry, and returns the difference of their weights.
func (s *summary) takePair(belief, value address) vec {
	m := s.m
	plus, minus := s.weight(belief), s.weight(address{belief.base, belief.offset + planeBytes})
	s.rank(plus, value)
	s.rank(minus, address{value.base, value.offset + valueBytes})
	sum := newVec(m)
	m.add(sum, plus, minus)
	m.add(s.total, s.total, sum)
	m.sub(plus, plus, minus)
	free(m, minus, sum)
	return plus
}

// output visits the place of the sections in a parameter that has 2^bits bytes for each.
func (s *summary) output(name string, bits int, write func(a address)) {
	pointer := s.m.wordParam(name)
	s.m.addScaled(pointer, pointer, s.section, bits)
	write(at(pointer))
	freeWords(s.m, pointer)
}

// finish calls means with a function that normalises and stores each plane of the mean.
func (s *summary) finish(means func(store func(dst address, sum vec))) {
	m := s.m
	invert(m, s.total, s.one)
	m.mul(s.energy, s.energy, s.total)
	means(func(dst address, sum vec) {
		m.mul(sum, sum, s.total)
		m.mulSub(s.energy, sum, sum)
		m.store(dst, sum)
		free(m, sum)
	})
	v := zeroed(m)
	m.max(s.energy, s.energy, v)
	s.output("variance", 2, func(a address) { m.store(a, s.energy) })
	m.and(v, s.top, s.numberBits)
	s.output("hard", 0, func(a address) { m.storeBytes(a, v) })
	m.or(s.top, s.top, s.numberBits) // rounds up, so that a sure section has no doubt
	m.move(v, s.one)
	m.mulSub(v, s.top, s.total)
	m.zero(s.top)
	m.max(v, v, s.top)
	s.output("doubt", 2, func(a address) { m.store(a, v) })
	free(m, v)
}

// takeLevel takes one value of a single entry, and adds its share of the mean to sum.
func (s *summary) takeLevel(sum vec, belief, value address) {
	p, level := s.weight(belief), broadcasted(s.m, address{value.base, value.offset + valueA})
	s.m.mulAdd(sum, p, level)
	s.take(p, value)
	free(s.m, p, level)
}

// momentsLarge is for a field whose planes do not fit the registers. accumulate fills the summary,
// and leaves the means in their planes, not yet normalised.
func momentsLarge(m machine, accumulate func(s *summary)) {
	s := newSummary(m)
	s.eachVector(func() {
		accumulate(s)
		s.finish(func(store func(address, vec)) {
			s.eachMean(func(a address) { store(a, loaded(m, a)) })
		})
	}, func() {
		skipPlanes(m, s.post, "q")
		skipPlanes(m, s.mean, "planes")
	})
}

func (s *summary) eachMean(body func(a address)) {
	m := s.m
	p, planes := copied(m, s.mean), m.wordParam("planes")
	repeat(m, planes, 1, func() {
		body(at(p))
		m.addInt(p, planeBytes)
	})
	freeWords(m, p, planes)
}

func anyMoments(s *summary) {
	m := s.m
	s.eachMean(func(a address) { m.store(a, s.total) })
	eachValue(m, s.post, func(belief, value word) {
		p := s.weight(at(belief))
		s.take(p, at(value))
		eachTerm(m, s.mean, value, func(a address, factor vec) {
			sum := loaded(m, a)
			m.mulAdd(sum, p, factor)
			m.store(a, sum)
			free(m, sum)
		})
		free(m, p)
	})
}

func levelMoments(s *summary) {
	sum := zeroed(s.m)
	eachValue(s.m, s.post, func(belief, value word) { s.takeLevel(sum, at(belief), at(value)) })
	s.m.store(at(s.mean), sum)
	free(s.m, sum)
}

func signedMoments(s *summary) {
	const entries = 2 // at a time
	m := s.m
	entry, value := copied(m, s.mean), m.wordParam("values")
	eachRunOfPlanes(m, s.post, 2*entries, func(p word) {
		for j := range entries {
			difference := s.takePair(plane(p, 2*j), address{value, 2 * j * valueBytes})
			m.store(plane(entry, j), difference)
			free(m, difference)
		}
		m.addInt(entry, entries*planeBytes)
		m.addInt(value, 2*entries*valueBytes)
	})
	m.move(s.energy, s.total)
	freeWords(m, entry, value)
}
