package main

import (
	"math"
	"slices"
)

// softmaxFrame holds one float for each section of a call. The parent's
// maxSectionsPerCall must agree.
const softmaxFrame = 4 * 256

// chains is the number of vectors that the unrolled softmax has under way. The
// parent's softmaxChains must agree.
const chains = 4

func softmaxRoutines() []routine {
	const (
		common = "func(dst, x, field, amplitudes *float32, xGain, fieldGain float32, rotations *float32, " +
			"turns, size int, "
		wide   = common + "sections int) (energy float32)"
		narrow = common + "n, step int, owners *int32) (energy float32)"
	)
	return []routine{
		{"softmaxWide", wide, softmaxFrame, func(m machine) { wideSoftmax(m, plain(m), 2) }},
		{"softmaxWider", wide, softmaxFrame, func(m machine) { wideSoftmax(m, plain(m), chains) }},
		{"softmaxNarrow", narrow, 0, func(m machine) { narrowSoftmax(m, plain(m), 1) }},
		{"softmaxNarrows", narrow, 0, func(m machine) { narrowSoftmax(m, plain(m), headRadix(m)/4) }},
		{"keyedWide", wide, softmaxFrame, func(m machine) { wideSoftmax(m, keyed(m), 1) }},
		{"keyedNarrow", narrow, 0, func(m machine) { narrowSoftmax(m, keyed(m), 1) }},
		{"argmax", "func(x *float32, n int) (position float32)", 0, argmax},
	}
}

// loadRun loads n vectors that follow each other.
func loadRun(m machine, base word, n int) []vec {
	vs := newVecs(m, n)
	for i, v := range vs {
		m.load(v, nth(m, base, i))
	}
	return vs
}

// storeRun is the reverse of loadRun, and frees the vectors.
func storeRun(m machine, base word, vs []vec) {
	for i, v := range vs {
		m.store(nth(m, base, i), v)
	}
	free(m, vs...)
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
	// accumulate runs through a section. Its vectors take turns on a few accumulators.
	accumulate := func(
		count int, pointers []word, start func(vec), join func(dst, a, b vec), visit func(accs []vec),
	) vec {
		accs := newVecs(m, min(unroll, count))
		for _, acc := range accs {
			start(acc)
		}
		stream(m, size, unroll, pointers, func() { visit(slices.Repeat(accs, unroll/len(accs))) })
		for n := len(accs) / 2; n > 0; n /= 2 {
			for i, acc := range accs[:n] {
				join(acc, acc, accs[n+i])
			}
		}
		free(m, accs[1:]...)
		return accs[0]
	}

	x, field := m.wordParam("x"), m.wordParam("field")
	xGain, fieldGain, lowest := m.floatParam("xGain"), m.floatParam("fieldGain"), m.constant(-math.MaxFloat32)
	sweep(func(dst, note, amplitude word) {
		a, b := newVec(m), newVec(m)
		m.broadcast(a, at(amplitude))
		m.mul(b, a, fieldGain)
		m.mul(a, a, xGain)
		peak := accumulate(4, []word{dst, x, field}, func(v vec) { m.move(v, lowest) }, m.max, func(peaks []vec) {
			logits := newVecs(m, unroll)
			for i, v := range logits {
				withOperand(m, m.mul, v, a, nth(m, x, i))
			}
			for i, v := range logits {
				withOperand(m, m.mulAdd, v, b, nth(m, field, i))
			}
			for i, v := range logits {
				c.raise(peaks[i], v)
			}
			storeRun(m, dst, logits)
		})
		reduce(m, peak, m.max)
		m.storeLane(at(note), peak)
		free(m, a, b, peak)
	})
	free(m, xGain, fieldGain, lowest)

	// x and field now point at the next call's input, which is fetched while the
	// exponentials keep the core busy.
	sweep(func(dst, note, _ word) {
		peak := newVec(m)
		m.broadcast(peak, at(note))
		total := accumulate(2, []word{dst, x, field}, m.zero, m.add, func(totals []vec) {
			for offset := 0; offset < unroll*vectorBytes(m); offset += 64 {
				m.prefetch(address{x, offset})
				m.prefetch(address{field, offset})
			}
			vs := loadRun(m, dst, unroll)
			c.weigh(vs, slices.Repeat([]vec{peak}, unroll), totals)
			storeRun(m, dst, vs)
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
		squares := accumulate(4, []word{dst}, m.zero, m.add, func(squares []vec) {
			vs := newVecs(m, unroll)
			for i, v := range vs {
				withOperand(m, m.mul, v, factor, nth(m, dst, i))
			}
			for i, v := range vs {
				m.mulAdd(squares[i], v, v)
			}
			storeRun(m, dst, vs)
		})
		m.add(energy, energy, squares)
	})
	returnSum(m, "energy", energy)
}

// narrowSoftmax handles sections no longer than a vector, several at a time.
// owners gives each lane's section, and step the sections in a vector.
func narrowSoftmax(m machine, c constellation, unroll int) {
	dst, x, field, table := m.wordParam("dst"), m.wordParam("x"), m.wordParam("field"), m.wordParam("amplitudes")
	size, n, step := m.wordParam("size"), m.wordParam("n"), m.wordParam("step")
	m.shiftLeft(step, 2)
	lanes, owners := m.wordParam("owners"), newVec(m)
	m.loadIndices(owners, at(lanes))
	freeWords(m, lanes)
	xGain, fieldGain, lowest := m.floatParam("xGain"), m.floatParam("fieldGain"), m.constant(-math.MaxFloat32)
	energy := zeroed(m)
	reduceSections := func(vs []vec, op func(dst, a, b vec)) {
		others, done := newVecs(m, unroll), newLabel(m)
		for distance := 1; distance < m.lanes(); distance *= 2 {
			m.jumpIfAtMost(size, distance, done)
			for i, v := range vs {
				m.swap(others[i], v, distance)
				op(v, v, others[i])
			}
		}
		m.label(done)
		free(m, others...)
	}
	again := copied(m, table) // the amplitudes are read twice, to spare registers
	scale := func(vs []vec, table word) {
		for _, v := range vs {
			amplitude := loaded(m, at(table))
			m.addWord(table, step)
			m.permute(amplitude, amplitude, owners)
			m.mul(v, v, amplitude)
			free(m, amplitude)
		}
	}
	stream(m, n, unroll, []word{dst, x, field}, func() {
		vs, peaks := loadRun(m, x, unroll), loadRun(m, field, unroll)
		for i, v := range vs {
			m.mul(v, v, xGain)
			m.mulAdd(v, peaks[i], fieldGain)
		}
		scale(vs, again)
		for i, v := range vs {
			m.move(peaks[i], lowest)
			c.raise(peaks[i], v)
		}
		reduceSections(peaks, m.max)
		totals := newVecs(m, unroll)
		for _, total := range totals {
			m.zero(total)
		}
		c.weigh(vs, peaks, totals)
		reduceSections(totals, m.add)
		scale(vs, table)
		for i, v := range vs {
			m.div(v, v, totals[i])
		}
		for _, v := range vs {
			m.mulAdd(energy, v, v)
		}
		storeRun(m, dst, vs)
	})
	returnSum(m, "energy", energy)
}

// argmaxAhead is how many bytes ahead argmax fetches, for the sections that follow.
const argmaxAhead = 2048

// argmax finds the largest entry without a comparison: its position is the
// maximum over j of j − huge·(peak − x[j]).
func argmax(m machine) {
	x, n := m.wordParam("x"), m.wordParam("n")
	laneNumbers := make([]float32, m.lanes())
	for i := range laneNumbers {
		laneNumbers[i] = float32(i)
	}
	stride, huge := m.constant(float32(m.lanes())), m.constant(1e30)
	peaks, p, left := newVecs(m, chains), copied(m, x), copied(m, n)
	for _, peak := range peaks {
		m.load(peak, at(x))
	}
	streamUnrolled(m, left, []word{p}, func(i int) { withOperand(m, m.max, peaks[i], peaks[i], nth(m, p, i)) })
	peak := folded(m, peaks, m.max)
	reduce(m, peak, m.max)

	bests, index, gap, score := peaks, newVec(m), newVec(m), newVec(m)
	for _, best := range bests {
		m.zero(best)
	}
	m.move(index, m.constant(laneNumbers...))
	streamUnrolled(m, n, []word{x}, func(i int) {
		if i*vectorBytes(m)%planeBytes == 0 {
			m.prefetch(address{x, argmaxAhead + i*vectorBytes(m)})
		}
		withOperand(m, m.sub, gap, peak, nth(m, x, i))
		m.move(score, index)
		m.mulSub(score, gap, huge)
		m.max(bests[i], bests[i], score)
		m.add(index, index, stride)
	})
	best := folded(m, bests, m.max)
	reduce(m, best, m.max)
	m.result("position", best)
}
