package main

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// The parent's Lift, leastBelief and Value must agree with these.
const (
	planeBytes  = 64
	leastBelief = 0x1p-80

	valueFirst, valueSecond, valueA, valueB, valueEnergy, valueNumber, valueBytes = 0, 8, 16, 20, 24, 28, 32
)

// fieldsInRegisters lists the field sizes whose planes fit half the registers.
func fieldsInRegisters(m machine) []int { return []int{2, 4, 8, 16}[:bits.Len(uint(headRadix(m)))-1] }

func beliefRoutines(m machine) []routine {
	const (
		weigh = "func(post, messages, theta, curvature *float32, degrees *int64, values *Value, q, planes, " +
			"blocks int)"
		moments = "func(mean, variance, doubt *float32, hard *byte, post *float32, values *Value, q, planes, " +
			"blocks int)"
	)
	all := []routine{{"weighAny", weigh, 0, weighAny}, {"momentsAny", moments, 0, momentsAny}}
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

func timesLoaded(m machine, v vec, a address) {
	factor := loaded(m, a)
	m.mul(v, v, factor)
	free(m, factor)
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

func weighSmall(m machine, q, planes int) {
	post := m.wordParam("post")
	theta := m.wordParam("theta")
	curvature := m.wordParam("curvature")
	values := m.wordParam("values")
	exp2, one, floor := m.exp2(), m.constant(1), m.constant(leastBelief)
	eachBlockOfMessages(m, []word{post, theta, curvature}, func(messages, degree word) {
		ps := make([]vec, q)
		for v := range ps {
			ps[v] = broadcasted(m, address{values, v*valueBytes + valueA})
			timesLoaded(m, ps[v], plane(theta, v*planes/q))
			if planes == 1 && q > 2 { // otherwise all values have one energy
				energy, kappa := broadcasted(m, address{values, v*valueBytes + valueEnergy}), loaded(m, at(curvature))
				m.mulSub(ps[v], energy, kappa)
				free(m, energy, kappa)
			}
		}
		peak := folded(m, ps, m.max)
		for _, p := range ps {
			m.sub(p, p, peak)
		}
		free(m, peak)
		for pair := range slices.Chunk(ps, 2) {
			exp2(pair...)
		}
		repeatAny(m, degree, func() {
			for v, p := range ps {
				timesLoaded(m, p, plane(messages, v))
				m.max(p, p, floor)
			}
			unlessLastFew(m, degree, func() { normalise(m, ps, one, floor) })
			m.addInt(messages, q*planeBytes)
		})
		for v, p := range ps {
			m.store(plane(post, v), p)
		}
		free(m, ps...)
	}, func() {
		m.addInt(post, (q-1)*planeBytes)
		m.addInt(theta, (planes-1)*planeBytes)
	})
}

// eachPlane runs body for the q planes from post on.
func eachPlane(m machine, post word, body func(p word)) {
	p, left, top := copied(m, post), m.wordParam("q"), newLabel(m)
	m.label(top)
	body(p)
	m.addInt(p, planeBytes)
	m.addInt(left, -1)
	m.jumpIfPositive(left, top)
	freeWords(m, p, left)
}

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

func weighAny(m machine) {
	post, theta, curvature := m.wordParam("post"), m.wordParam("theta"), m.wordParam("curvature")
	exp2, one, floor, lowest := m.exp2(), m.constant(1), m.constant(leastBelief), m.constant(-math.MaxFloat32)
	eachBlockOfMessages(m, []word{post, theta, curvature}, func(messages, degree word) {
		kappa, peak, v, total := loaded(m, at(curvature)), newVec(m), newVec(m), newVec(m)
		m.move(peak, lowest)
		eachValue(m, post, func(p, value word) {
			energy := broadcasted(m, address{value, valueEnergy})
			m.zero(v)
			m.mulSub(v, energy, kappa)
			eachTerm(m, theta, value, func(a address, factor vec) {
				m.load(energy, a)
				m.mulAdd(v, energy, factor)
			})
			m.max(peak, peak, v)
			m.store(at(p), v)
			free(m, energy)
		})
		update := func(change func()) {
			eachPlane(m, post, func(p word) {
				m.load(v, at(p))
				change()
				m.store(at(p), v)
			})
		}
		update(func() {
			m.sub(v, v, peak)
			exp2(v)
		})
		repeatAny(m, degree, func() {
			m.zero(total)
			update(func() {
				timesLoaded(m, v, at(messages))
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

// summary gathers what both kinds of moments share. A value's number goes into the low
// bits of its weight, so that the largest weight carries its own position.
type summary struct {
	m                         machine
	variance, doubt, hard     word
	one, highBits, numberBits vec
	total, top, energy        vec
}

func newSummary(m machine) *summary {
	return &summary{m, m.wordParam("variance"), m.wordParam("doubt"), m.wordParam("hard"),
		m.constant(1), bitPattern(m, 0x7fffff00), bitPattern(m, 0xff), newVec(m), newVec(m), newVec(m)}
}

func (s *summary) start() {
	s.m.zero(s.total)
	s.m.zero(s.top)
	s.m.zero(s.energy)
}

func (s *summary) take(p vec, value address) {
	m := s.m
	m.add(s.total, s.total, p)
	factor, tagged := broadcasted(m, address{value.base, value.offset + valueEnergy}), newVec(m)
	m.mulAdd(s.energy, p, factor)
	m.broadcast(factor, address{value.base, value.offset + valueNumber})
	m.and(tagged, p, s.highBits)
	m.or(tagged, tagged, factor)
	m.max(s.top, s.top, tagged)
	free(m, factor, tagged)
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

func momentsAny(m machine) {
	s, mean, post := newSummary(m), m.wordParam("mean"), m.wordParam("post")
	eachMean := func(body func(a address)) {
		p, planes := copied(m, mean), m.wordParam("planes")
		repeat(m, planes, 1, func() {
			body(at(p))
			m.addInt(p, planeBytes)
		})
		freeWords(m, p, planes)
	}
	repeat(m, m.wordParam("blocks"), 1, func() {
		eachPart(m, []word{mean, post, s.variance, s.doubt}, func() {
			s.start()
			eachMean(func(a address) { m.store(a, s.total) })
			eachValue(m, post, func(at, value word) {
				p := loaded(m, address{at, 0})
				s.take(p, address{value, 0})
				eachTerm(m, mean, value, func(a address, factor vec) {
					sum := loaded(m, a)
					m.mulAdd(sum, p, factor)
					m.store(a, sum)
					free(m, sum)
				})
			})
			s.finish(func(store func(address, vec)) { eachMean(func(a address) { store(a, loaded(m, a)) }) })
		})
		skipPlanes(m, post, "q")
		skipPlanes(m, mean, "planes")
	})
}
