package main

import "math/bits"

// mostUnrolledDegree is the highest at which all spectra of a check meet in registers.
const mostUnrolledDegree = 7

// largeSweeper emits the sweep of a field of at least signRun values. It transforms each edge's term
// in its slot, replaces each spectrum by the product of the others, and transforms those back.
type largeSweeper struct {
	*sweeper
	// radices are those of the passes of a transform.
	radices []int
}

func newLargeSweeper(m machine, q int) largeSweeper {
	s := largeSweeper{newSweeper(m, q), radices(q, headRadix(m))}
	s.one = inRegister(m, s.one)
	return s
}

// radices splits a transform of length q into as few passes as it can, all of about one size.
func radices(q, most int) (split []int) {
	stages, mostStages := bits.Len(uint(q))-1, bits.Len(uint(most))-1
	for passes := (stages + mostStages - 1) / mostStages; passes > 0; passes-- {
		taken := (stages + passes - 1) / passes
		split = append(split, 1<<taken)
		stages -= taken
	}
	return split
}

func (s largeSweeper) sweep() { s.eachCheck(func() {}, s.receive, s.leaveOneOut, s.send) }

func (s largeSweeper) lastPass() int { return len(s.radices) - 1 }

// eachGroup visits the groups of planes that one pass joins. It moves the slot to each group's first plane.
func (s largeSweeper) eachGroup(pass int, body func(planes []address)) {
	radix, stride := s.radices[pass], 1
	for _, earlier := range s.radices[:pass] {
		stride *= earlier
	}
	planes := make([]address, radix)
	for i := range planes {
		planes[i] = plane(s.slot, i*stride)
	}
	if radix == s.q {
		body(planes)
		return
	}
	times(s, s.q/(radix*stride), func() {
		times(s, stride, func() {
			body(planes)
			s.addInt(s.slot, planeBytes)
		})
		s.addInt(s.slot, (radix-1)*stride*planeBytes)
	})
	s.addInt(s.slot, -s.q*planeBytes)
}

func (s largeSweeper) loadAll(planes []address, part int) (vs []vec) {
	for _, a := range planes {
		vs = append(vs, loaded(s, s.part(a, part)))
	}
	return vs
}

func (s largeSweeper) storeAll(planes []address, part int, vs []vec) {
	for i, a := range planes {
		s.store(s.part(a, part), vs[i])
	}
	free(s, vs...)
}

// inPlace does one pass in the slot. change may alter the vectors before it. Meanwhile it fetches the
// blocks that will be needed next, and frees their pointers.
func (s largeSweeper) inPlace(pass int, change func(v vec, part int), next ...word) {
	defer freeWords(s, next...)
	s.eachGroup(pass, func(planes []address) {
		s.prefetchPlanes(next, len(planes))

		for part := range s.parts() {
			vs := s.loadAll(planes, part)
			for _, v := range vs {
				change(v, part)
			}
			butterflies(s, vs, s.one)
			s.storeAll(planes, part, vs)
		}
	})
}

func (s largeSweeper) middlePasses() {
	for pass := 1; pass < s.lastPass(); pass++ {
		s.inPlace(pass, func(vec, int) {})
	}
}

// eachGroupOfTerms is eachGroup for the first pass, with the blocks and the offsets of its values.
func (s largeSweeper) eachGroupOfTerms(fields []int, body func(planes []address, part int, blocks []word, table word)) {
	blocks, table := s.shiftedBlocks(fields...), s.planeTable()
	s.eachGroup(0, func(planes []address) {
		for part := range s.parts() {
			body(planes, part, blocks, table)
			s.changePart(blocks, part, (part+1)%s.parts())
		}
		s.addInt(table, 8*len(planes))
	})
	freeWords(s, append(blocks, table)...)
}

// receive writes the spectrum of the edge's term, normalised and in the check's lanes.
func (s largeSweeper) receive() {
	if s.lastPass() == 0 {
		s.prefetchAhead()
	}
	indices, sums := s.laneIndices(), newVecs(s, s.parts())
	for _, sum := range sums {
		s.zero(sum)
	}
	oneFactor, done := newLabel(s), newLabel(s)
	s.jumpIfZero(edgeSecondFactor, oneFactor) // the first block holds ones
	s.firstPass(sums, indices, edgePost, edgeFirstFactor, edgeSecondFactor)
	s.jumpIfPositive(s.edge, done)
	s.label(oneFactor)
	s.firstPass(sums, indices, edgePost, edgeFirstFactor)
	s.label(done)
	if s.lastPass() > 0 {
		for part, sum := range sums {
			s.invertSum(sum, part)
		}
		s.middlePasses()
		next := s.blocks(s.wordParam("state"), s.edge, edgeBytes+edgePost, edgeBytes+edgeFirstFactor)
		s.inPlace(s.lastPass(), func(v vec, part int) { s.normalise(v, sums[part], indices) }, next...)
	}
	free(s, append(sums, indices)...)
}

// firstPass takes the product of some blocks, and adds its values to the sums.
func (s largeSweeper) firstPass(sums []vec, indices vec, fields ...int) {
	s.eachGroupOfTerms(fields, func(planes []address, part int, blocks []word, table word) {
		vs := newVecs(s, len(planes))
		for i, v := range vs {
			offset := loadedWord(s, address{table, 8 * i})
			s.loadSum(v, at(blocks[0]), offset)
			for _, factor := range blocks[1:] {
				s.mulBySum(v, at(factor), offset)
			}
			freeWords(s, offset)
		}
		butterflies(s, vs, s.one)
		s.add(sums[part], sums[part], vs[0])
		if s.lastPass() == 0 {
			s.invertSum(sums[part], part)
			for _, v := range vs {
				s.normalise(v, sums[part], indices)
			}
		}
		s.storeAll(planes, part, vs)
	})
}

// invertSum turns the sum of the values into the factor that normalises them, and keeps that.
func (s largeSweeper) invertSum(sum vec, part int) {
	invert(s, sum, s.one)
	s.store(s.part(s.scalePlane(), part), sum)
}

func (s largeSweeper) normalise(v, scale, indices vec) {
	s.mul(v, v, scale)
	s.permute(v, v, indices)
}

// send turns the product of the other spectra into the edge's message.
func (s largeSweeper) send() {
	indices := s.laneIndices()
	toBlockLanes := func(v vec, _ int) { s.permute(v, v, indices) }
	if s.lastPass() > 0 {
		s.inPlace(s.lastPass(), toBlockLanes, s.blocks(s.wordParam("state"), s.edge, edgeMessage)...)
		s.middlePasses()
	}
	s.eachGroupOfTerms([]int{edgeMessage}, func(planes []address, part int, message []word, table word) {
		vs := s.loadAll(planes, part)
		for i := 0; i < len(vs) && s.lastPass() == 0; i++ {
			toBlockLanes(vs[i], part)
		}
		butterflies(s, vs, s.one)
		for i, v := range vs {
			offset := loadedWord(s, address{table, 8 * i})
			s.max(v, v, s.messageFloor)
			s.storeSum(at(message[0]), offset, v)
			freeWords(s, offset)
		}
		free(s, vs...)
	})
	free(s, indices)
}

// leaveOneOut replaces each spectrum by the product of the check's signs and all the others.
func (s largeSweeper) leaveOneOut() {
	degree, done := newWord(s), newLabel(s)
	s.loadIndex(degree, address{s.edges, edgeDegree})
	looped := newLabel(s)
	s.jumpIfAtMost(degree, 2, looped)
	var unrolled []string
	for d := 3; d <= mostUnrolledDegree; d++ {
		unrolled = append(unrolled, newLabel(s))
		s.jumpIfAtMost(degree, d, unrolled[d-3])
	}
	freeWords(s, degree)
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
				s.mulPlus(product, factor, s.tiny)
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
				s.mulPlus(product, factor, s.tiny)
				free(s, others, factor)
			}
		})
	}
	free(s, products...)
	s.addInt(spectra, signRun*planeBytes)
}
