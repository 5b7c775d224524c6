package main

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// The parent's Lift, leastBelief, Value and Factors must agree with these.
const (
	planeBytes  = 64
	leastBelief = 0x1p-80

	valueFirst, valueSecond, valueA, valueB, valueEnergy, valueNumber, valueBytes = 0, 8, 16, 20, 24, 28, 32

	factorCount, factorsBytes = 24, 32
)

// fieldsInRegisters lists the field sizes whose planes fit half the registers.
func fieldsInRegisters(m machine) []int { return []int{2, 4, 8, 16}[:bits.Len(uint(headRadix(m)))-1] }

func beliefRoutines(m machine) []routine {
	const (
		weigh = "func(post, messages, theta, curvature *float32, degrees *int64, values *Value, " +
			"spread *float32, q, planes, blocks int)"
		moments = "func(mean, variance, doubt *float32, hard *byte, post *float32, factors *Factors, values *Value, " +
			"spread *float32, q, planes, blocks int)"
	)
	all := []routine{
		{"weighAny", weigh, 0, func(m machine) { weighLarge(m, anyLikelihoods) }},
		{"weighLevels", weigh, 0, func(m machine) { weighLarge(m, levelLikelihoods) }},
		{"weighSigned", weigh, 0, func(m machine) { weighLarge(m, signedLikelihoods) }},
		{"momentsAny", moments, 0, func(m machine) { momentsLarge(m, anyMoments) }},
		{"momentsLevels", moments, 0, func(m machine) { momentsLarge(m, levelMoments) }},
		{"momentsSigned", moments, 0, func(m machine) { momentsLarge(m, signedMoments) }},
	}
	for _, q := range fieldsInRegisters(m) {
		for _, planes := range slices.Compact([]int{1, q / 2}) {
			name := fmt.Sprint("Signed", q)
			if planes == 1 {
				name = fmt.Sprint("Levels", q)
			}
			all = append(all, routine{"weigh" + name, weigh, 0, func(m machine) { weighSmall(m, q, planes) }},
				routine{"moments" + name, moments, 0, func(m machine) { momentsSmall(m, q, planes) }})
		}
	}
	return all
}

func plane(base word, i int) address { return address{base, i * planeBytes} }

// eachPart runs body for each vector of a plane. The pointers move along, and end one plane further.
func eachPart(m machine, pointers []word, body func()) {
	step := func() {
		body()
		for _, p := range pointers {
			m.addInt(p, vectorBytes(m))
		}
	}
	if vectorBytes(m) == planeBytes {
		step()
		return
	}
	left, top := newWord(m), newLabel(m)
	m.xorWord(left, left)
	m.addInt(left, planeBytes)
	m.label(top)
	step()
	m.addInt(left, -vectorBytes(m))
	m.jumpIfPositive(left, top)
	freeWords(m, left)
}

// folded joins vectors pairwise into a new one.
func folded(m machine, vs []vec, op func(dst, a, b vec)) vec {
	acc := newVec(m)
	op(acc, vs[0], vs[1])
	for i := 2; i < len(vs); i += 2 {
		pair := newVec(m)
		op(pair, vs[i], vs[i+1])
		op(acc, acc, pair)
		free(m, pair)
	}
	return acc
}

// invert sets v = 1/v.
func invert(m machine, v, one vec) {
	numerator := inRegister(m, one)
	m.div(v, numerator, v)
	if numerator != one {
		free(m, numerator)
	}
}

// normalise makes vectors sum to 1, with none below the floor.
func normalise(m machine, vs []vec, one, floor vec) {
	scale := folded(m, vs, m.add)
	invert(m, scale, one)
	for _, v := range vs {
		m.mul(v, v, scale)
		m.max(v, v, floor)
	}
	free(m, scale)
}

// eachBlockOfMessages visits the parts of each block. body may move its copy of the
// pointer to the block's messages, and must leave it at their end.
func eachBlockOfMessages(m machine, pointers []word, body func(messages, degree word), next func()) {
	messages, degrees, end := m.wordParam("messages"), m.wordParam("degrees"), newWord(m)
	blocks, top := m.wordParam("blocks"), newLabel(m)
	m.label(top)
	eachPart(m, append(pointers, messages, end), func() {
		m.moveWord(end, messages)
		degree := loadedWord(m, at(degrees))
		body(end, degree)
		freeWords(m, degree)
	})
	m.moveWord(messages, end)
	m.addInt(messages, -planeBytes)
	m.addInt(degrees, 8)
	next()
	m.addInt(blocks, -1)
	m.jumpIfPositive(blocks, top)
}

// unlessLastFew counts a message off. The last three cannot take the largest belief down to
// the floor, and need no normalising.
func unlessLastFew(m machine, left word, body func()) {
	skip := newLabel(m)
	m.jumpIfAtMost(left, 3, skip)
	body()
	m.label(skip)
	m.addInt(left, -1)
}

func magnitudeMask(m machine) vec { return bitPattern(m, 0x7fffffff) }

// eachPlane runs body for the q planes from post on.
func eachPlane(m machine, post word, body func(p word)) { eachRunOfPlanes(m, post, 1, body) }

// eachValue is eachPlane with the plane's Value.
func eachValue(m machine, post word, body func(p, value word)) {
	value := m.wordParam("values")
	eachPlane(m, post, func(p word) {
		body(p, value)
		m.addInt(value, valueBytes)
	})
	freeWords(m, value)
}

// eachTerm visits the two planes of base that a value has, with their factors.
func eachTerm(m machine, base, value word, body func(a address, factor vec)) {
	for _, term := range [][2]int{{valueFirst, valueA}, {valueSecond, valueB}} {
		p, factor := loadedWord(m, address{value, term[0]}), broadcasted(m, address{value, term[1]})
		m.addWord(p, base)
		body(at(p), factor)
		free(m, factor)
		freeWords(m, p)
	}
}

// skipPlanes moves a pointer that has gone one plane on to the end of a parameter's number of them.
func skipPlanes(m machine, p word, count string) {
	bytes := m.wordParam(count)
	m.addInt(bytes, -1)
	m.shiftLeft(bytes, 6)
	m.addWord(p, bytes)
	freeWords(m, bytes)
}

// likelihoods emits those of one vector of sections, each over its section's largest.
type likelihoods func(m machine, post, theta, curvature word, exp2 func(...vec), constants largeConstants)

type largeConstants struct{ lowest, magnitude vec }

// weighLarge is for a field whose planes do not fit the registers.
func weighLarge(m machine, write likelihoods) {
	post, theta, curvature := m.wordParam("post"), m.wordParam("theta"), m.wordParam("curvature")
	exp2, one, floor := m.exp2(exp2Floor), m.constant(1), m.constant(leastBelief)
	constants := largeConstants{m.constant(-math.MaxFloat32), magnitudeMask(m)}
	eachBlockOfMessages(m, []word{post, theta, curvature}, func(messages, degree word) {
		write(m, post, theta, curvature, exp2, constants)
		v, total := newVec(m), newVec(m)
		update := func(change func()) {
			eachPlane(m, post, func(p word) {
				m.load(v, at(p))
				change()
				m.store(at(p), v)
			})
		}
		repeatAny(m, degree, func() {
			m.zero(total)
			update(func() {
				m.mulBy(v, at(messages))
				m.max(v, v, floor)
				m.add(total, total, v)
				m.addInt(messages, planeBytes)
			})
			unlessLastFew(m, degree, func() {
				invert(m, total, one)
				update(func() { m.mul(v, v, total) })
			})
		})
	}, func() {
		skipPlanes(m, post, "q")
		skipPlanes(m, theta, "planes")
	})
}

// eachRunOfPlanes runs body for the q planes from post on, so many at a time.
func eachRunOfPlanes(m machine, post word, run int, body func(p word)) {
	p, left, top := copied(m, post), m.wordParam("q"), newLabel(m)
	m.label(top)
	body(p)
	m.addInt(p, run*planeBytes)
	m.addInt(left, -run)
	m.jumpIfPositive(left, top)
	freeWords(m, p, left)
}

// exponentiate replaces each logit by 2^(logit − peak), and frees the peak.
func exponentiate(m machine, post word, run int, peak vec, exp2 func(...vec)) {
	eachRunOfPlanes(m, post, run, func(p word) {
		vs := make([]vec, run)
		for i := range vs {
			vs[i] = loaded(m, plane(p, i))
			m.sub(vs[i], vs[i], peak)
		}
		exp2(vs...)
		for i, v := range vs {
			m.store(plane(p, i), v)
		}
		free(m, vs...)
	})
	free(m, peak)
}

func anyLikelihoods(m machine, post, theta, curvature word, exp2 func(...vec), constants largeConstants) {
	kappa, peak := loaded(m, at(curvature)), newVec(m)
	m.move(peak, constants.lowest)
	eachValue(m, post, func(p, value word) {
		logit, operand := zeroed(m), broadcasted(m, address{value, valueEnergy})
		m.mulSub(logit, operand, kappa)
		eachTerm(m, theta, value, func(a address, factor vec) {
			m.load(operand, a)
			m.mulAdd(logit, operand, factor)
		})
		m.max(peak, peak, logit)
		m.store(at(p), logit)
		free(m, logit, operand)
	})
	free(m, kappa)
	exponentiate(m, post, 2, peak, exp2)
}

func levelLikelihoods(m machine, post, theta, curvature word, exp2 func(...vec), constants largeConstants) {
	kappa, slope, peak := loaded(m, at(curvature)), loaded(m, at(theta)), newVec(m)
	m.move(peak, constants.lowest)
	eachValue(m, post, func(p, value word) {
		logit, energy := broadcasted(m, address{value, valueA}), broadcasted(m, address{value, valueEnergy})
		m.mul(logit, logit, slope)
		m.mulSub(logit, energy, kappa)
		m.max(peak, peak, logit)
		m.store(at(p), logit)
		free(m, logit, energy)
	})
	free(m, kappa, slope)
	exponentiate(m, post, 4, peak, exp2)
}

// signedLikelihoods has the logits ±θ for each entry. All values have one energy.
func signedLikelihoods(m machine, post, theta, _ word, exp2 func(...vec), constants largeConstants) {
	const entries = 2 // at a time
	eachRun := func(body func(p, entry word)) {
		entry := copied(m, theta)
		eachRunOfPlanes(m, post, 2*entries, func(p word) {
			body(p, entry)
			m.addInt(entry, entries*planeBytes)
		})
		freeWords(m, entry)
	}
	peak := zeroed(m)
	eachRun(func(_, entry word) {
		for j := range entries {
			size := loaded(m, plane(entry, j))
			m.and(size, size, constants.magnitude)
			m.max(peak, peak, size)
			free(m, size)
		}
	})
	negated := zeroed(m)
	m.sub(negated, negated, peak)
	free(m, peak)
	eachRun(func(p, entry word) {
		var vs []vec
		for j := range entries {
			plus, minus := loaded(m, plane(entry, j)), newVec(m)
			m.sub(minus, negated, plus)
			m.add(plus, negated, plus)
			vs = append(vs, plus, minus)
		}
		exp2(vs...)
		for i, v := range vs {
			m.store(plane(p, i), v)
		}
		free(m, vs...)
	})
	free(m, negated)
}
