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
	const headSignature = "func(dst, src *float32, n int)"
	all := []routine{
		{name: "headOne", signature: headSignature, body: func(m machine) { head(m, 1) }},
		{name: "head", signature: headSignature, body: func(m machine) { head(m, headRadix(m)) }},
	}
	for radix := 2; radix <= headRadix(m); radix *= 2 {
		all = append(all, routine{
			name:      fmt.Sprint("pass", radix),
			signature: "func(x *float32, groups, stride, width int)",
			body:      func(m machine) { stridedPass(m, radix) },
		})
	}
	return all
}

// butterflies does every stage between the given vectors, lowest first.
func butterflies(m machine, vs []vec, one vec) {
	for distance := 1; distance < len(vs); distance *= 2 {
		for i := range vs {
			if i&distance != 0 {
				continue
			}
			a, b, sum := vs[i], vs[i+distance], newVec(m)
			m.add(sum, a, b)
			m.subFrom(b, a, one)
			vs[i] = sum
			free(m, a)
		}
	}
}

// head does the stages inside a vector, then those between radix neighbours.
func head(m machine, radix int) {
	dst, src, n := m.wordParam("dst"), m.wordParam("src"), m.wordParam("n")
	one := m.constant(1)
	var signs []vec
	for distance := 1; distance < m.lanes(); distance *= 2 {
		signs = append(signs, alternating(m, distance))
	}
	stream(m, n, radix, []word{dst, src}, func() {
		vs := make([]vec, radix)
		for i := range vs {
			vs[i] = loaded(m, nth(m, src, i))
		}
		for stage, sign := range signs {
			for i, v := range vs {
				vs[i] = newVec(m)
				m.swap(vs[i], v, 1<<stage)
				m.mulAdd(vs[i], v, sign)
				free(m, v)
			}
		}
		butterflies(m, vs, one)
		for i, v := range vs {
			m.store(nth(m, dst, i), v)
		}
		free(m, vs...)
	})
}

// stridedPass joins radix runs that lie stride floats apart, over the first
// width floats of each run, in consecutive groups of radix·stride floats.
func stridedPass(m machine, radix int) {
	x, groups := m.wordParam("x"), m.wordParam("groups")
	stride, width := m.wordParam("stride"), m.wordParam("width")
	m.shiftLeft(stride, 2)
	one := m.constant(1)
	column := newWord(m)
	repeat(m, groups, 1, func() {
		m.moveWord(column, x)
		stream(m, width, 1, []word{column}, func() {
			vs := make([]vec, radix)
			eachRun(m, column, stride, radix, func(i int, a address) { vs[i] = loaded(m, a) })
			butterflies(m, vs, one)
			eachRun(m, column, stride, radix, func(i int, a address) { m.store(a, vs[i]) })
			free(m, vs...)
		})
		for range radix {
			m.addWord(x, stride)
		}
	})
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
