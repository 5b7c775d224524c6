package main

func planeRoutines() []routine {
	return []routine{
		{"transpose", "func(dst, src *float32, dstStride, srcStride, dstStep, srcStep, tiles int)", 0, transpose},
		{"peaksAndSums", "func(peaks, sums, x *float32, planes, blocks int)", 0, peaksAndSums},
	}
}

// unzipPair moves the first vector to another register.
func unzipPair(m machine, first *vec, second vec, runs bool) {
	even := newVec(m)
	m.unzip(even, *first, second, runs)
	free(m, *first)
	*first = even
}

// transposeVectors takes as many vectors as lanes, or four to transpose each run. Each stage of
// unzipping exchanges one bit of the lane's number with one of the vector's.
func transposeVectors(m machine, vs []vec) {
	for distance := 1; distance < len(vs); distance *= 2 {
		for i := range vs {
			if i&distance == 0 {
				unzipPair(m, &vs[i], vs[i+distance], distance >= 4)
			}
		}
	}
}

// transpose does tiles of 16 by 16 floats. Its strides and steps are in bytes.
func transpose(m machine) {
	dst, src := m.wordParam("dst"), m.wordParam("src")
	dstStride, srcStride := m.wordParam("dstStride"), m.wordParam("srcStride")
	dstStep, srcStep := m.wordParam("dstStep"), m.wordParam("srcStep")
	parts := planeBytes / vectorBytes(m)
	repeat(m, m.wordParam("tiles"), 1, func() {
		to := copied(m, dst)
		for column := range parts {
			from := copied(m, src)
			for row := range parts {
				vs := make([]vec, m.lanes())
				for i := range vs {
					vs[i] = loaded(m, nth(m, from, column))
					m.addWord(from, srcStride)
				}
				transposeVectors(m, vs)
				place := copied(m, to)
				for _, v := range vs {
					m.store(nth(m, place, row), v)
					m.addWord(place, dstStride)
				}
				if row == parts-1 {
					m.moveWord(to, place)
				}
				free(m, vs...)
				freeWords(m, place)
			}
			freeWords(m, from)
		}
		freeWords(m, to)
		m.addWord(dst, dstStep)
		m.addWord(src, srcStep)
	})
}

// peaksAndSums takes two planes at a time, so that two chains are under way.
func peaksAndSums(m machine) {
	peaks, sums, x, planes := m.wordParam("peaks"), m.wordParam("sums"), m.wordParam("x"), m.wordParam("planes")
	magnitude, parts := magnitudeMask(m), planeBytes/vectorBytes(m)
	repeat(m, m.wordParam("blocks"), 1, func() {
		peak, sum := newVecs(m, parts), newVecs(m, parts)
		for part := range parts {
			m.zero(peak[part])
			m.zero(sum[part])
		}
		repeat(m, planes, 2, func() {
			for part := range parts {
				first, second := loaded(m, partOf(m, plane(x, 0), part)), loaded(m, partOf(m, plane(x, 1), part))
				m.and(first, first, magnitude)
				m.and(second, second, magnitude)
				pair := newVec(m)
				m.add(pair, first, second)
				m.add(sum[part], sum[part], pair)
				m.max(pair, first, second)
				m.max(peak[part], peak[part], pair)
				free(m, first, second, pair)
			}
			m.addInt(x, 2*planeBytes)
		})
		for part := range parts {
			m.store(nth(m, peaks, part), peak[part])
			m.store(nth(m, sums, part), sum[part])
		}
		m.addInt(peaks, planeBytes)
		m.addInt(sums, planeBytes)
		free(m, append(peak, sum...)...)
	})
}
