package main

import (
	"fmt"
	"math/bits"
	"slices"
)

// The offsets of the fields of the parent's Edge.
const (
	edgePost = 4 * iota
	edgeMessage
	edgeFirstFactor
	edgeSecondFactor
	edgePlanes
	edgeLane
	edgeLaneBytes
	edgeDegree
	edgeMerged
	edgeBytes
)

// The parent's constants of these names must agree.
const (
	leastMessage = 1e-6
	leastProduct = 1e-18
	signRun      = 8
)

func checkRoutines() (all []routine) {
	const signature = "func(state, scratch *float32, planes *int64, edges *Edge, signs *float32, checks, ahead int)"
	for q := 2; q <= 256; q *= 2 {
		body := func(m machine) { newSweeper(m, q).sweep() }
		if q <= mostSmallField {
			body = func(m machine) { smallSweeper{sweeper: newSweeper(m, q)}.sweep() }
		}
		all = append(all, routine{fmt.Sprint("sweep", q), signature, 0, body})
	}
	return all
}

// sweeper emits the parent's Checks.Sweep for one field. The slot of an edge in the scratch has q
// planes of its own spectrum, q of the product of all other spectra, and one with the factor that
// normalised its own. Each of the first two serves as room while the other is transformed.
type sweeper struct {
	machine
	q int
	// radices are those of the passes of a transform.
	radices []int
	// edges and signs are those of the block row.
	edges, signs, edge, slot word

	one, tiny, beliefFloor, messageFloor, laneNumbers vec
}

func newSweeper(m machine, q int) *sweeper {
	s := &sweeper{machine: m, q: q, radices: radices(q, headRadix(m))}
	s.edges = m.wordParam("edges")
	s.signs = m.wordParam("signs")
	s.edge, s.slot = newWord(m), newWord(m)
	s.one = m.constant(1)
	s.tiny = m.constant(leastProduct)
	s.beliefFloor = m.constant(leastBelief)
	s.messageFloor = m.constant(leastMessage * float32(q))
	numbers := make([]uint32, m.lanes())
	for i := range numbers {
		numbers[i] = uint32(i)
		if s.permutesBytes() {
			numbers[i] = 0x03020100 + 0x04040404*uint32(i)
		}
	}
	s.laneNumbers = bitPattern(m, numbers...)
	return s
}

func (s *sweeper) permutesBytes() bool { return s.name() == "NEON" }

// parts returns the vectors in a plane.
func (s *sweeper) parts() int { return planeBytes / vectorBytes(s) }

// part returns one vector of the plane at an address.
func (s *sweeper) part(a address, i int) address { return address{a.base, a.offset + i*vectorBytes(s)} }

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

// firstPlane is 1 if plane 0 of a spectrum, which is always 1, need not be stored.
func (s *sweeper) firstPlane() int {
	if s.q <= signRun {
		return 1
	}
	return 0
}

func (s *sweeper) slotBytes() int { return (2*s.q + 1) * planeBytes }

func (s *sweeper) sweep() {
	checks, nextCheck := s.wordParam("checks"), newLabel(s)
	s.label(nextCheck)
	s.eachEdge(s.receive)
	s.leaveOneOut()
	s.eachEdge(s.send)
	s.moveWord(s.edges, s.edge)
	run := min(s.q, signRun)
	s.addInt(s.signs, (run+s.q/run-1)*planeBytes)
	s.addInt(checks, -1)
	s.jumpIfPositive(checks, nextCheck)
}

// loadSlot points to the first slot of the scratch.
func (s *sweeper) loadSlot() {
	scratch := s.wordParam("scratch")
	s.moveWord(s.slot, scratch)
	freeWords(s, scratch)
}

// degreeTimes repeats body once for each edge of the block row.
func (s *sweeper) degreeTimes(body func()) {
	left, again := newWord(s), newLabel(s)
	s.loadIndex(left, address{s.edges, edgeDegree})
	s.label(again)
	body()
	s.addInt(left, -1)
	s.jumpIfPositive(left, again)
	freeWords(s, left)
}

func (s *sweeper) eachEdge(body func()) {
	s.moveWord(s.edge, s.edges)
	s.loadSlot()
	s.degreeTimes(func() {
		body()
		s.addInt(s.edge, edgeBytes)
		s.addInt(s.slot, s.slotBytes())
	})
}

// blocks returns pointers to the blocks that some fields of the edge name.
func (s *sweeper) blocks(fields ...int) []word {
	return s.blocksFrom(s.wordParam("state"), s.edge, fields...)
}

// blocksFrom is blocks for any edge, and frees its pointer to the state.
func (s *sweeper) blocksFrom(state, edge word, fields ...int) (pointers []word) {
	for _, field := range fields {
		pointer := newWord(s)
		s.loadIndex(pointer, address{edge, field})
		s.addWord(pointer, state)
		pointers = append(pointers, pointer)
	}
	freeWords(s, state)
	return pointers
}

// planeTable returns a pointer to the offsets of the planes, in the order of the edge's terms.
func (s *sweeper) planeTable() word {
	table, planes := newWord(s), s.wordParam("planes")
	s.loadIndex(table, address{s.edge, edgePlanes})
	s.addWord(table, planes)
	freeWords(s, planes)
	return table
}

// laneIndices returns what permute needs to move a vector between the block's lanes and the check's.
func (s *sweeper) laneIndices() vec {
	field := edgeLane
	if s.permutesBytes() {
		field = edgeLaneBytes
	}
	indices := broadcasted(s, address{s.edge, field})
	s.xor(indices, indices, s.laneNumbers)
	return indices
}

// shiftedPart returns the offset of the vector that the edge's shift exchanges with a plane's first.
func (s *sweeper) shiftedPart() word {
	offset := newWord(s)
	s.loadIndex(offset, address{s.edge, edgeLane})
	s.shiftLeft(offset, 2)
	s.andInt(offset, -vectorBytes(s))
	return offset
}

// checkPart returns a pointer into the slot, at the vector of the check's lanes that meets one vector
// of the block's. Lane i of a check meets lane i XOR shift of a block.
func (s *sweeper) checkPart(part int) word {
	if s.parts() == 1 {
		return copied(s, s.slot)
	}
	pointer := s.shiftedPart()
	if part > 0 {
		s.xorInt(pointer, part*vectorBytes(s))
	}
	s.addWord(pointer, s.slot)
	return pointer
}

// ifMerged visits each vector of the edge's belief and message, if the one includes the other.
func (s *sweeper) ifMerged(body func(post, message address, part int)) {
	s.whenMerged(func() {
		pointers := s.blocks(edgePost, edgeMessage)
		run := min(s.q, 4)
		times(s, s.q/run, func() {
			for i := range run * s.parts() {
				body(nth(s, pointers[0], i), nth(s, pointers[1], i), i%s.parts())
			}
			s.addInt(pointers[0], run*planeBytes)
			s.addInt(pointers[1], run*planeBytes)
		})
		freeWords(s, pointers...)
	})
}

func (s *sweeper) whenMerged(body func()) {
	merged, skip := newWord(s), newLabel(s)
	s.loadIndex(merged, address{s.edge, edgeMerged})
	s.jumpIfAtMost(merged, 0, skip)
	freeWords(s, merged)
	body()
	s.label(skip)
}

// divideMerged takes the old message out of a belief that includes it.
func (s *sweeper) divideMerged() {
	s.ifMerged(func(post, message address, _ int) {
		p, old := loaded(s, post), loaded(s, message)
		s.div(p, p, old)
		s.store(post, p)
		free(s, p, old)
	})
}

// absorb normalises one vector of such a belief, and puts the new message in.
func (s *sweeper) absorb(post, message address, part int) {
	p := loaded(s, post)
	s.mulBy(p, s.part(s.scalePlane(), part))
	s.max(p, p, s.beliefFloor)
	s.mulBy(p, message)
	s.store(post, p)
	free(s, p)
}

// eachGroup visits the groups of planes that one pass joins. It moves the slot to each group's first
// plane, and gives the others' offsets in bytes.
func (s *sweeper) eachGroup(pass int, body func(offsets []int)) {
	radix, stride := s.radices[pass], 1
	for _, earlier := range s.radices[:pass] {
		stride *= earlier
	}
	offsets := make([]int, radix)
	for i := range offsets {
		offsets[i] = i * stride * planeBytes
	}
	if radix == s.q {
		body(offsets)
		return
	}
	times(s, s.q/(radix*stride), func() {
		times(s, stride, func() {
			body(offsets)
			s.addInt(s.slot, planeBytes)
		})
		s.addInt(s.slot, (radix-1)*stride*planeBytes)
	})
	s.addInt(s.slot, -s.q*planeBytes)
}

func (s *sweeper) loadAll(start address, offsets []int) []vec {
	vs := make([]vec, len(offsets))
	for i, offset := range offsets {
		vs[i] = loaded(s, address{start.base, start.offset + offset})
	}
	return vs
}

func (s *sweeper) storeAll(start address, offsets []int, vs []vec) {
	for i, offset := range offsets {
		s.store(address{start.base, start.offset + offset}, vs[i])
	}
	free(s, vs...)
}

// middlePasses does all but the first and the last, on the q planes from an address in the slot.
func (s *sweeper) middlePasses(room address) {
	for pass := 1; pass < len(s.radices)-1; pass++ {
		s.eachGroup(pass, func(offsets []int) {
			for part := range s.parts() {
				vs := s.loadAll(s.part(room, part), offsets)
				butterflies(s, vs, s.one)
				s.storeAll(s.part(room, part), offsets, vs)
			}
		})
	}
}

// prefetchAhead asks for the blocks of a later edge, if the parameter ahead gives its distance in bytes.
func (s *sweeper) prefetchAhead() {
	ahead, skip := s.wordParam("ahead"), newLabel(s)
	s.jumpIfAtMost(ahead, 0, skip)
	s.addWord(ahead, s.edge)
	pointers := s.blocksFrom(s.wordParam("state"), ahead, edgePost, edgeFirstFactor, edgeSecondFactor, edgeMessage)
	run := min(s.q, 4)
	times(s, s.q/run, func() {
		for _, pointer := range pointers {
			for v := range run {
				s.prefetch(plane(pointer, v))
			}
			s.addInt(pointer, run*planeBytes)
		}
	})
	freeWords(s, append(pointers, ahead)...)
	s.label(skip)
}

func (s *sweeper) scalePlane() address { return plane(s.slot, 2*s.q) }

// receive writes the spectrum of the edge's term, normalised and in the check's lanes.
func (s *sweeper) receive() {
		s.prefetchAhead()
	s.divideMerged()
	blocks, table := s.blocks(edgePost, edgeFirstFactor, edgeSecondFactor), s.planeTable()
	if len(s.radices) > 1 {
		s.receiveInPasses(blocks, table)
		return
	}
	indices := s.laneIndices()
	s.eachGroup(0, func(offsets []int) {
		for part := range s.parts() {
			vs := s.extrinsic(blocks, table, part)
			butterflies(s, vs, s.one)
			scale := newVec(s)
			s.move(scale, vs[0])
			s.invertSum(scale, part)
			s.storeSpectrum(vs, offsets, scale, indices, part)
			free(s, scale)
		}
	})
	free(s, indices)
	freeWords(s, append(blocks, table)...)
}

func (s *sweeper) receiveInPasses(blocks []word, table word) {
	room, scales := plane(s.slot, s.q), make([]vec, s.parts())
	for part := range scales {
		scales[part] = zeroed(s)
	}
	s.eachGroup(0, func(offsets []int) {
		for part, sum := range scales {
			vs := s.extrinsic(blocks, table, part)
			butterflies(s, vs, s.one)
			s.add(sum, sum, vs[0])
			s.storeAll(s.part(room, part), offsets, vs)
		}
		s.addInt(table, 8*len(offsets))
	})
	freeWords(s, append(blocks, table)...)
	for part, sum := range scales {
		s.invertSum(sum, part)
	}
	s.middlePasses(room)
	indices := s.laneIndices()
	s.eachGroup(len(s.radices)-1, func(offsets []int) {
		for part, scale := range scales {
			vs := s.loadAll(s.part(room, part), offsets)
			butterflies(s, vs, s.one)
			s.storeSpectrum(vs, offsets, scale, indices, part)
		}
	})
	free(s, append(scales, indices)...)
}

// extrinsic returns the product of some blocks, for the next values in a table of planes.
func (s *sweeper) extrinsic(blocks []word, table word, part int) []vec {
	vs := newVecs(s, s.radices[0])
	for i, v := range vs {
		offset := loadedWord(s, address{table, 8 * i})
		s.loadSum(v, nth(s, blocks[0], part), offset)
		for _, factor := range blocks[1:] {
			s.mulBySum(v, nth(s, factor, part), offset)
		}
		freeWords(s, offset)
	}
	return vs
}

// invertSum turns the sum of the values into the factor that normalises them, and keeps that.
func (s *sweeper) invertSum(sum vec, part int) {
	invert(s, sum, s.one)
	s.store(s.part(s.scalePlane(), part), sum)
}

func (s *sweeper) storeSpectrum(vs []vec, offsets []int, scale, indices vec, part int) {
	pointer := s.checkPart(part)
	for i := s.firstPlane(); i < len(vs); i++ {
		s.mul(vs[i], vs[i], scale)
		s.permute(vs[i], vs[i], indices)
		s.store(address{pointer, offsets[i]}, vs[i])
	}
	free(s, vs...)
	freeWords(s, pointer)
}

// leaveOneOut gives each edge the product of the check's signs and all other spectra.
func (s *sweeper) leaveOneOut() {
	run := min(s.q, signRun)
	signs := copied(s, s.signs)
	s.loadSlot()
	times(s, s.parts(), func() {
		s.multiplyOthers(signs, func(vec) {})
		if s.q > run {
			factors := copied(s, signs)
			times(s, s.q/run-1, func() {
				s.addInt(s.slot, run*planeBytes)
				s.multiplyOthers(signs, func(sign vec) { s.mulBy(sign, plane(factors, run)) })
				s.addInt(factors, planeBytes)
			})
			freeWords(s, factors)
		}
		s.addInt(s.slot, vectorBytes(s)-(s.q-run)*planeBytes)
		s.addInt(signs, vectorBytes(s))
	})
	freeWords(s, signs)
}

// multiplyOthers does that for one run of planes: first the products of the edges before each, and
// then of those after it. It leaves the slot where it was.
func (s *sweeper) multiplyOthers(signs word, adjust func(sign vec)) {
	first := s.firstPlane()
	products := newVecs(s, min(s.q, signRun)-first)
	own := func(i int) address { return plane(s.slot, first+i) }
	others := func(i int) address { return plane(s.slot, s.q+first+i) }
	include := func(i int) {
		factor := loaded(s, own(i))
		s.mulPlus(products[i], factor, s.tiny)
		free(s, factor)
	}
	for i, product := range products {
		s.load(product, plane(signs, first+i))
		adjust(product)
	}
	s.degreeTimes(func() {
		for i, product := range products {
			s.store(others(i), product)
			include(i)
		}
		s.addInt(s.slot, s.slotBytes())
	})
	for _, product := range products {
		s.move(product, s.one)
	}
	s.degreeTimes(func() {
		s.addInt(s.slot, -s.slotBytes())
		for i, product := range products {
			before := loaded(s, others(i))
			s.mul(before, before, product)
			s.store(others(i), before)
			free(s, before)
			include(i)
		}
	})
	free(s, products...)
}

// send turns the product of the other spectra into the edge's message.
func (s *sweeper) send() {
	if len(s.radices) > 1 {
		s.sendInPasses()
	} else {
		indices, message, table := s.laneIndices(), s.blocks(edgeMessage)[0], s.planeTable()
		s.eachGroup(0, func(offsets []int) {
			for part := range s.parts() {
				s.storeMessage(s.loadProduct(offsets, indices, part), message, table, part)
			}
		})
		free(s, indices)
		freeWords(s, message, table)
	}
		s.ifMerged(s.absorb)
}

func (s *sweeper) sendInPasses() {
	room, indices := at(s.slot), s.laneIndices()
	s.eachGroup(len(s.radices)-1, func(offsets []int) {
		for part := range s.parts() {
			s.storeAll(s.part(room, part), offsets, s.loadProduct(offsets, indices, part))
		}
	})
	free(s, indices)
	s.middlePasses(room)
	message, table := s.blocks(edgeMessage)[0], s.planeTable()
	s.eachGroup(0, func(offsets []int) {
		for part := range s.parts() {
			vs := s.loadAll(s.part(room, part), offsets)
			butterflies(s, vs, s.one)
			s.storeMessage(vs, message, table, part)
		}
		s.addInt(table, 8*len(offsets))
	})
	freeWords(s, message, table)
}

// loadProduct returns one pass over the product of the other spectra, in the block's lanes.
func (s *sweeper) loadProduct(offsets []int, indices vec, part int) []vec {
	pointer := s.checkPart(part)
	vs := s.loadAll(plane(pointer, s.q), offsets[s.firstPlane():])
	freeWords(s, pointer)
	for _, v := range vs {
		s.permute(v, v, indices)
	}
	if s.firstPlane() > 0 {
		vs = slices.Insert(vs, 0, newVec(s))
		s.move(vs[0], s.one)
	}
	butterflies(s, vs, s.one)
	return vs
}

func (s *sweeper) storeMessage(vs []vec, message, table word, part int) {
	for i, v := range vs {
		offset := loadedWord(s, address{table, 8 * i})
		s.max(v, v, s.messageFloor)
		s.storeSum(nth(s, message, part), offset, v)
		freeWords(s, offset)
	}
	free(s, vs...)
}
