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
		body := func(m machine) { newLargeSweeper(m, q).sweep() }
		if q <= mostSmallField {
			body = func(m machine) { smallSweeper{sweeper: newSweeper(m, q)}.sweep() }
		}
		all = append(all, routine{fmt.Sprint("sweep", q), signature, 0, body})
	}
	return all
}

// sweeper has what the emitters of the parent's Checks.Sweep share. The slot of an edge in the scratch
// has q planes of its own spectrum, q of the product of the spectra before it, and one with the factor
// that normalised its own. A part is one vector of a plane, and those of a slot go by the check's lanes.
type sweeper struct {
	machine
	q int
	// edges and signs are those of the block row.
	edges, signs, edge, slot word

	one, tiny, beliefFloor, messageFloor, laneNumbers vec
}

func newSweeper(m machine, q int) *sweeper {
	s := &sweeper{machine: m, q: q}
	s.edges = m.wordParam("edges")
	s.signs = m.wordParam("signs")
	s.edge, s.slot = newWord(m), m.wordParam("scratch")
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

func (s *sweeper) parts() int { return planeBytes / vectorBytes(s) }

// part returns one vector of the plane at an address.
func (s *sweeper) part(a address, i int) address { return address{a.base, a.offset + i*vectorBytes(s)} }

func (s *sweeper) slotBytes() int { return (2*s.q + 1) * planeBytes }

func (s *sweeper) scalePlane() address { return plane(s.slot, 2*s.q) }

// eachCheck emits the loop over the block rows. receive visits the edges forwards, and send backwards.
func (s *sweeper) eachCheck(start, receive, turn, send func()) {
	checks, nextCheck := s.wordParam("checks"), newLabel(s)
	s.label(nextCheck)
	start()
	s.moveWord(s.edge, s.edges)
	s.degreeTimes(func() {
		s.whenMerged(s.divideMessage)
		receive()
		s.addInt(s.edge, edgeBytes)
		s.addInt(s.slot, s.slotBytes())
	})
	turn()
	end := copied(s, s.edge)
	s.degreeTimes(func() {
		s.addInt(s.edge, -edgeBytes)
		s.addInt(s.slot, -s.slotBytes())
		send()
		s.whenMerged(s.absorbMessage)
	})
	s.moveWord(s.edges, end)
	run := min(s.q, signRun)
	s.addInt(s.signs, (run+s.q/run-1)*planeBytes)
	s.addInt(checks, -1)
	s.jumpIfPositive(checks, nextCheck)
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
		offset := newWord(s)
		s.loadIndex(offset, address{s.edge, edgeLane})
		s.shiftLeft(offset, 2)
		s.andInt(offset, -vectorBytes(s))
		s.addWord(start, offset)
		freeWords(s, offset)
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

// jumpIfZero tests a field of the edge.
func (s *sweeper) jumpIfZero(field int, label string) {
	value := newWord(s)
	s.loadIndex(value, address{s.edge, field})
	s.jumpIfAtMost(value, 0, label)
	freeWords(s, value)
}

// whenMerged visits each vector of the edge's belief and message, if the one includes the other.
func (s *sweeper) whenMerged(body func(post, message address, part int)) {
	skip := newLabel(s)
	s.jumpIfZero(edgeMerged, skip)
	blocks, run := s.shiftedBlocks(edgePost, edgeMessage), min(s.q, 4)
	times(s, s.q/run, func() {
		for part := range s.parts() {
			for v := range run {
				body(plane(blocks[0], v), plane(blocks[1], v), part)
			}
			s.changePart(blocks, part, (part+1)%s.parts())
		}
		s.addInt(blocks[0], run*planeBytes)
		s.addInt(blocks[1], run*planeBytes)
	})
	freeWords(s, blocks...)
	s.label(skip)
}

func (s *sweeper) divideMessage(post, message address, _ int) {
	p, old := loaded(s, post), loaded(s, message)
	s.div(p, p, old)
	s.store(post, p)
	free(s, p, old)
}

// absorbMessage normalises the belief before it puts the new message in.
func (s *sweeper) absorbMessage(post, message address, part int) {
	p := loaded(s, post)
	s.mulBy(p, s.part(s.scalePlane(), part))
	s.max(p, p, s.beliefFloor)
	s.mulBy(p, message)
	s.store(post, p)
	free(s, p)
}

// prefetchAhead asks for the blocks of a later edge, if the parameter ahead gives its distance in bytes.
func (s *sweeper) prefetchAhead() {
	ahead, skip := s.wordParam("ahead"), newLabel(s)
	s.jumpIfAtMost(ahead, 0, skip)
	s.addWord(ahead, s.edge)
	pointers := s.blocks(s.wordParam("state"), ahead, edgePost, edgeFirstFactor, edgeSecondFactor, edgeMessage)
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
