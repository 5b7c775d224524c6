package main

import "fmt"

// headRadix is the number of vectors that fit in half the registers.
func headRadix(m machine) int {
	if m.name() == "AVX2" {
		return 8
	}
	return 16
}

func hadamardRoutines(m machine) []routine {
	const (
		headSignature = "func(dst, src *float32, n int)"
		flipSignature = "func(dst, src *float32, signs *byte, n int, a float32)"
	)
	all := []routine{
		{name: "headOne", signature: headSignature, body: func(m machine) { head(m, 1, true) }},
		{name: "head", signature: headSignature, body: func(m machine) { head(m, headRadix(m), true) }},
		{name: "headAcross", signature: headSignature, body: func(m machine) { head(m, headRadix(m), false) }},
	}
	for radix := 1; radix <= headRadix(m); radix *= 2 {
		for i, name := range []string{"headThenFlip", "flipThenHead"} {
			all = append(all, routine{
				name:      fmt.Sprint(name, radix),
				signature: flipSignature,
				body:      func(m machine) { flippedHead(m, radix, i == 1) },
			})
		}
	}
	for _, runs := range []int{3, 5, 7} {
		all = append(
			all,
			routine{name: fmt.Sprint("reflect", runs), signature: "func(x *float32, groups, stride, width int)",
				body: func(m machine) { stridedPass(m, runs, reflection(m, runs)) }},
		)
	}
	for radix := 2; radix <= headRadix(m); radix *= 2 {
		all = append(all, routine{
			name:      fmt.Sprint("pass", radix),
			signature: "func(x *float32, groups, stride, width int)",
			body:      func(m machine) { stridedPass(m, radix, butterfliesOf(m)) },
		})
		for i, name := range []string{"outward", "inward"} {
			all = append(all, routine{
				name:      fmt.Sprint(name, radix),
				signature: "func(tile, base *float32, offsets *int64, groups, width int)",
				body:      func(m machine) { tilePass(m, radix, i == 1) },
			})
		}
	}
	return all
}

// butterflies does every stage between the given vectors, lowest first. Zen 3 shares ports between
// adding and multiplying, so AVX2 is fastest if only the third stage subtracts on the multiply pipes.
func butterflies(m machine, vs []vec, one vec) {
	for distance := 1; distance < len(vs); distance *= 2 {
		for i := range vs {
			if i&distance != 0 {
				continue
			}
			a, b, sum := vs[i], vs[i+distance], newVec(m)
			m.add(sum, a, b)
			if m.name() == "AVX2" && distance != 4 {
				m.sub(b, a, b)
			} else {
				m.subFrom(b, a, one)
			}
			vs[i] = sum
			free(m, a)
		}
	}
}

// head does the stages inside a vector, if asked to, then those between radix neighbours.
func head(m machine, radix int, inside bool) {
	dst, src, n := m.wordParam("dst"), m.wordParam("src"), m.wordParam("n")
	join := headStages(m, inside)
	stream(m, n, radix, []word{dst, src}, func() {
		vs := make([]vec, radix)
		for i := range vs {
			vs[i] = loaded(m, nth(m, src, i))
		}
		join(vs)
		for i, v := range vs {
			m.store(nth(m, dst, i), v)
		}
		free(m, vs...)
	})
}

func headStages(m machine, inside bool) func([]vec) {
	one := m.constant(1)
	if !inside { // otherwise those stages keep the multiply pipes busy
		one = inRegister(m, one)
	}
	var signs []vec
	for distance := 1; inside && distance < m.lanes(); distance *= 2 {
		signs = append(signs, inRegister(m, alternating(m, distance)))
	}
	return func(vs []vec) {
		for stage, sign := range signs {
			for i, v := range vs {
				vs[i] = newVec(m)
				m.swap(vs[i], v, 1<<stage)
				m.mulAdd(vs[i], v, sign)
				free(m, v)
			}
		}
		butterflies(m, vs, one)
	}
}

// flippedHead is head with flip before or after it.
func flippedHead(m machine, radix int, flipFirst bool) {
	dst, src, signs := m.wordParam("dst"), m.wordParam("src"), m.wordParam("signs")
	n, a := m.wordParam("n"), m.floatParam("a")
	join, vs := headStages(m, true), make([]vec, radix)
	factor := func(i int) vec { return signedFactor(m, address{signs, i * m.lanes()}, a) }
	stream(m, n, len(vs), []word{dst, src}, func() {
		for i := range vs {
			if flipFirst {
				vs[i] = factor(i)
				m.mulBy(vs[i], nth(m, src, i))
			} else {
				vs[i] = loaded(m, nth(m, src, i))
			}
		}
		join(vs)
		for i, v := range vs {
			if !flipFirst {
				sign := factor(i)
				m.mul(v, v, sign)
				free(m, sign)
			}
			m.store(nth(m, dst, i), v)
		}
		free(m, vs...)
		m.addInt(signs, len(vs)*m.lanes())
	})
}

// stridedPass joins radix runs that lie stride floats apart, over the first
// width floats of each run, in consecutive groups of radix·stride floats.
func stridedPass(m machine, radix int, join func([]vec)) {
	const mostOffsets = 8 // a pointer serves so many runs
	x, stride := m.wordParam("x"), m.wordParam("stride")
	m.shiftLeft(stride, 2)
	offsets := []word{stride} // of the runs 1, 2 and so on
	for len(offsets) < min(radix, mostOffsets)-1 {
		next := newWord(m)
		m.sumWords(next, offsets[len(offsets)-1], stride)
		offsets = append(offsets, next)
	}
	groups, nextGroup := m.wordParam("groups"), newLabel(m)
	m.label(nextGroup)
	var columns []word
	for range (radix + mostOffsets - 1) / mostOffsets {
		columns = append(columns, copied(m, x))
		m.addWord(x, offsets[len(offsets)-1])
		m.addWord(x, stride)
	}
	left, nextColumn := m.wordParam("width"), newLabel(m)
	m.label(nextColumn)
	vs := newVecs(m, radix)
	for i, v := range vs {
		if column := at(columns[i/mostOffsets]); i%mostOffsets == 0 {
			m.load(v, column)
		} else {
			m.loadSum(v, column, offsets[i%mostOffsets-1])
		}
	}
	join(vs)
	for i, v := range vs {
		if column := at(columns[i/mostOffsets]); i%mostOffsets == 0 {
			m.store(column, v)
		} else {
			m.storeSum(column, offsets[i%mostOffsets-1], v)
		}
	}
	for _, column := range columns {
		m.addInt(column, vectorBytes(m))
	}
	m.addInt(left, -m.lanes())
	m.jumpIfPositive(left, nextColumn)
	m.addInt(groups, -1)
	m.jumpIfPositive(groups, nextGroup)
}

// eachRun visits the addresses start + i·strideBytes.
func eachRun(m machine, start, strideBytes word, runs int, visit func(i int, a address)) {
	p := copied(m, start)
	for i := range runs {
		if i > 0 {
			m.addWord(p, strideBytes)
		}
		visit(i, at(p))
	}
	freeWords(m, p)
}

// tilePass is a pass between a tile, whose runs of width floats follow each other,
// and runs that lie at the given byte offsets from base: inward to the tile, or outward.
func tilePass(m machine, radix int, inward bool) {
	tile, base, offsets := m.wordParam("tile"), m.wordParam("base"), m.wordParam("offsets")
	groups, width := m.wordParam("groups"), m.wordParam("width")
	stride, column, outside, p := copied(m, width), newWord(m), newWord(m), newWord(m)
	m.shiftLeft(stride, 2)
	join := butterfliesOf(m)
	near := func(visit func(int, address)) { eachRun(m, column, stride, radix, visit) }
	far := func(visit func(int, address)) {
		for i := range radix {
			m.loadWord(p, address{offsets, 8 * i})
			m.addWord(p, outside)
			visit(i, at(p))
		}
	}
	from, to := near, far
	if inward {
		from, to = far, near
	}
	repeat(m, groups, 1, func() {
		m.moveWord(column, tile)
		m.moveWord(outside, base)
		stream(m, width, 1, []word{column, outside}, func() { joinBetween(m, radix, join, from, to) })
		for range radix {
			m.addWord(tile, stride)
		}
		m.addInt(offsets, 8*radix)
	})
}

// joinBetween loads radix vectors, joins them and stores them.
func joinBetween(m machine, radix int, join func([]vec), from, to func(visit func(int, address))) {
	vs := make([]vec, radix)
	from(func(i int, a address) { vs[i] = loaded(m, a) })
	join(vs)
	to(func(i int, a address) { m.store(a, vs[i]) })
	free(m, vs...)
}

func butterfliesOf(m machine) func([]vec) {
	one := inRegister(m, m.constant(1))
	return func(vs []vec) { butterflies(m, vs, one) }
}

// reflection takes 2/runs times their sum from each vector, without fused operations.
func reflection(m machine, runs int) func([]vec) {
	share := m.constant(2 / float32(runs))
	return func(vs []vec) {
		sum := newVec(m)
		m.add(sum, vs[0], vs[1])
		for _, v := range vs[2:] {
			m.add(sum, sum, v)
		}
		m.mul(sum, sum, share)
		for _, v := range vs {
			m.sub(v, v, sum)
		}
		free(m, sum)
	}
}
