package main

import "math/bits"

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

func (s largeSweeper) sweep() {
	s.eachCheck(func() {
		s.eachEdge(s.receive)
		s.leaveOneOut()
		s.eachEdge(s.send)
	})
}

// jumpUnless tests a flag of the edge.
func (s largeSweeper) jumpUnless(flag int, label string) {
	flags := newWord(s)
	s.loadByte(flags, address{s.edge, edgeFlags})
	s.andInt(flags, flag)
	s.jumpIfAtMost(flags, 0, label)
	freeWords(s, flags)
}

// jumpIfZero tests a field of the edge.
func (s largeSweeper) jumpIfZero(field int, label string) {
	value := newWord(s)
	s.loadIndex(value, address{s.edge, field})
	s.jumpIfAtMost(value, 0, label)
	freeWords(s, value)
}

// planeTable returns a pointer to the offsets of the planes, in the order of the edge's terms.
func (s largeSweeper) planeTable() word {
	table, planes := newWord(s), s.wordParam("planes")
	s.loadIndex(table, address{s.edge, edgePlanes})
	s.addWord(table, planes)
	freeWords(s, planes)
	return table
}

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
	oneFactor, transformed, done := newLabel(s), newLabel(s), newLabel(s)
	s.jumpUnless(flagReceives, done) // what its slot holds then reaches only messages that are not sent
	if s.lastPass() == 0 {
		s.prefetchAhead(edgePost, edgeFirstFactor, edgeSecondFactor, edgeMessage)
	}
	indices, sums := s.laneIndices(), newVecs(s, s.parts())
	for _, sum := range sums {
		s.zero(sum)
	}
	s.jumpIfZero(edgeSecondFactor, oneFactor) // the first block holds ones
	s.firstPass(sums, indices, edgePost, edgeFirstFactor, edgeSecondFactor)
	s.jumpIfPositive(s.edge, transformed)
	s.label(oneFactor)
	s.firstPass(sums, indices, edgePost, edgeFirstFactor)
	s.label(transformed)
	if s.lastPass() > 0 {
		for _, sum := range sums {
			invert(s, sum, s.one)
		}
		s.middlePasses()
		next := s.blocks(s.wordParam("state"), s.edge, edgeBytes+edgePost, edgeBytes+edgeFirstFactor)
		s.inPlace(s.lastPass(), func(v vec, part int) { s.normalise(v, sums[part], indices) }, next...)
	}
	free(s, append(sums, indices)...)
	s.label(done)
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
			invert(s, sums[part], s.one)
			for _, v := range vs {
				s.normalise(v, sums[part], indices)
			}
		}
		s.storeAll(planes, part, vs)
	})
}

func (s largeSweeper) normalise(v, scale, indices vec) {
	s.mul(v, v, scale)
	s.permute(v, v, indices)
}

// send turns the product of the other spectra into the edge's message.
func (s largeSweeper) send() {
	done := newLabel(s)
	s.jumpUnless(flagSends, done)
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
	s.label(done)
}
