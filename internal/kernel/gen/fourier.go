package main

import "slices"

func fourierRoutines() []routine {
	const (
		pass = "func(x, src *float32, groups, stride, width int, outer, inner *float32)"
		tail = "func(x *float32, n int, twiddles *float32, lanes *int32, first int)"
	)
	return []routine{
		{name: "fourier2", signature: pass, body: func(m machine) { fourierPass(m, 2, false) }},
		{name: "fourier4", signature: pass, body: func(m machine) { fourierPass(m, 4, false) }},
		{name: "fourierTail", signature: tail, body: func(m machine) { fourierTail(m, false) }},
		{name: "adjoint2", signature: pass, body: func(m machine) { fourierPass(m, 2, true) }},
		{name: "adjoint4", signature: pass, body: func(m machine) { fourierPass(m, 4, true) }},
		{name: "adjointTail", signature: tail, body: func(m machine) { fourierTail(m, true) }},
	}
}

// twiddle is a factor w for pairs (re, im): the lanes (Re w, Re w) and (Im w, −Im w).
type twiddle struct{ re, im vec }

// turn multiplies v by w, or by its conjugate.
func turn(m machine, v vec, w twiddle, conjugate bool) {
	crossed := newVec(m)
	m.swap(crossed, v, 1)
	m.mul(v, v, w.re)
	if conjugate {
		m.mulAdd(v, crossed, w.im)
	} else {
		m.mulSub(v, crossed, w.im)
	}
	free(m, crossed)
}

// fourierPass does one or two stages (a, b) → a ± w·b, or their adjoint, on runs as
// in stridedPass, from src to x. A group takes one twiddle from outer, and two from inner.
func fourierPass(m machine, radix int, adjoint bool) {
	x, src, groups := m.wordParam("x"), m.wordParam("src"), m.wordParam("groups")
	stride, width := m.wordParam("stride"), m.wordParam("width")
	outer, inner := m.wordParam("outer"), m.wordParam("inner")
	m.shiftLeft(stride, 2)
	one, signs, column, from := m.constant(1), alternating(m, 1), newWord(m), newWord(m)
	type butterfly struct {
		a, b int
		from address
	}
	steps := []butterfly{{0, 1, at(outer)}}
	if radix == 4 {
		steps = []butterfly{{0, 2, at(outer)}, {1, 3, at(outer)}, {0, 1, at(inner)}, {2, 3, address{inner, 8}}}
	}
	if adjoint {
		slices.Reverse(steps)
	}
	repeat(m, groups, 1, func() {
		twiddles := map[address]twiddle{}
		for _, step := range steps {
			if _, known := twiddles[step.from]; !known {
				w := twiddle{newVec(m), newVec(m)}
				m.broadcast(w.re, step.from)
				m.broadcast(w.im, address{step.from.base, step.from.offset + 4})
				m.mul(w.im, w.im, signs)
				twiddles[step.from] = w
			}
		}
		m.moveWord(column, x)
		m.moveWord(from, src)
		stream(m, width, 1, []word{column, from}, func() {
			vs := make([]vec, radix)
			eachRun(m, from, stride, radix, func(i int, a address) { vs[i] = loaded(m, a) })
			for _, step := range steps {
				pair := []vec{vs[step.a], vs[step.b]}
				if !adjoint {
					turn(m, pair[1], twiddles[step.from], false)
				}
				butterflies(m, pair, one)
				if adjoint {
					turn(m, pair[1], twiddles[step.from], true)
				}
				vs[step.a], vs[step.b] = pair[0], pair[1]
			}
			eachRun(m, column, stride, radix, func(i int, a address) { m.store(a, vs[i]) })
		})
		for range radix {
			m.addWord(x, stride)
			m.addWord(src, stride)
		}
		m.addInt(outer, 8)
		m.addInt(inner, 16)
	})
}

// fourierTail does the stages inside a vector, or their adjoint. x starts at float
// number first of its transform. lanes holds, for each stage from the last, where
// each lane finds the real and the imaginary part of its twiddle.
func fourierTail(m machine, adjoint bool) {
	x, n, lanes := m.wordParam("x"), m.wordParam("n"), m.wordParam("lanes")
	type stage struct {
		distance                 int
		table                    word
		reIndex, imIndex         vec
		signs, upper, lower, odd vec
	}
	var stages []stage
	for i, distance := 0, 2; distance < m.lanes(); i, distance = i+1, 2*distance {
		// A group of 2·distance floats has a twiddle of 8 bytes.
		s := stage{distance: distance, table: m.wordParam("first"), reIndex: newVec(m), imIndex: newVec(m)}
		m.shiftLeft(s.table, 1)
		m.shiftRight(s.table, i)
		start := m.wordParam("twiddles")
		m.addWord(s.table, start)
		freeWords(m, start)
		m.loadIndices(s.reIndex, address{lanes, 128 * i})
		m.loadIndices(s.imIndex, address{lanes, 128*i + 64})
		halves := func(lower, upper []float32) vec {
			return m.constant(slices.Concat(slices.Repeat(lower, distance/2), slices.Repeat(upper, distance/2))...)
		}
		zeros, ones := []float32{0, 0}, []float32{1, 1}
		s.signs = alternating(m, distance)
		s.upper = halves(zeros, ones)
		s.lower = halves(ones, zeros)
		s.odd = halves(zeros, []float32{1, -1})
		stages = append(stages, s)
	}
	if !adjoint {
		slices.Reverse(stages)
	}
	stream(m, n, 1, []word{x}, func() {
		v := loaded(m, at(x))
		for _, s := range stages {
			w, other := twiddle{newVec(m), newVec(m)}, newVec(m)
			if 2*s.distance == m.lanes() { // one group, and a broadcast is cheaper
				m.broadcast(other, at(s.table))
				m.broadcast(w.im, address{s.table, 4})
			} else {
				m.load(w.im, at(s.table))
				m.permute(other, w.im, s.reIndex)
				m.permute(w.im, w.im, s.imIndex)
			}
			m.move(w.re, s.lower) // the lower half of a group is not turned
			m.mulAdd(w.re, other, s.upper)
			m.mul(w.im, w.im, s.odd)
			if !adjoint {
				turn(m, v, w, false)
			}
			m.swap(other, v, s.distance)
			m.mulAdd(other, v, s.signs)
			if adjoint {
				turn(m, other, w, true)
			}
			free(m, v, w.re, w.im)
			v = other
			m.addInt(s.table, vectorBytes(m)/s.distance)
		}
		m.store(at(x), v)
	})
}
