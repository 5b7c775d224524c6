package main

// mostUnrolledDegree is the highest at which all spectra of a check meet in registers.
const mostUnrolledDegree = 7

// leaveOneOut replaces each spectrum by the product of the check's signs and all the others.
func (s largeSweeper) leaveOneOut() {
	rowBytes, done := newWord(s), newLabel(s)
	s.loadIndex(rowBytes, address{s.edges, edgeRowBytes})
	looped := newLabel(s)
	s.jumpIfAtMost(rowBytes, 2*edgeBytes, looped)
	var unrolled []string
	for d := 3; d <= mostUnrolledDegree; d++ {
		unrolled = append(unrolled, newLabel(s))
		s.jumpIfAtMost(rowBytes, d*edgeBytes, unrolled[d-3])
	}
	freeWords(s, rowBytes)
	s.label(looped)
	s.eachRunOfSigns(s.multiplyInLoops)
	for i, label := range unrolled {
		s.jumpIfPositive(s.edge, done)
		s.label(label)
		s.eachRunOfSigns(func(spectra, signs word, high []vec) { s.multiplyUnrolled(spectra, signs, high, 3+i) })
	}
	s.label(done)
}

// eachRunOfSigns visits each run of planes of the first slot. Their signs are the first run's, times high.
func (s largeSweeper) eachRunOfSigns(body func(spectra, signs word, high []vec)) {
	spectra, later, high := s.wordParam("scratch"), copied(s, s.signs), newVecs(s, s.parts())
	for _, sign := range high {
		s.move(sign, s.one)
	}
	left, again, done := newWord(s), newLabel(s), newLabel(s)
	s.xorWord(left, left)
	s.addInt(left, s.q/signRun)
	s.label(again)
	signs := copied(s, s.signs)
	body(spectra, signs, high)
	s.addInt(left, -1)
	s.jumpIfAtMost(left, 0, done)
	for part, sign := range high {
		s.load(sign, s.part(plane(later, signRun), part))
	}
	s.addInt(later, planeBytes)
	s.jumpIfPositive(left, again)
	s.label(done)
	free(s, high...)
	freeWords(s, spectra, later, left, signs)
}

// multiplyUnrolled does one run, and moves spectra past it. So few factors seldom reach a denormal.
func (s largeSweeper) multiplyUnrolled(spectra, signs word, high []vec, degree int) {
	times(s, signRun, func() {
		for part := range s.parts() {
			own := func(j int) address { return s.part(address{spectra, j * s.slotBytes()}, part) }
			before := newVecs(s, degree)
			s.load(before[0], s.part(at(signs), part))
			s.mul(before[0], before[0], high[part])
			for j := 1; j < degree; j++ {
				s.load(before[j], own(j-1))
				s.mul(before[j], before[j], before[j-1])
			}
			after := loaded(s, own(degree-1))
			s.store(own(degree-1), before[degree-1])
			for j := degree - 2; j >= 0; j-- {
				s.mul(before[j], before[j], after)
				if j > 0 {
					s.mulBy(after, own(j))
				}
				s.store(own(j), before[j])
			}
			free(s, append(before, after)...)
		}
		s.addInt(spectra, planeBytes)
		s.addInt(signs, planeBytes)
	})
}

// degreeTimes repeats body once for each edge of the block row.
func (s largeSweeper) degreeTimes(body func()) {
	left, again := newWord(s), newLabel(s)
	s.loadIndex(left, address{s.edges, edgeRowBytes})
	s.label(again)
	body()
	s.addInt(left, -edgeBytes)
	s.jumpIfPositive(left, again)
	freeWords(s, left)
}

// multiplyInLoops is that for any degree: first the products of the edges before each, and then of
// those after it.
func (s largeSweeper) multiplyInLoops(spectra, signs word, high []vec) {
	products := newVecs(s, signRun)
	for part := range s.parts() {
		own := func(i int) address { return s.part(plane(spectra, i), part) }
		before := func(i int) address { return s.part(plane(spectra, s.q+i), part) }
		for i, product := range products {
			s.load(product, s.part(plane(signs, i), part))
			s.mul(product, product, high[part])
		}
		s.degreeTimes(func() {
			for i, product := range products {
				factor := loaded(s, own(i))
				s.store(before(i), product)
				s.mulPlus(product, factor, s.productOffset)
				free(s, factor)
			}
			s.addInt(spectra, s.slotBytes())
		})
		for _, product := range products {
			s.move(product, s.one)
		}
		s.degreeTimes(func() {
			s.addInt(spectra, -s.slotBytes())
			for i, product := range products {
				others, factor := loaded(s, before(i)), loaded(s, own(i))
				s.mul(others, others, product)
				s.store(own(i), others)
				s.mulPlus(product, factor, s.productOffset)
				free(s, others, factor)
			}
		})
	}
	free(s, products...)
	s.addInt(spectra, signRun*planeBytes)
}
