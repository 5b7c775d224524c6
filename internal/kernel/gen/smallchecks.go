package main

import "slices"

// mostSmallField is the largest whose running products stay in registers, for all lanes of a plane.
const mostSmallField = 4

// smallSweeper emits the sweep of such a field in two loops over the edges. The first stores each
// edge's spectrum and the product of those before it. The second comes back with the product of those
// after it, and sends. Planes are indexed by the part of the check's lanes, and then by the value.
type smallSweeper struct {
	*sweeper
	// products lack plane 0, which is always 1.
	products [][]vec
	// first and last bound the parts that are in hand. Two at a time hide each other's latency.
	first, last int
}

// eachPair emits body for the parts in turn.
func (s smallSweeper) eachPair(body func(smallSweeper)) {
	for s.first = 0; s.first < s.parts(); s.first += 2 {
		s.last = min(s.first+2, s.parts())
		body(s)
	}
}

func (s smallSweeper) sweep() {
	for range s.parts() {
		s.products = append(s.products, newVecs(s, s.q-1))
	}
	s.last = s.parts()
	loadSigns := func(product vec, part, u int) { s.load(product, s.part(plane(s.signs, u), part)) }
	s.eachCheck(
		func() { s.eachProduct(loadSigns) },
		func() {
			s.prefetchAhead()
			s.eachPair(smallSweeper.receive)
		},
		func() { s.eachProduct(func(product vec, _, _ int) { s.move(product, s.one) }) },
		func() { s.eachPair(smallSweeper.send) })
}

func (s smallSweeper) eachProduct(visit func(product vec, part, u int)) {
	for part := s.first; part < s.last; part++ {
		for i, product := range s.products[part] {
			visit(product, part, i+1)
		}
	}
}

func (s smallSweeper) own(part, u int) address    { return s.part(plane(s.slot, u), part) }
func (s smallSweeper) before(part, u int) address { return s.part(plane(s.slot, s.q+u), part) }

// eachPartOf points to some blocks of the edge, at the vector that meets each part of the check's lanes.
func (s smallSweeper) eachPartOf(fields []int, body func(blocks []word, part int)) {
	blocks, previous := s.shiftedBlocks(fields...), 0
	for part := s.first; part < s.last; part++ {
		s.changePart(blocks, previous, part)
		body(blocks, part)
		previous = part
	}
	freeWords(s, blocks...)
}

// planeOffsets returns those of the edge's terms from 1 on. Term 0 is the value 0.
func (s smallSweeper) planeOffsets() (offsets []word) {
	table := s.planeTable()
	for u := 1; u < s.q; u++ {
		offsets = append(offsets, loadedWord(s, address{table, 8 * u}))
	}
	freeWords(s, table)
	return offsets
}

func (s smallSweeper) receive() {
	terms, offsets := make([][]vec, s.parts()), s.planeOffsets()
	s.eachPartOf([]int{edgePost, edgeFirstFactor, edgeSecondFactor}, func(blocks []word, part int) {
		terms[part] = newVecs(s, s.q)
		s.load(terms[part][0], at(blocks[0]))
		for i, offset := range offsets {
			s.loadSum(terms[part][i+1], at(blocks[0]), offset)
		}
		for _, factor := range blocks[1:] {
			s.mulBy(terms[part][0], at(factor))
			for i, offset := range offsets {
				s.mulBySum(terms[part][i+1], at(factor), offset)
			}
		}
	})
	freeWords(s, offsets...)
	for _, vs := range terms[s.first:s.last] {
		butterflies(s, vs, s.one)
		invert(s, vs[0], s.one)
	}
	s.eachProduct(func(product vec, part, u int) { s.store(s.before(part, u), product) })
	for part := s.first; part < s.last; part++ {
		vs := terms[part]
		s.store(s.part(s.scalePlane(), part), vs[0])
		for _, v := range vs[1:] {
			s.mul(v, v, vs[0])
		}
		free(s, vs[0])
	}
	indices := s.laneIndices()
	s.eachProduct(func(_ vec, part, u int) { s.permute(terms[part][u], terms[part][u], indices) })
	s.eachProduct(func(product vec, part, u int) {
		s.store(s.own(part, u), terms[part][u])
		s.mulPlus(product, terms[part][u], s.tiny)
		free(s, terms[part][u])
	})
	free(s, indices)
}

func (s smallSweeper) send() {
	terms, indices := make([][]vec, s.parts()), s.laneIndices()
	s.eachProduct(func(product vec, part, u int) {
		others, own := loaded(s, s.before(part, u)), loaded(s, s.own(part, u))
		s.mul(others, others, product)
		s.mulPlus(product, own, s.tiny)
		s.permute(others, others, indices)
		terms[part] = append(terms[part], others)
		free(s, own)
	})
	free(s, indices)
	for part := s.first; part < s.last; part++ {
		terms[part] = slices.Insert(terms[part], 0, newVec(s))
		s.move(terms[part][0], s.one)
		butterflies(s, terms[part], s.one)
	}
	offsets := s.planeOffsets()
	s.eachPartOf([]int{edgeMessage}, func(blocks []word, part int) {
		for _, v := range terms[part] {
			s.max(v, v, s.messageFloor)
		}
		s.store(at(blocks[0]), terms[part][0])
		for i, offset := range offsets {
			s.storeSum(at(blocks[0]), offset, terms[part][i+1])
		}
		free(s, terms[part]...)
	})
	freeWords(s, offsets...)
}
