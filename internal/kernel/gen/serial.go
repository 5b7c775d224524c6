package main

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/mmcloughlin/avo/operand"
)

// The offsets of the fields of the parent's SerialEdge.
const (
	serialPost = 4 * iota
	serialFirst
	serialSecond
	serialMessage
	serialOrder
	serialEdgeBytes
)

// serialRoutines are for AVX2 alone, whose vectors fit the fields of short codes. AVX-512 borrows them.
func serialRoutines(m machine) (all []routine) {
	x, isX86 := m.(*x86)
	if !isX86 || x.wide {
		return nil
	}
	const (
		sweep = "func(rows, scratch *float32, edges *SerialEdge, degrees *uint32, syndrome *byte, " +
			"signs *float32, orders *uint32, checks int)"
		move = "func(planes, rows *float32, layerBytes, blocks int)"
	)
	for _, q := range []int{4, 8, 16} {
		s := serial{x, q}
		all = append(all,
			routine{fmt.Sprint("serialSweep", q), sweep, 0, func(machine) { s.sweep() }},
			routine{fmt.Sprint("serialLoad", q), move, 0, func(machine) { s.convert(true) }},
			routine{fmt.Sprint("serialStore", q), move, 0, func(machine) { s.convert(false) }})
	}
	return all
}

// serial emits the parent's Serial. The values of one edge fill one or two vectors, or half of one.
type serial struct {
	*x86
	q int
}

func (s serial) rowBytes() int { return 4 * s.q }

// isPaired says that two edges share a vector. Each half then has the product of every other edge of a check.
func (s serial) isPaired() bool { return s.q < s.lanes() }

func (s serial) rowVectors() int { return max(s.q/s.lanes(), 1) }

// transform does every stage of one row. Its signs are in registers.
func (s serial) transform(row, signs []vec) {
	for stage, sign := range signs {
		for i, v := range row {
			row[i] = newVec(s)
			s.swap(row[i], v, 1<<stage)
			s.mulAdd(row[i], v, sign)
			free(s, v)
		}
	}
	butterflies(s, row, s.constant(1))
}

// reorder gives each lane the value that its index names. In a row of two vectors, the sign bit picks the second.
func (s serial) reorder(row, indices []vec) {
	sources := slices.Clone(row)
	for i, index := range indices {
		row[i] = newVec(s)
		if s.isPaired() {
			asm.VPERMILPS(s.op(index), s.op(sources[0]), s.op(row[i]))
		} else {
			s.permute(row[i], sources[0], index)
		}
		if len(row) > 1 {
			other := newVec(s)
			s.permute(other, sources[1], index)
			asm.VBLENDVPS(s.op(index), s.op(other), s.op(row[i]), s.op(row[i]))
			free(s, other)
		}
	}
	free(s, append(sources, indices...)...)
}

// sweep follows the parent's twin. Each edge has a slot with its spectrum, and the product of those before it.
func (s serial) sweep() {
	step := max(s.lanes()/s.q, 1) // in edges
	var stageSigns []vec
	for distance := 1; distance < min(s.q, s.lanes()); distance *= 2 {
		stageSigns = append(stageSigns, inRegister(s, alternating(s, distance)))
	}
	rows, scratch, edges := s.wordParam("rows"), s.wordParam("scratch"), s.wordParam("edges")
	degrees, syndrome := s.wordParam("degrees"), s.wordParam("syndrome")
	signs, orders := s.wordParam("signs"), s.wordParam("orders")
	e := serialEdges{s, rows, orders, newWord(s), newWord(s), newWord(s), newVecs(s, s.rowVectors()), stageSigns}
	end, checks, next := newWord(s), s.wordParam("checks"), newLabel(s)
	s.moveWord(e.edge, edges)
	s.label(next)
	s.loadIndex(end, at(degrees))
	s.addWord(end, edges)
	s.loadByte(e.place, at(syndrome))
	s.shiftLeft(e.place, bits.Len(uint(s.rowBytes()))-1)
	e.startForwards(signs)
	s.moveWord(e.slot, scratch)
	forwards, backwards := newLabel(s), newLabel(s)
	s.label(forwards)
	e.receive()
	s.addInt(e.edge, step*serialEdgeBytes)
	s.addInt(e.slot, step*2*s.rowBytes())
	s.jumpIfBelow(e.edge, end, forwards)
	e.startBackwards()
	s.label(backwards)
	s.addInt(e.edge, -step*serialEdgeBytes)
	s.addInt(e.slot, -step*2*s.rowBytes())
	e.send()
	s.jumpIfBelow(edges, e.edge, backwards)
	s.moveWord(edges, end)
	s.moveWord(e.edge, end)
	s.addInt(degrees, 4)
	s.addInt(syndrome, 1)
	s.addInt(checks, -1)
	s.jumpIfPositive(checks, next)
}

// serialEdges has what the two passes over a check share. place is scratch.
type serialEdges struct {
	serial
	rows, orders, edge, slot, place word
	product, stageSigns             []vec
}

// upperHalf is the operand that selects it.
const upperHalf = operand.U8(1)

// startForwards takes the signs that place points to.
func (e serialEdges) startForwards(signs word) {
	if e.isPaired() {
		asm.VMOVUPS(sum(at(signs), e.place), low(e.product[0]))
		asm.VINSERTF128(upperHalf, e.op(e.constant(1)), half(e.product[0]), half(e.product[0]))
		return
	}
	for i, product := range e.product {
		e.loadSum(product, nth(e, signs, i), e.place)
	}
}

func (e serialEdges) startBackwards() {
	for _, product := range e.product {
		if e.isPaired() {
			e.swap(product, product, e.q)
		} else {
			e.move(product, e.constant(1))
		}
	}
}

// rowAt loads the row that a field of the edge places after an address.
func (e serialEdges) rowAt(base address, field int) []vec {
	row := newVecs(e, e.rowVectors())
	e.loadIndex(e.place, address{e.edge, field})
	if e.isPaired() {
		asm.VMOVUPS(sum(base, e.place), low(row[0]))
		e.loadIndex(e.place, address{e.edge, serialEdgeBytes + field})
		asm.VINSERTF128(upperHalf, sum(base, e.place), half(row[0]), half(row[0]))
		return row
	}
	for i, v := range row {
		e.loadSum(v, address{base.base, base.offset + i*vectorBytes(e)}, e.place)
	}
	return row
}

func (e serialEdges) storeMessage(row []vec) {
	e.loadIndex(e.place, address{e.edge, serialMessage})
	if e.isPaired() {
		asm.VMOVUPS(low(row[0]), sum(at(e.rows), e.place))
		e.loadIndex(e.place, address{e.edge, serialEdgeBytes + serialMessage})
		asm.VEXTRACTF128(upperHalf, half(row[0]), sum(at(e.rows), e.place))
		return
	}
	for i, v := range row {
		e.storeSum(nth(e, e.rows, i), e.place, v)
	}
}

func (e serialEdges) spectrum(i int) address { return nth(e, e.slot, i) }
func (e serialEdges) before(i int) address   { return nth(e, e.slot, e.rowVectors()+i) }

func (e serialEdges) receive() {
	row := e.rowAt(at(e.rows), serialPost)
	for _, field := range []int{serialFirst, serialSecond} {
		for i, factor := range e.rowAt(at(e.rows), field) {
			e.mul(row[i], row[i], factor)
			free(e, factor)
		}
	}
	e.reorder(row, e.rowAt(at(e.orders), serialOrder))
	e.transform(row, e.stageSigns)
	total := newVec(e)
	if e.isPaired() {
		asm.VSHUFPS(operand.U8(0), half(row[0]), half(row[0]), half(total))
	} else {
		asm.VBROADCASTSS(low(row[0]), half(total))
	}
	for i, v := range row {
		e.div(v, v, total)
		e.store(e.spectrum(i), v)
		e.store(e.before(i), e.product[i])
		e.mulPlus(e.product[i], v, e.constant(leastProduct))
	}
	free(e, append(row, total)...)
}

func (e serialEdges) send() {
	row := newVecs(e, len(e.product))
	for i, v := range row {
		withOperand(e, e.mul, v, e.product[i], e.before(i))
		own := loaded(e, e.spectrum(i))
		e.mulPlus(e.product[i], own, e.constant(leastProduct))
		free(e, own)
	}
	e.transform(row, e.stageSigns)
	e.reorder(row, e.rowAt(address{e.orders, e.rowBytes()}, serialOrder))
	for _, v := range row {
		e.max(v, v, e.constant(leastMessage*float32(e.q)))
	}
	e.storeMessage(row)
	free(e, row...)
}

// convert turns planes into the rows of the first layer, or the product of all four layers into planes. It takes
// 8 sections at a time.
func (s serial) convert(toRows bool) {
	planes, rows, layerBytes := s.wordParam("planes"), s.wordParam("rows"), s.wordParam("layerBytes")
	twoLayers, threeLayers := newWord(s), newWord(s)
	s.sumWords(twoLayers, layerBytes, layerBytes)
	s.sumWords(threeLayers, twoLayers, layerBytes)
	repeat(s, s.wordParam("blocks"), 1, func() {
		for half := range planeBytes / vectorBytes(s) {
			for part := range s.rowVectors() {
				vs := newVecs(s, min(s.q, s.lanes()))
				inPlanes := func(i int) address { return partOf(s, plane(planes, part*s.lanes()+i), half) }
				inRows := func(i int) address { return s.rowsOfVector(rows, half, part, i) }
				for i, v := range vs {
					if toRows {
						s.load(v, inPlanes(i))
						continue
					}
					s.load(v, inRows(i))
					for _, layer := range []word{layerBytes, twoLayers, threeLayers} {
						s.mulBySum(v, inRows(i), layer)
					}
				}
				s.transposeSections(vs, toRows)
				for i, v := range vs {
					if toRows {
						s.store(inRows(i), v)
					} else {
						s.store(inPlanes(i), v)
					}
				}
				free(s, vs...)
			}
		}
		s.addInt(planes, s.q*planeBytes)
		s.addInt(rows, s.q*planeBytes)
	})
}

// rowsOfVector returns the place of a transposed vector. With 4 values it has two rows, and its number's bits are swapped.
func (s serial) rowsOfVector(rows word, half, part, i int) address {
	if s.isPaired() {
		i = 2 * (i/2 + i%2*2)
	}
	return address{rows, (half*s.lanes()+i)*s.rowBytes() + part*vectorBytes(s)}
}

func (s serial) transposeSections(vs []vec, toRows bool) {
	pairRows := func() {
		for i := 0; i < len(vs) && s.isPaired(); i += 2 {
			unzipPair(s, &vs[i], vs[i+1], true)
		}
	}
	if !toRows {
		pairRows()
	}
	transposeVectors(s, vs)
	if toRows {
		pairRows()
	}
}
