package main

import "slices"

// The kernels in this file are for a field whose planes fit the registers. Its alphabet is q levels
// of one entry, or both signs of each of q/2 entries.

// mostRatio bounds log2 of the ratio of two neighbouring likelihoods, in a field of 4 values. Two such ratios
// and three messages stay clear of denormals. The parent's must agree.
const mostRatio = 35

// levelOf and energyOf return those of a value, from the parent's Alphabet.spread.
func levelOf(m machine, spread word, v int) vec  { return m.operand(plane(spread, 2*v)) }
func energyOf(m machine, spread word, v int) vec { return m.operand(plane(spread, 2*v+1)) }

func partOf(m machine, a address, part int) address {
	return address{a.base, a.offset + part*vectorBytes(m)}
}

// levelLogits returns those of q levels, less the largest.
func levelLogits(m machine, q int, theta, curvature address, spread word) []vec {
	logits, slope, kappa := newVecs(m, q), loaded(m, theta), loaded(m, curvature)
	for v, logit := range logits {
		level := levelOf(m, spread, v)
		m.mul(logit, slope, level)
		free(m, level)
		if q > 2 { // otherwise both have one energy
			energy := energyOf(m, spread, v)
			m.mulSub(logit, kappa, energy)
			free(m, energy)
		}
	}
	free(m, slope, kappa)
	peak := folded(m, logits, m.max)
	for _, logit := range logits {
		m.sub(logit, logit, peak)
	}
	free(m, peak)
	return logits
}

// signedLogits returns ±θ for each entry, less the largest.
func signedLogits(m machine, entries int, theta address, magnitude vec) (logits []vec) {
	sizes := newVecs(m, entries)
	for j, size := range sizes {
		logits = append(logits, loaded(m, address{theta.base, theta.offset + j*planeBytes}), size)
		m.and(size, logits[2*j], magnitude)
	}
	peak, negated := folded(m, sizes, m.max), zeroed(m)
	m.sub(negated, negated, peak)
	for pair := range slices.Chunk(logits, 2) {
		m.sub(pair[1], negated, pair[0])
		m.add(pair[0], negated, pair[0])
	}
	free(m, peak, negated)
	return logits
}

// smallLikelihoods emits those of one vector of sections, up to a factor.
type smallLikelihoods func(theta, curvature address) []vec

// byLogits takes an exponential for each value.
func byLogits(m machine, q, planes int, spread word) smallLikelihoods {
	exp2, magnitude := m.exp2(exp2Floor), magnitudeMask(m)
	return func(theta, curvature address) (logits []vec) {
		if planes == 1 {
			logits = levelLogits(m, q, theta, curvature, spread)
		} else {
			logits = signedLogits(m, planes, theta, magnitude)
		}
		for some := range slices.Chunk(logits, min(4, spareVecs(m)/2)) {
			exp2(some...)
		}
		return logits
	}
}

// ratios returns an emitter that turns differences of logits into bounded ratios.
func ratios(m machine) func(...vec) {
	exp2, highest := m.exp2(-mostRatio), m.constant(mostRatio)
	return func(differences ...vec) {
		for _, difference := range differences {
			m.min(difference, difference, highest)
		}
		exp2(differences...)
	}
}

// byBits is for the two signs of two entries. They are QPSK, turned by 45 degrees: two independent bits
// with the logits θ₀ + θ₁ and θ₀ − θ₁.
func byBits(m machine, one vec) smallLikelihoods {
	exponentiate := ratios(m)
	return func(theta, _ address) []vec {
		first, second := loaded(m, theta), loaded(m, address{theta.base, theta.offset + planeBytes})
		sum, difference := newVec(m), newVec(m)
		m.add(sum, first, second)
		m.sub(difference, first, second)
		exponentiate(sum, difference)
		m.mul(first, sum, difference)
		m.move(second, one)
		return []vec{first, second, sum, difference}
	}
}

// bySteps is for 4 levels whose values run 0, 1, 3, 2. It gives the value 1 the likelihood 1, and steps to
// the others from their neighbours, as the parent's graySteps says.
func bySteps(m machine, spread word, one vec) smallLikelihoods {
	const firstStep = 3 * 4 // the planes before it
	exponentiate := ratios(m)
	return func(theta, curvature address) []vec {
		steps, slope, kappa := newVecs(m, 3), loaded(m, theta), loaded(m, curvature)
		for i, step := range steps {
			withOperand(m, m.mul, step, slope, plane(spread, firstStep+2*i))
			withOperand(m, m.mulSub, step, kappa, plane(spread, firstStep+2*i+1))
		}
		exponentiate(steps...)
		m.mul(steps[2], steps[2], steps[1])
		m.move(slope, one)
		free(m, kappa)
		return []vec{steps[0], slope, steps[2], steps[1]}
	}
}

func weighSmall(m machine, q, planes int) {
	post, theta, curvature := m.wordParam("post"), m.wordParam("theta"), m.wordParam("curvature")
	messages, degrees, spread := m.wordParam("messages"), m.wordParam("degrees"), m.wordParam("spread")
	one, floor := m.constant(1), m.constant(leastBelief)
	var likelihoods smallLikelihoods
	switch {
	case q != 4:
		likelihoods = byLogits(m, q, planes, spread)
	case planes == 2:
		likelihoods = byBits(m, one)
	default:
		likelihoods = bySteps(m, spread, one)
	}
	repeat(m, m.wordParam("blocks"), 1, func() {
		for part := range planeBytes / vectorBytes(m) {
			ps := likelihoods(partOf(m, at(theta), part), partOf(m, at(curvature), part))
			for v, p := range ps {
				m.store(partOf(m, plane(post, v), part), p)
			}
			free(m, ps...)
		}
		mergeMessages(m, q, post, messages, degrees, one, floor)
		m.addInt(degrees, 8)
		m.addInt(post, q*planeBytes)
		m.addInt(theta, planes*planeBytes)
		m.addInt(curvature, planeBytes)
	})
}

// mergeMessages multiplies a block of likelihoods by its messages, if it has any, and moves past those.
func mergeMessages(m machine, q int, post, messages, degrees word, one, floor vec) {
	degree, done := loadedWord(m, at(degrees)), newLabel(m)
	m.jumpIfAtMost(degree, 0, done)
	first := copied(m, messages)
	for part := range planeBytes / vectorBytes(m) {
		ps := make([]vec, q)
		for v := range ps {
			ps[v] = loaded(m, partOf(m, plane(post, v), part))
		}
		m.moveWord(messages, first)
		left := copied(m, degree)
		repeat(m, degree, 1, func() {
			for v, p := range ps {
				m.mulBy(p, partOf(m, plane(messages, v), part))
				m.max(p, p, floor)
			}
			unlessLastFew(m, left, func() { normalise(m, ps, one, floor) })
			m.addInt(messages, q*planeBytes)
		})
		for v, p := range ps {
			m.store(partOf(m, plane(post, v), part), p)
		}
		free(m, ps...)
		freeWords(m, left)
	}
	m.label(done)
	freeWords(m, degree, first)
}
