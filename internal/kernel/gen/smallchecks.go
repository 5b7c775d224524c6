package main

import "slices"

// mostSmallField is the largest whose product of spectra stays in registers, for all lanes of a plane.
const mostSmallField = 4

// smallSweeper emits the sweep of such a field in two loops over the edges. The first multiplies
// their spectra. The second divides each edge's own out again, and sends. Planes are indexed by the part
// of the check's lanes, and then by the value.
type smallSweeper struct {
	*sweeper
	// products lack plane 0, which is always 1.
	products     [][]vec
	factorOffset vec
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
	s.last, s.factorOffset = s.parts(), s.constant(leastFactor)
	s.productOffset = inRegister(s, s.productOffset)
	s.eachCheck(func() {
		s.eachProduct(func(product vec, part, u int) { s.load(product, s.part(plane(s.signs, u), part)) })
		s.startRow()
		s.edgesUpTo(edgeLightBytes, func() { s.receive(edgePost, edgeFirstFactor) })
		s.edgesUpTo(edgeRowBytes, func() { s.receive(edgePost, edgeFirstFactor, edgeSecondFactor) })
		s.eachEdge(func() {
			s.prefetchAhead(edgeMessage)
			s.eachPair(smallSweeper.send)
		})
	})
}

func (s smallSweeper) eachProduct(visit func(product vec, part, u int)) {
	for part := s.first; part < s.last; part++ {
		for i, product := range s.products[part] {
			visit(product, part, i+1)
		}
	}
}

func (s smallSweeper) own(part, u int) address { return s.part(plane(s.slot, u), part) }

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
func (s smallSweeper) planeOffsets() []word {
	offsets := make([]word, s.q-1)
	for i := range offsets {
		offsets[i] = newWord(s)
		s.loadByte(offsets[i], address{s.edge, edgeSmallPlanes + i})
	}
	return offsets
}

// receive takes the product of some blocks of the edge for its term.
func (s smallSweeper) receive(fields ...int) {
	s.prefetchAhead(fields...)
	s.eachPair(func(s smallSweeper) { s.multiplyIn(s.terms(fields)) })
}

func (s smallSweeper) terms(fields []int) [][]vec {
	terms, offsets := make([][]vec, s.parts()), s.planeOffsets()
	s.eachPartOf(fields, func(blocks []word, part int) {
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
	return terms
}

// multiplyIn stores the normalised spectra of some terms, and multiplies the products by them.
func (s smallSweeper) multiplyIn(terms [][]vec) {
	for _, vs := range terms[s.first:s.last] {
		butterflies(s, vs, s.one)
		invert(s, vs[0], s.one)
	}
	for _, vs := range terms[s.first:s.last] {
		for _, v := range vs[1:] {
			s.mulPlus(v, vs[0], s.factorOffset)
		}
		free(s, vs[0])
	}
	indices := s.laneIndices()
	s.eachProduct(func(product vec, part, u int) {
		factor := terms[part][u]
		s.store(s.own(part, u), factor)
		s.permute(factor, factor, indices)
		s.mulPlus(product, factor, s.productOffset)
		free(s, factor)
	})
	free(s, indices)
}

func (s smallSweeper) send() {
	terms, indices := make([][]vec, s.parts()), s.laneIndices()
	s.eachProduct(func(product vec, part, u int) {
		others := newVec(s)
		s.permute(others, product, indices)
		withOperand(s, s.div, others, others, s.own(part, u))
		terms[part] = append(terms[part], others)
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
