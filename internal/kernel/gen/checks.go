package main

import "fmt"

// The parent's Edge, LeastMessage and leastProduct must agree with these.
const (
	edgePost, edgeMessage, edgePlanes, edgeLane, edgeLaneBytes, edgeBytes = 0, 8, 16, 24, 28, 32

	leastMessage = 1e-6
	leastProduct = 1e-18
)

func checkRoutines(m machine) []routine {
	const edges = "func(post, messages, scratch *float32, planes *int64, edges *Edge, "
	all := []routine{
		{"extract", edges + "degree, q int)", 0, func(m machine) { eachEdgeAny(m, extract) }},
		{"absorb", edges + "degree, q int, floor float32)", 0, func(m machine) { eachEdgeAny(m, absorb) }},
		{"leaveOneOut", "func(dst, spectra *float32, n, degree int)", 0, leaveOneOut},
	}
	for _, q := range fieldsInRegisters(m) {
		all = append(
			all,
			routine{
				fmt.Sprint("sweep", q),
				edges + "signs *float32, degrees *int64, checks int)",
				0,
				func(m machine) { sweep(m, q) },
			},
		)
	}
	return all
}

// edgeView finds one vector of an edge's planes. Lane i of a check meets lane i XOR shift of a block.
type edgeView struct {
	m                     machine
	part, edge            word
	post, messages, table word
	numbers, indices      vec
}

func newEdgeView(m machine) *edgeView {
	numbers := make([]uint32, m.lanes())
	for i := range numbers {
		numbers[i] = uint32(i)
		if m.lanes() == 4 { // NEON permutes bytes
			numbers[i] = 0x03020100 + 0x04040404*uint32(i)
		}
	}
	return &edgeView{
		m,
		newWord(m),
		newWord(m),
		newWord(m),
		newWord(m),
		newWord(m),
		bitPattern(m, numbers...),
		newVec(m),
	}
}

// eachPart starts e.edge anew for each vector of a plane, whose byte offset is e.part.
func (e *edgeView) eachPart(edges word, body func()) {
	e.m.xorWord(e.part, e.part)
	top := newLabel(e.m)
	e.m.label(top)
	e.m.moveWord(e.edge, edges)
	body()
	if size := vectorBytes(e.m); size < planeBytes {
		e.m.addInt(e.part, size)
		e.m.jumpIfAtMost(e.part, planeBytes-size, top)
	}
}

func (e *edgeView) open() {
	m := e.m
	for _, field := range []struct {
		dst    word
		offset int
		base   string
	}{{e.post, edgePost, "post"}, {e.messages, edgeMessage, "messages"}, {e.table, edgePlanes, "planes"}} {
		m.loadWord(field.dst, address{e.edge, field.offset})
		if field.dst != e.table { // the offset's low bits hold the shift
			m.xorWord(field.dst, e.part)
			m.andInt(field.dst, -vectorBytes(m))
		}
		base := m.wordParam(field.base)
		m.addWord(field.dst, base)
		freeWords(m, base)
	}
	shift := edgeLane
	if m.lanes() == 4 { // NEON permutes bytes
		shift = edgeLaneBytes
	}
	m.broadcast(e.indices, address{e.edge, shift})
	m.xor(e.indices, e.indices, e.numbers)
}

// at visits the belief and the message of the value that the edge's coefficient turns into u.
func (e *edgeView) at(u int, body func(post, message address)) {
	post, message := loadedWord(e.m, address{e.table, 8 * u}), newWord(e.m)
	e.m.sumWords(message, post, e.messages)
	e.m.addWord(post, e.post)
	body(at(post), at(message))
	freeWords(e.m, post, message)
}

func (e *edgeView) divided(u int) vec {
	p := newVec(e.m)
	e.at(u, func(post, message address) {
		e.m.load(p, post)
		old := loaded(e.m, message)
		e.m.div(p, p, old)
		free(e.m, old)
	})
	return p
}

// keep stores an extrinsic belief in place of the whole one, and turns it to the check's lanes.
func (e *edgeView) keep(u int, p vec) {
	e.at(u, func(post, _ address) { e.m.store(post, p) })
	e.m.permute(p, p, e.indices)
}

func (e *edgeView) send(u int, w, floor vec) {
	e.m.permute(w, w, e.indices)
	e.m.max(w, w, floor)
	e.at(u, func(post, message address) {
		e.m.store(message, w)
		timesLoaded(e.m, w, post)
		e.m.store(post, w)
	})
	free(e.m, w)
}

// sweep updates blocks of checks in turn. The scratch has 2q vectors for each edge: its
// spectrum, and the product of those before it. The running products stay in registers if they fit.
func sweep(m machine, q int) {
	e := newEdgeView(m)
	edges := m.wordParam("edges")
	signs := m.wordParam("signs")
	degrees := m.wordParam("degrees")
	slot := newWord(m)
	one := m.constant(1)
	floor := m.constant(leastBelief)
	messageFloor := m.constant(leastMessage * float32(q))
	tiny := m.constant(leastProduct)
	var running []vec
	if q < headRadix(m) {
		running = newVecs(m, q-1)
	}
	// use gives the running product of plane u, which lies at home unless it has a register.
	use := func(u int, home address) vec {
		if running != nil {
			return running[u-1]
		}
		return loaded(m, home)
	}
	set := func(u int, home address, v vec) {
		if running != nil {
			m.move(running[u-1], v)
		} else {
			m.store(home, v)
		}
		free(m, v)
	}
	advance := func(u int, product, f vec, home address) {
		next := newVec(m)
		m.move(next, tiny)
		m.mulAdd(next, product, f)
		set(u, home, next)
		if running == nil {
			free(m, product)
		}
		free(m, f)
	}
	checks, top := m.wordParam("checks"), newLabel(m)
	m.label(top)
	eachEdge := func(body func()) {
		degree := loadedWord(m, at(degrees))
		again := newLabel(m)
		m.label(again)
		body()
		m.addInt(degree, -1)
		m.jumpIfPositive(degree, again)
		freeWords(m, degree)
	}
	e.eachPart(edges, func() {
		start := m.wordParam("scratch")
		m.moveWord(slot, start)
		m.sumWords(start, signs, e.part)
		for u := 1; u < q; u++ {
			set(u, nth(m, slot, q+u), loaded(m, plane(start, u)))
		}
		freeWords(m, start)
		eachEdge(func() {
			e.open()
			fs := make([]vec, q)
			for u := range fs {
				fs[u] = e.divided(u)
			}
			normalise(m, fs, one, floor)
			for u, f := range fs {
				e.keep(u, f)
			}
			butterflies(m, fs, one)
			free(m, fs[0])
			for u := 1; u < q; u++ {
				before := use(u, nth(m, slot, q+u))
				if running != nil {
					m.store(nth(m, slot, q+u), before)
				}
				m.store(nth(m, slot, u), fs[u])
				advance(u, before, fs[u], nth(m, slot, 3*q+u))
			}
			m.addInt(slot, 2*q*vectorBytes(m))
			m.addInt(e.edge, edgeBytes)
		})
		unit := func() vec {
			v := newVec(m)
			m.move(v, one)
			return v
		}
		for u := 1; u < q; u++ {
			set(u, nth(m, slot, u), unit())
		}
		eachEdge(func() {
			m.addInt(slot, -2*q*vectorBytes(m))
			m.addInt(e.edge, -edgeBytes)
			e.open()
			ws := []vec{unit()}
			for u := 1; u < q; u++ {
				w, after := loaded(m, nth(m, slot, q+u)), use(u, nth(m, slot, 2*q+u))
				m.mul(w, w, after)
				advance(u, after, loaded(m, nth(m, slot, u)), nth(m, slot, u))
				ws = append(ws, w)
			}
			butterflies(m, ws, one)
			for u, w := range ws {
				e.send(u, w, messageFloor)
			}
		})
	})
	degree := loadedWord(m, at(degrees))
	m.shiftLeft(degree, 5)
	m.addWord(edges, degree)
	m.addInt(degrees, 8)
	m.addInt(signs, q*planeBytes)
	m.addInt(checks, -1)
	m.jumpIfPositive(checks, top)
}

// eachEdgeAny runs a step on each edge of a check. The step is given a loop over the
// planes of the edge and of the scratch.
func eachEdgeAny(m machine, newStep func(e *edgeView) func(planes func(body func(scratch address)))) {
	e := newEdgeView(m)
	step := newStep(e)
	e.eachPart(m.wordParam("edges"), func() {
		slot, degree := m.wordParam("scratch"), m.wordParam("degree")
		m.addWord(slot, e.part)
		again := newLabel(m)
		m.label(again)
		step(func(body func(address)) {
			e.open()
			eachPlane(m, slot, func(p word) {
				body(at(p))
				m.addInt(e.table, 8)
			})
		})
		m.addInt(slot, planeBytes)
		skipPlanes(m, slot, "q")
		m.addInt(e.edge, edgeBytes)
		m.addInt(degree, -1)
		m.jumpIfPositive(degree, again)
	})
}

func extract(e *edgeView) func(func(func(address))) {
	m := e.m
	one, floor := m.constant(1), m.constant(leastBelief)
	return func(planes func(func(address))) {
		scale := zeroed(m)
		planes(func(scratch address) {
			p := e.divided(0)
			m.add(scale, scale, p)
			m.store(scratch, p)
		})
		invert(m, scale, one)
		planes(func(scratch address) {
			p := loaded(m, scratch)
			m.mul(p, p, scale)
			m.max(p, p, floor)
			e.keep(0, p)
			m.store(scratch, p)
		})
	}
}

func absorb(e *edgeView) func(func(func(address))) {
	floor := e.m.floatParam("floor")
	return func(planes func(func(address))) {
		planes(func(scratch address) { e.send(0, loaded(e.m, scratch), floor) })
	}
}

// leaveOneOut multiplies the first n floats of dst by all spectra but the j-th, into the
// j-th run of dst. It uses up the spectra, and needs a degree of 2 or more.
func leaveOneOut(m machine) {
	dst, spectra, n, degree := m.wordParam("dst"), m.wordParam("spectra"), m.wordParam("n"), m.wordParam("degree")
	tiny, bytes, back := m.constant(leastProduct), copied(m, n), newWord(m)
	m.shiftLeft(bytes, 2)
	m.addInt(degree, -1)
	next := newWord(m)
	m.sumWords(next, dst, bytes)
	product := func(dst word, a, b vec) {
		v := newVec(m)
		m.move(v, tiny)
		m.mulAdd(v, a, b)
		m.store(at(dst), v)
		free(m, v)
	}
	repeat(m, degree, 1, func() {
		stream(
			m,
			n,
			1,
			[]word{dst, next, spectra},
			func() { product(next, loaded(m, at(dst)), loaded(m, at(spectra))) },
		)
	})
	m.moveWord(back, bytes)
	m.xorWord(next, next)
	m.addInt(next, -1)
	m.xorWord(back, next)
	m.addInt(back, 1) // −bytes
	m.sumWords(next, spectra, back)
	m.addWord(dst, back)
	repeat(m, degree, 1, func() {
		stream(m, n, 1, []word{dst, next, spectra}, func() {
			after, w := loaded(m, at(spectra)), loaded(m, at(dst))
			m.mul(w, w, after)
			m.store(at(dst), w)
			product(next, after, loaded(m, at(next)))
		})
		for _, p := range []word{dst, next, spectra, dst, next, spectra} {
			m.addWord(p, back)
		}
	})
}
