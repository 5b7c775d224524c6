package main

import "math"

// softmaxFrame holds one float for each section of a call. The parent's
// maxSectionsPerCall must agree.
const softmaxFrame = 4 * 256

func softmaxRoutines() []routine {
	const (
		common = "func(dst, x, field, amplitudes *float32, xGain, fieldGain float32, rotations *float32, turns, size int, "
		wide   = common + "sections int) (energy float32)"
		narrow = common + "n, step int, owners *int32) (energy float32)"
	)
	return []routine{
		{"softmaxWide", wide, softmaxFrame, func(m machine) { wideSoftmax(m, plain(m), 1) }},
		{"softmaxWide4", wide, softmaxFrame, func(m machine) { wideSoftmax(m, plain(m), 4) }},
		{"softmaxNarrow", narrow, 0, func(m machine) { narrowSoftmax(m, plain(m)) }},
		{"keyedWide", wide, softmaxFrame, func(m machine) { wideSoftmax(m, keyed(m), 1) }},
		{"keyedNarrow", narrow, 0, func(m machine) { narrowSoftmax(m, keyed(m)) }},
		{"argmax", "func(x *float32, n int) (position float32)", 0, argmax},
	}
}

// A constellation says which hypotheses a vector of logits stands for.
type constellation struct {
	// raise lifts peak to the largest logit of any hypothesis.
	raise func(peak, logits vec)
	// weigh turns logits into the mean of the hypotheses, weighted by
	// 2^(logit − peak), and adds those weights to total.
	weigh func(logits, peak, total vec)
}

// plain has one hypothesis for each lane.
func plain(m machine) constellation {
	exp2 := m.exp2()
	return constellation{
		raise: func(peak, logits vec) { m.max(peak, peak, logits) },
		weigh: func(logits, peak, total vec) {
			m.sub(logits, logits, peak)
			exp2(logits)
			m.add(total, total, logits)
		},
	}
}

// keyed has two hypotheses, + and −, for each lane and each rotation of the
// lane pairs (re, im).
func keyed(m machine) constellation {
	exp2, conjugate := m.exp2(), alternating(m, 1)
	rotations, turns := m.wordParam("rotations"), m.wordParam("turns")
	quarterTurn := func(dst, src vec) { // (re, im) → (im, −re)
		m.swap(dst, src, 1)
		m.mul(dst, dst, conjugate)
	}
	eachRotation := func(logits vec, visit func(projection, cos, sin vec)) {
		p, projection, cos, sin := copied(m, rotations), newVec(m), newVec(m), newVec(m)
		repeat(m, turns, 1, func() {
			m.broadcast(cos, at(p))
			m.broadcast(sin, address{p, 4})
			quarterTurn(projection, logits)
			m.mul(projection, projection, sin)
			m.mulAdd(projection, logits, cos)
			visit(projection, cos, sin)
			m.addInt(p, 8)
		})
		free(m, projection, cos, sin)
		freeWords(m, p)
	}
	return constellation{
		raise: func(peak, logits vec) {
			eachRotation(logits, func(projection, _, _ vec) {
				negated := zeroed(m)
				m.sub(negated, negated, projection)
				m.max(projection, projection, negated)
				m.max(peak, peak, projection)
				free(m, negated)
			})
		},
		weigh: func(logits, peak, total vec) {
			mean := zeroed(m)
			eachRotation(logits, func(plus, cos, sin vec) {
				minus := zeroed(m)
				m.sub(minus, minus, plus)
				for _, v := range []vec{plus, minus} {
					m.sub(v, v, peak)
					exp2(v)
					m.add(total, total, v)
				}
				m.sub(plus, plus, minus)
				m.mulAdd(mean, plus, cos)
				quarterTurn(minus, plus)
				m.mulSub(mean, minus, sin)
				free(m, minus)
			})
			m.move(logits, mean)
			free(m, mean)
		},
	}
}

// wideSoftmax handles sections of whole vectors. It makes three sweeps over all
// sections, so that one section's reductions overlap the next one's work.
func wideSoftmax(m machine, c constellation, unroll int) {
	size, sections := m.wordParam("size"), m.wordParam("sections")
	sweep := func(perSection func(dst, note, amplitude word)) {
		dst, note, amplitude := m.wordParam("dst"), m.framePointer(), m.wordParam("amplitudes")
		repeat(m, sections, 1, func() {
			perSection(dst, note, amplitude)
			m.addInt(note, 4)
			m.addInt(amplitude, 4)
		})
		freeWords(m, dst, note, amplitude)
	}
	// eachVector alternates between two accumulators to shorten their chains.
	eachVector := func(pointers []word, start func(vec), join func(dst, a, b vec), visit func(i int, acc vec)) vec {
		accs := make([]vec, min(unroll, 2))
		for i := range accs {
			accs[i] = newVec(m)
			start(accs[i])
		}
		stream(m, size, unroll, pointers, func() {
			for i := range unroll {
				visit(i, accs[i%len(accs)])
			}
		})
		for _, acc := range accs[1:] {
			join(accs[0], accs[0], acc)
			free(m, acc)
		}
		return accs[0]
	}

	x, field := m.wordParam("x"), m.wordParam("field")
	xGain, fieldGain, lowest := m.floatParam("xGain"), m.floatParam("fieldGain"), m.constant(-math.MaxFloat32)
	sweep(func(dst, note, amplitude word) {
		a, b := newVec(m), newVec(m)
		m.broadcast(a, at(amplitude))
		m.mul(b, a, fieldGain)
		m.mul(a, a, xGain)
		peak := eachVector([]word{dst, x, field}, func(v vec) { m.move(v, lowest) }, m.max, func(i int, peak vec) {
			logits, h := loaded(m, nth(m, x, i)), loaded(m, nth(m, field, i))
			m.mul(logits, logits, a)
			m.mulAdd(logits, h, b)
			m.store(nth(m, dst, i), logits)
			c.raise(peak, logits)
			free(m, logits, h)
		})
		reduce(m, peak, m.max)
		m.storeLane(at(note), peak)
		free(m, a, b, peak)
	})
	free(m, xGain, fieldGain)
	freeWords(m, x, field)

	sweep(func(dst, note, _ word) {
		peak := newVec(m)
		m.broadcast(peak, at(note))
		total := eachVector([]word{dst}, m.zero, m.add, func(i int, total vec) {
			v := loaded(m, nth(m, dst, i))
			c.weigh(v, peak, total)
			m.store(nth(m, dst, i), v)
			free(m, v)
		})
		reduce(m, total, m.add)
		m.storeLane(at(note), total)
		free(m, peak, total)
	})

	energy := zeroed(m)
	sweep(func(dst, note, amplitude word) {
		factor, total := newVec(m), newVec(m)
		m.broadcast(factor, at(amplitude))
		m.broadcast(total, at(note))
		m.div(factor, factor, total)
		squares := eachVector([]word{dst}, m.zero, m.add, func(i int, squares vec) {
			v := loaded(m, nth(m, dst, i))
			m.mul(v, v, factor)
			m.mulAdd(squares, v, v)
			m.store(nth(m, dst, i), v)
			free(m, v)
		})
		m.add(energy, energy, squares)
	})
	returnSum(m, "energy", energy)
}

// narrowSoftmax handles sections no longer than a vector, several at a time.
// owners gives each lane's section, and step the sections in a vector.
func narrowSoftmax(m machine, c constellation) {
	dst, x, field, amplitudes := m.wordParam("dst"), m.wordParam("x"), m.wordParam("field"), m.wordParam("amplitudes")
	size, n, step := m.wordParam("size"), m.wordParam("n"), m.wordParam("step")
	m.shiftLeft(step, 2)
	table, owners := m.wordParam("owners"), newVec(m)
	m.loadIndices(owners, at(table))
	freeWords(m, table)
	xGain, fieldGain, lowest := m.floatParam("xGain"), m.floatParam("fieldGain"), m.constant(-math.MaxFloat32)
	energy := zeroed(m)
	reduceSections := func(v vec, op func(dst, a, b vec)) {
		other, done := newVec(m), newLabel(m)
		for distance := 1; distance < m.lanes(); distance *= 2 {
			m.jumpIfAtMost(size, distance, done)
			m.swap(other, v, distance)
			op(v, v, other)
		}
		m.label(done)
		free(m, other)
	}
	stream(m, n, 1, []word{dst, x, field}, func() {
		amplitude, v, peak := loaded(m, at(amplitudes)), loaded(m, at(x)), loaded(m, at(field))
		m.permute(amplitude, amplitude, owners)
		m.mul(v, v, xGain)
		m.mulAdd(v, peak, fieldGain)
		m.mul(v, v, amplitude)
		m.move(peak, lowest)
		c.raise(peak, v)
		reduceSections(peak, m.max)
		total := zeroed(m)
		c.weigh(v, peak, total)
		reduceSections(total, m.add)
		m.mul(v, v, amplitude)
		m.div(v, v, total)
		m.mulAdd(energy, v, v)
		m.store(at(dst), v)
		m.addWord(amplitudes, step)
	})
	returnSum(m, "energy", energy)
}

// argmax finds the largest entry without a comparison: its position is the
// maximum over j of j − huge·(peak − x[j]).
func argmax(m machine) {
	x, n := m.wordParam("x"), m.wordParam("n")
	laneNumbers := make([]float32, m.lanes())
	for i := range laneNumbers {
		laneNumbers[i] = float32(i)
	}
	stride, huge := m.constant(float32(m.lanes())), m.constant(1e30)
	p, peak := copied(m, x), loaded(m, at(x))
	stream(m, n, 1, []word{p}, func() { m.max(peak, peak, loaded(m, at(p))) })
	reduce(m, peak, m.max)
	best, index, score := zeroed(m), newVec(m), newVec(m)
	m.move(index, m.constant(laneNumbers...))
	stream(m, n, 1, []word{x}, func() {
		gap := loaded(m, at(x))
		m.sub(gap, peak, gap)
		m.move(score, index)
		m.mulSub(score, gap, huge)
		m.max(best, best, score)
		m.add(index, index, stride)
	})
	reduce(m, best, m.max)
	m.result("position", best)
}
