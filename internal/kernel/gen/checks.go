package main

import (
	"fmt"
)

// The offsets of the fields of the parent's Edge.
const (
	edgePost = 4 * iota
	edgeMessage
	edgeFirstFactor
	edgeSecondFactor
	edgePlanes
	edgeLane
	edgeMergedBytes
	edgeLightBytes
	edgeRowBytes
	edgeSigns
	edgeSmallPlanes
	edgeFlags = edgeSmallPlanes + 3
	edgeBytes = edgeFlags + 1
)

// The parent's constants of these names must agree.
const (
	leastMessage = 1e-6
	leastFactor  = 1e-15
	leastProduct = 1e-26
	signRun      = 8

	flagSends, flagReceives = 1, 2
)

func checkRoutines() (all []routine) {
	const signature = "func(state, scratch *float32, planes *int64, edges *Edge, signs *float32, checks, ahead int)"
	for q := 2; q <= 256; q *= 2 {
		body := func(m machine) { newLargeSweeper(m, q).sweep() }
		if q <= mostSmallField {
			body = func(m machine) { smallSweeper{sweeper: newSweeper(m, q)}.sweep() }
		}
		all = append(all, routine{fmt.Sprint("sweep", q), signature, 0, body})
	}
	return all
}

// sweeper has what the emitters of the parent's Checks.Sweep share. Each edge of a block row has a slot in the
// scratch, which starts with its spectrum and ends with a plane for a factor. A part is one vector of a
// plane, and those of a slot go by the check's lanes.
type sweeper struct {
	machine
	q int
	// edges and signs are those of the block row.
	edges, signs, edge, slot word

	one, productOffset, beliefFloor, messageFloor, laneNumbers vec
}

func newSweeper(m machine, q int) *sweeper {
	s := &sweeper{machine: m, q: q}
	s.edges = m.wordParam("edges")
	s.signs, s.edge, s.slot = newWord(m), newWord(m), newWord(m)
	s.one = m.constant(1)
	s.productOffset = m.constant(leastProduct)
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

func (s *sweeper) parts() int { return planeBytes / vectorBytes(s) }

// part returns one vector of the plane at an address.
func (s *sweeper) part(a address, i int) address { return partOf(s, a, i) }

// slotBytes gives a large field room for a second spectrum.
func (s *sweeper) slotBytes() int {
	if s.q <= mostSmallField {
		return (s.q + 1) * planeBytes
	}
	return (2*s.q + 1) * planeBytes
}

func (s *sweeper) scalePlane() address { return address{s.slot, s.slotBytes() - planeBytes} }

// eachCheck emits the loop over the block rows. update replaces the messages of one.
func (s *sweeper) eachCheck(update func()) {
	checks, nextCheck := s.wordParam("checks"), newLabel(s)
	s.label(nextCheck)
	allSigns := s.wordParam("signs")
	s.loadIndex(s.signs, address{s.edges, edgeSigns})
	s.addWord(s.signs, allSigns)
	freeWords(s, allSigns)
	s.eachMergedEdge(s.takeMessageOut)
	update()
	s.eachMergedEdge(s.putMessageIn)
	rowBytes := newWord(s)
	s.loadIndex(rowBytes, address{s.edges, edgeRowBytes})
	s.addWord(s.edges, rowBytes)
	s.addInt(checks, -1)
	s.jumpIfPositive(checks, nextCheck)
}

// startRow points to the first edge and its slot.
func (s *sweeper) startRow() {
	scratch := s.wordParam("scratch")
	s.moveWord(s.slot, scratch)
	s.moveWord(s.edge, s.edges)
	freeWords(s, scratch)
}

// edgesUpTo goes on through the row, as far as a field of its first edge says. That may be no step.
func (s *sweeper) edgesUpTo(field int, body func()) {
	end, again, done := newWord(s), newLabel(s), newLabel(s)
	s.loadIndex(end, address{s.edges, field})
	s.addWord(end, s.edges)
	s.jumpIfNotBelow(s.edge, end, done)
	s.label(again)
	body()
	s.addInt(s.slot, s.slotBytes())
	s.addInt(s.edge, edgeBytes)
	s.jumpIfBelow(s.edge, end, again)
	s.label(done)
	freeWords(s, end)
}

func (s *sweeper) eachEdge(body func()) {
	s.startRow()
	s.edgesUpTo(edgeRowBytes, body)
}

func (s *sweeper) eachMergedEdge(body func()) {
	s.startRow()
	s.edgesUpTo(edgeMergedBytes, body)
}

// blocks returns pointers to the blocks that some fields of an edge name, from a start that it frees.
func (s *sweeper) blocks(start, edge word, fields ...int) (pointers []word) {
	for _, field := range fields {
		pointer := newWord(s)
		s.loadIndex(pointer, address{edge, field})
		s.addWord(pointer, start)
		pointers = append(pointers, pointer)
	}
	freeWords(s, start)
	return pointers
}

// shiftedBlocks points to the part of each that meets the check's first. Lane i of a check meets lane
// i XOR shift of a block, and the state starts on a plane, so XOR on a pointer gives the other parts.
func (s *sweeper) shiftedBlocks(fields ...int) []word {
	start := s.wordParam("state")
	if s.parts() > 1 {
		shift := newWord(s)
		s.loadIndex(shift, address{s.edge, edgeLane})
		s.andInt(shift, -s.lanes())
		s.addScaled(start, start, shift, 2)
		freeWords(s, shift)
	}
	return s.blocks(start, s.edge, fields...)
}

// changePart moves such pointers from one part of the check to another.
func (s *sweeper) changePart(blocks []word, from, to int) {
	for _, block := range blocks {
		if from != to {
			s.xorInt(block, (from^to)*vectorBytes(s))
		}
	}
}

// laneIndices returns what permute needs to move a vector between the block's lanes and the check's.
func (s *sweeper) laneIndices() vec {
	indices := newVec(s)
	s.loadLaneShift(indices, address{s.edge, edgeLane})
	s.xor(indices, indices, s.laneNumbers)
	return indices
}

// eachValue visits each vector of the edge's belief and message. Their lanes need not meet the check's.
func (s *sweeper) eachValue(body func(post, message address, part int)) {
	blocks, run := s.blocks(s.wordParam("state"), s.edge, edgePost, edgeMessage), min(s.q, 4)
	times(s, s.q/run, func() {
		for v := range run {
			for part := range s.parts() {
				body(s.part(plane(blocks[0], v), part), s.part(plane(blocks[1], v), part), part)
			}
		}
		s.addInt(blocks[0], run*planeBytes)
		s.addInt(blocks[1], run*planeBytes)
	})
	freeWords(s, blocks...)
}

// takeMessageOut divides a belief by its message. It keeps the factor that would normalise the rest in
// the slot's last plane.
func (s *sweeper) takeMessageOut() {
	sums := newVecs(s, s.parts())
	for _, sum := range sums {
		s.zero(sum)
	}
	s.eachValue(func(post, message address, part int) {
		p := loaded(s, post)
		withOperand(s, s.div, p, p, message)
		s.store(post, p)
		s.add(sums[part], sums[part], p)
		free(s, p)
	})
	for part, sum := range sums {
		invert(s, sum, s.one)
		s.store(s.part(s.scalePlane(), part), sum)
	}
	free(s, sums...)
}

// putMessageIn normalises the belief before it multiplies it by the new message.
func (s *sweeper) putMessageIn() {
	s.eachValue(func(post, message address, part int) {
		p := loaded(s, post)
		s.mulBy(p, s.part(s.scalePlane(), part))
		s.max(p, p, s.beliefFloor)
		s.mulBy(p, message)
		s.store(post, p)
		free(s, p)
	})
}

// prefetchAhead asks for some blocks of a later edge, if the parameter ahead gives its distance in bytes.
func (s *sweeper) prefetchAhead(fields ...int) {
	ahead, skip := s.wordParam("ahead"), newLabel(s)
	s.jumpIfAtMost(ahead, 0, skip)
	s.addWord(ahead, s.edge)
	pointers := s.blocks(s.wordParam("state"), ahead, fields...)
	run := min(s.q, 4)
	times(s, s.q/run, func() { s.prefetchPlanes(pointers, run) })
	freeWords(s, append(pointers, ahead)...)
	s.label(skip)
}

// prefetchPlanes asks for so many at each pointer, and moves it past them.
func (s *sweeper) prefetchPlanes(pointers []word, count int) {
	for _, pointer := range pointers {
		for v := range count {
			s.prefetch(plane(pointer, v))
		}
		s.addInt(pointer, count*planeBytes)
	}
}
