package main

import "slices"

// smallSummary emits the moments of the alphabets that weighSmall takes.
type smallSummary struct {
	machine
	q, planes                                 int
	mean, variance, doubt, hard, post, spread word
	one, zeroes, highBits, numberBits         vec
}

func momentsSmall(m machine, q, planes int) {
	s := smallSummary{machine: m, q: q, planes: planes, one: inRegister(m, m.constant(1)), zeroes: zeroed(m)}
	s.mean, s.variance, s.doubt = m.wordParam("mean"), m.wordParam("variance"), m.wordParam("doubt")
	s.hard, s.post, s.spread = m.wordParam("hard"), m.wordParam("post"), m.wordParam("spread")
	s.highBits, s.numberBits = bitPattern(m, 1<<31-uint32(q)), bitPattern(m, uint32(q-1))
	factors := m.wordParam("factors")
	blocks, top := m.wordParam("blocks"), newLabel(m)
	m.label(top)
	s.block(factors)
	m.addInt(s.mean, planes*planeBytes)
	m.addInt(s.post, q*planeBytes)
	m.addInt(s.variance, planeBytes)
	m.addInt(s.doubt, planeBytes)
	m.addInt(s.hard, planeBytes/4)
	m.addInt(factors, factorsBytes)
	m.addInt(blocks, -1)
	m.jumpIfPositive(blocks, top)
}

// block has a branch for each usual number of factors.
func (s smallSummary) block(factors word) {
	count, done := loadedWord(s, address{factors, factorCount}), newLabel(s)
	counts, labels := []int{0, 2, 3}, []string{newLabel(s), newLabel(s), newLabel(s)}
	s.jumpIfAtMost(count, counts[0], labels[0])
	s.jumpIfAtMost(count, counts[1], labels[1])
	freeWords(s, count)
	for i, count := range slices.Backward(counts) {
		s.label(labels[i])
		var blocks []word
		for j := range count {
			block := loadedWord(s, address{factors, 8 * j})
			s.addWord(block, s.post)
			blocks = append(blocks, block)
		}
		for part := range planeBytes / vectorBytes(s) {
			s.summarise(s.weights(blocks, part), part)
		}
		freeWords(s, blocks...)
		s.jumpIfPositive(s.post, done)
	}
	s.label(done)
}

func (s smallSummary) weights(factors []word, part int) []vec {
	ps := make([]vec, s.q)
	for v := range ps {
		ps[v] = loaded(s, partOf(s, plane(s.post, v), part))
		for _, factor := range factors {
			s.mulBy(ps[v], partOf(s, plane(factor, v), part))
		}
	}
	return ps
}

func (s smallSummary) summarise(ps []vec, part int) {
	scale := folded(s, ps, s.add)
	s.div(scale, s.one, scale)
	s.decide(ps, scale, part)
	means, energy := s.sums(ps, scale)
	for j, mean := range means {
		s.mul(mean, mean, scale)
		s.mulSub(energy, mean, mean)
		s.store(partOf(s, plane(s.mean, j), part), mean)
	}
	s.max(energy, energy, s.zeroes)
	s.store(partOf(s, at(s.variance), part), energy)
	free(s, append(means, energy, scale)...)
}

// decide writes the likeliest value and its doubt. A value's number goes into the low bits of its weight,
// so that the largest weight carries its own position.
func (s smallSummary) decide(ps []vec, scale vec, part int) {
	top, tagged := newVec(s), newVec(s)
	s.or(top, ps[s.q-1], s.numberBits)
	for v, p := range ps[:s.q-1] {
		s.and(tagged, p, s.highBits)
		if v > 0 {
			number := s.operand(plane(s.spread, 2*s.q+v))
			s.or(tagged, tagged, number)
			free(s, number)
		}
		s.max(top, top, tagged)
	}
	s.and(tagged, top, s.numberBits)
	s.storeBytes(address{s.hard, part * s.lanes()}, tagged)
	s.or(top, top, s.numberBits) // rounds up, so that a sure section has no doubt
	s.move(tagged, s.one)
	s.mulSub(tagged, top, scale)
	s.max(tagged, tagged, s.zeroes)
	s.store(partOf(s, at(s.doubt), part), tagged)
	free(s, top, tagged)
}

// sums returns the mean of each entry, not yet normalised, and the mean energy. It frees the weights.
func (s smallSummary) sums(ps []vec, scale vec) (means []vec, energy vec) {
	energy = newVec(s)
	if s.planes > 1 {
		for pair := range slices.Chunk(ps, 2) {
			s.sub(pair[0], pair[0], pair[1])
			means = append(means, pair[0])
			free(s, pair[1])
		}
		s.move(energy, s.one)
		return means, energy
	}
	mean := newVec(s)
	for v, p := range ps {
		accumulate := s.mulAdd
		if v == 0 {
			accumulate = s.mul
		}
		level, square := levelOf(s, s.spread, v), energyOf(s, s.spread, v)
		accumulate(mean, p, level)
		accumulate(energy, p, square)
		free(s, p, level, square)
	}
	s.mul(energy, energy, scale)
	return []vec{mean}, energy
}
