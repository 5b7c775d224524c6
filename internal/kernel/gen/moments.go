package main

// summary gathers what both kinds of moments share. A value's number goes into the low
// bits of its weight, so that the largest weight carries its own position.
type summary struct {
	m                         machine
	variance, doubt, hard     word
	one, highBits, numberBits vec
	total, top, energy        vec
}

func newSummary(m machine) *summary {
	s := &summary{m: m, variance: m.wordParam("variance"), doubt: m.wordParam("doubt"), hard: m.wordParam("hard")}
	s.one, s.highBits, s.numberBits = m.constant(1), bitPattern(m, 0x7fffff00), bitPattern(m, 0xff)
	s.total, s.top, s.energy = newVec(m), newVec(m), newVec(m)
	return s
}

func (s *summary) start() {
	s.m.zero(s.total)
	s.m.zero(s.top)
	s.m.zero(s.energy)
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
	m.store(at(s.variance), s.energy)
	m.and(v, s.top, s.numberBits)
	m.storeBytes(at(s.hard), v)
	m.addInt(s.hard, m.lanes())
	m.or(s.top, s.top, s.numberBits) // rounds up, so that a sure section has no doubt
	m.move(v, s.one)
	m.mulSub(v, s.top, s.total)
	m.zero(s.top)
	m.max(v, v, s.top)
	m.store(at(s.doubt), v)
	free(m, v)
}

func momentsSmall(m machine, q, planes int) {
	s, mean, post, values := newSummary(m), m.wordParam("mean"), m.wordParam("post"), m.wordParam("values")
	repeat(m, m.wordParam("blocks"), 1, func() {
		eachPart(m, []word{mean, post, s.variance, s.doubt}, func() {
			s.start()
			sums := make([]vec, planes)
			for j := range sums {
				sums[j] = zeroed(m)
			}
			for v := range q {
				p, a := loaded(m, plane(post, v)), broadcasted(m, address{values, v*valueBytes + valueA})
				m.mulAdd(sums[v*planes/q], p, a)
				s.take(p, address{values, v * valueBytes})
				free(m, p, a)
			}
			s.finish(func(store func(address, vec)) {
				for j, sum := range sums {
					store(plane(mean, j), sum)
				}
			})
		})
		m.addInt(post, (q-1)*planeBytes)
		m.addInt(mean, (planes-1)*planeBytes)
	})
}

// momentsLarge is for a field whose planes do not fit the registers. accumulate fills the summary,
// and leaves the means in their planes, not yet normalised.
func momentsLarge(m machine, accumulate func(s *summary, mean, post word)) {
	s, mean, post := newSummary(m), m.wordParam("mean"), m.wordParam("post")
	repeat(m, m.wordParam("blocks"), 1, func() {
		eachPart(m, []word{mean, post, s.variance, s.doubt}, func() {
			s.start()
			accumulate(s, mean, post)
			s.finish(func(store func(address, vec)) {
				eachMean(m, mean, func(a address) { store(a, loaded(m, a)) })
			})
		})
		skipPlanes(m, post, "q")
		skipPlanes(m, mean, "planes")
	})
}

func eachMean(m machine, mean word, body func(a address)) {
	p, planes := copied(m, mean), m.wordParam("planes")
	repeat(m, planes, 1, func() {
		body(at(p))
		m.addInt(p, planeBytes)
	})
	freeWords(m, p, planes)
}

func anyMoments(s *summary, mean, post word) {
	m := s.m
	eachMean(m, mean, func(a address) { m.store(a, s.total) })
	eachValue(m, post, func(weight, value word) {
		p := loaded(m, at(weight))
		s.take(p, at(value))
		eachTerm(m, mean, value, func(a address, factor vec) {
			sum := loaded(m, a)
			m.mulAdd(sum, p, factor)
			m.store(a, sum)
			free(m, sum)
		})
		free(m, p)
	})
}

func levelMoments(s *summary, mean, post word) {
	m := s.m
	sum := zeroed(m)
	eachValue(m, post, func(weight, value word) {
		p, level := loaded(m, at(weight)), broadcasted(m, address{value, valueA})
		m.mulAdd(sum, p, level)
		s.take(p, at(value))
		free(m, p, level)
	})
	m.store(at(mean), sum)
	free(m, sum)
}

func signedMoments(s *summary, mean, post word) {
	m := s.m
	entry, value := copied(m, mean), m.wordParam("values")
	eachRunOfPlanes(m, post, 2, func(p word) {
		plus, minus, sum := loaded(m, plane(p, 0)), loaded(m, plane(p, 1)), newVec(m)
		s.rank(plus, at(value))
		s.rank(minus, address{value, valueBytes})
		m.add(sum, plus, minus)
		m.add(s.total, s.total, sum)
		m.sub(plus, plus, minus)
		m.store(at(entry), plus)
		m.addInt(entry, planeBytes)
		m.addInt(value, 2*valueBytes)
		free(m, plus, minus, sum)
	})
	m.move(s.energy, s.total)
	freeWords(m, entry, value)
}
