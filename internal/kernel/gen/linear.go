package main

func linearRoutines() []routine {
	const modes = "func(values, spectrum *float32, places *uint32, weights *float32, n int)"
	combining := func(terms int) func(machine) {
		return func(m machine) { combine(m, []string{"x", "y", "z"}[:terms], []string{"a", "b", "c"}) }
	}
	return []routine{
		{name: "zero", signature: "func(dst *float32, n int)", body: zero},
		{name: "route", signature: "func(dst, src *float32, to, from *uint32, weights *float32, n int)", body: route},
		{name: "gather", signature: modes, body: func(m machine) { routeModes(m, true, false) }},
		{name: "gatherFar", signature: modes, body: func(m machine) { routeModes(m, true, true) }},
		{name: "scatter", signature: modes, body: func(m machine) { routeModes(m, false, false) }},
		{name: "scatterFar", signature: modes, body: func(m machine) { routeModes(m, false, true) }},
		{name: "scale", signature: "func(dst, x *float32, n int, a float32)", body: combining(1)},
		{name: "combineTwo", signature: "func(dst, x, y *float32, n int, a, b float32)", body: combining(2)},
		{name: "combine", signature: "func(dst, x, y, z *float32, n int, a, b, c float32)", body: combining(3)},
		{name: "addProducts", signature: "func(dst, x, y, u, v *float32, n int, a, b float32)", body: addProducts},
		{name: "dot", signature: "func(x, y *float32, n int) (sum float32)", body: dot},
		{name: "flip", signature: "func(dst, x *float32, signs *byte, n int, a float32)", body: flip},
		{name: "divide", signature: "func(dst, z, noise *float32, n int, theta float32) (sum float32)", body: divide},
		{
			name:      "replace",
			signature: "func(z, u, fresh, pull *float32, n int, onsager float32) (change float32)",
			body:      replace,
		},
	}
}

// combine sets dst to the sum of some vectors, each times a factor. All are named by their parameters.
func combine(m machine, vectors, factors []string) {
	dst, n := m.wordParam("dst"), m.wordParam("n")
	var pointers []word
	var gains []vec
	for i := range vectors {
		pointers, gains = append(pointers, m.wordParam(vectors[i])), append(gains, m.floatParam(factors[i]))
	}
	streamUnrolled(m, n, append(pointers, dst), func(i int) {
		sum := newVec(m)
		withOperand(m, m.mul, sum, gains[0], nth(m, pointers[0], i))
		for j := 1; j < len(gains); j++ {
			withOperand(m, m.mulAdd, sum, gains[j], nth(m, pointers[j], i))
		}
		m.store(nth(m, dst, i), sum)
		free(m, sum)
	})
}

func addProducts(m machine) {
	dst, x, y, u, v := m.wordParam("dst"), m.wordParam("x"), m.wordParam("y"), m.wordParam("u"), m.wordParam("v")
	n, a, b := m.wordParam("n"), m.floatParam("a"), m.floatParam("b")
	streamUnrolled(m, n, []word{dst, x, y, u, v}, func(i int) {
		sum, first, second := loaded(m, nth(m, dst, i)), newVec(m), newVec(m)
		withOperand(m, m.mul, first, a, nth(m, x, i))
		withOperand(m, m.mul, second, b, nth(m, u, i))
		withOperand(m, m.mulAdd, sum, first, nth(m, y, i))
		withOperand(m, m.mulAdd, sum, second, nth(m, v, i))
		m.store(nth(m, dst, i), sum)
		free(m, sum, first, second)
	})
}

func replace(m machine) {
	z, u, fresh, g, n := m.wordParam("z"), m.wordParam("u"), m.wordParam("fresh"), m.wordParam("pull"), m.wordParam("n")
	onsager, changes := m.floatParam("onsager"), []vec{zeroed(m), zeroed(m)}
	streamUnrolled(m, n, []word{z, u, fresh, g}, func(i int) {
		next, step, residual := loaded(m, nth(m, fresh, i)), loaded(m, nth(m, u, i)), newVec(m)
		withOperand(m, m.mulSub, next, onsager, nth(m, g, i))
		m.sub(step, step, next)
		withOperand(m, m.add, residual, step, nth(m, z, i))
		m.mulAdd(changes[i%2], step, step)
		m.store(nth(m, u, i), next)
		m.store(nth(m, z, i), residual)
		free(m, next, step, residual)
	})
	returnSum(m, "change", folded(m, changes, m.add))
}

func zero(m machine) {
	dst, n, v := m.wordParam("dst"), m.wordParam("n"), zeroed(m)
	stream(m, n, 4, []word{dst}, func() {
		for i := range 4 {
			m.store(nth(m, dst, i), v)
		}
	})
}

// route sets dst[to[i]] = weights[i]·src[from[i]], four at a time. Scalar loads and
// stores beat the gather and scatter instructions.
func route(m machine) {
	dst, src, to, from := m.wordParam("dst"), m.wordParam("src"), m.wordParam("to"), m.wordParam("from")
	weights, n := m.wordParam("weights"), m.wordParam("n")
	repeat(m, n, 4, func() {
		for i := range 4 {
			m.routeOne(
				element{at(dst), &address{to, 4 * i}},
				element{at(src), &address{from, 4 * i}},
				address{weights, 4 * i},
			)
		}
		for _, pointer := range []word{to, from, weights} {
			m.addInt(pointer, 16)
		}
	})
}

// dot keeps four sums, to hide their latency.
func dot(m machine) {
	x, y, n := m.wordParam("x"), m.wordParam("y"), m.wordParam("n")
	sums := []vec{zeroed(m), zeroed(m), zeroed(m), zeroed(m)}
	streamUnrolled(m, n, []word{x, y}, func(i int) {
		a := loaded(m, nth(m, x, i))
		withOperand(m, m.mulAdd, sums[i], a, nth(m, y, i))
		free(m, a)
	})
	returnSum(m, "sum", folded(m, sums, m.add))
}

// signedFactor returns ±a, by the sign bytes of one vector.
func signedFactor(m machine, signs address, a vec) vec {
	v := newVec(m)
	m.loadSigns(v, signs)
	m.xor(v, v, a)
	return v
}

func flip(m machine) {
	dst := m.wordParam("dst")
	x := m.wordParam("x")
	signs := m.wordParam("signs")
	n := m.wordParam("n")
	a := m.floatParam("a")
	stream(m, n, 1, []word{dst, x}, func() {
		v := signedFactor(m, at(signs), a)
		m.mulBy(v, at(x))
		m.store(at(dst), v)
		m.addInt(signs, m.lanes())
	})
}

func divide(m machine) {
	dst, z, noise, n := m.wordParam("dst"), m.wordParam("z"), m.wordParam("noise"), m.wordParam("n")
	theta, sum, one := m.floatParam("theta"), zeroed(m), inRegister(m, m.constant(1))
	stream(m, n, 1, []word{dst, z, noise}, func() {
		weight, v := loaded(m, at(noise)), loaded(m, at(z))
		m.add(weight, weight, theta)
		m.div(weight, one, weight)
		m.add(sum, sum, weight)
		m.mul(v, v, weight)
		m.store(at(dst), v)
	})
	returnSum(m, "sum", sum)
}

// inRegister loads a constant that the machine keeps in memory.
func inRegister(m machine, c vec) vec {
	if c >= 0 {
		return c
	}
	v := newVec(m)
	m.move(v, c)
	return v
}

// placesAhead must agree with the parent's.
const placesAhead = 48

// routeModes is route between values in order and places of a spectrum. If that is far from the
// cache, it prefetches.
func routeModes(m machine, gather, far bool) {
	values := m.wordParam("values")
	spectrum := m.wordParam("spectrum")
	places := m.wordParam("places")
	weights := m.wordParam("weights")
	repeat(m, m.wordParam("n"), 4, func() {
		for i := range 4 {
			if far {
				ahead := newWord(m)
				m.loadIndex(ahead, address{places, 4 * (i + placesAhead)})
				m.addScaled(ahead, spectrum, ahead, 2)
				m.prefetch(at(ahead))
				freeWords(m, ahead)
			}
			src, dst := element{address: address{values, 4 * i}}, element{at(spectrum), &address{places, 4 * i}}
			if gather {
				src, dst = dst, src
			}
			m.routeOne(dst, src, address{weights, 4 * i})
		}
		for _, pointer := range []word{values, places, weights} {
			m.addInt(pointer, 16)
		}
	})
}
