package main

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/mmcloughlin/avo/operand"
)

// The offsets of the fields of the parent's RowwiseEdge.
const (
	rowwisePost = 4 * iota
	rowwiseFirst
	rowwiseSecond
	rowwiseMessage
	rowwiseOrder
	rowwiseEdgeBytes
)

// rowwiseRoutines are for AVX2 alone, whose vectors fit the fields of short codes. AVX-512 borrows them.
func rowwiseRoutines(m machine) (all []routine) {
	x, isX86 := m.(*x86)
	if !isX86 || x.wide {
		return nil
	}
	const (
		sweep = "func(rows, scratch *float32, edges *RowwiseEdge, degrees *uint32, syndrome *byte, " +
			"signs *float32, orders *uint32, checks int)"
		move = "func(planes, rows *float32, tableBytes, blocks int)"
	)
	for _, q := range []int{4, 8, 16} {
		s := rowwise{x, q}
		all = append(all,
			routine{fmt.Sprint("rowwiseSweep", q), sweep, 0, func(machine) { s.sweep() }},
			routine{fmt.Sprint("rowwiseLoad", q), move, 0, func(machine) { s.convert(true) }},
			routine{fmt.Sprint("rowwiseStore", q), move, 0, func(machine) { s.convert(false) }})
	}
	return all
}

// rowwise emits the parent's Rowwise. The values of one edge fill one or two vectors, or half of one.
type rowwise struct {
	*x86
	q int
}

func (s rowwise) rowBytes() int { return 4 * s.q }

// isPaired says that two edges share a vector. Each half then has the product of every other edge of a check.
func (s rowwise) isPaired() bool { return s.q < s.lanes() }

func (s rowwise) rowVectors() int { return max(s.q/s.lanes(), 1) }

// transform does every stage of one row. Its signs are in registers.
func (s rowwise) transform(row, signs []vec) {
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
func (s rowwise) reorder(row, indices []vec) {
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

// sweep updates one layer, as the parent's twin does. Each edge has a slot with its spectrum, and the product of
// those before it. The two halves of a paired check's product follow its slots.
func (s rowwise) sweep() {
	step := max(s.lanes()/s.q, 1) // in edges
	var stageSigns []vec
	for distance := 1; distance < min(s.q, s.lanes()); distance *= 2 {
		stageSigns = append(stageSigns, inRegister(s, alternating(s, distance)))
	}
	rows, scratch, edges := s.wordParam("rows"), s.wordParam("scratch"), s.wordParam("edges")
	degrees, syndrome := s.wordParam("degrees"), s.wordParam("syndrome")
	signs, orders := s.wordParam("signs"), s.wordParam("orders")
	e := rowwiseEdges{s, rows, orders, newWord(s), newWord(s), newWord(s), newVecs(s, s.rowVectors()), stageSigns}
	end, checks := newWord(s), s.wordParam("checks")
	s.moveWord(e.edge, edges)
	s.moveWord(e.slot, scratch)
	freeWords(s, edges, scratch)
	slotBytes := step * 2 * s.rowBytes()
	repeat(s, checks, 1, func() {
		s.loadIndex(end, at(degrees))
		s.addWord(end, e.edge)
		s.loadByte(e.place, at(syndrome))
		s.shiftLeft(e.place, bits.Len(uint(s.rowBytes()))-1)
		e.startForwards(signs)
		again := newLabel(s)
		s.label(again)
		e.receive()
		s.addInt(e.edge, step*rowwiseEdgeBytes)
		s.addInt(e.slot, slotBytes)
		s.jumpIfBelow(e.edge, end, again)
		if s.isPaired() {
			s.store(at(e.slot), e.product[0])
			s.addInt(e.slot, vectorBytes(s))
		}
		s.addInt(degrees, 4)
		s.addInt(syndrome, 1)
	})
	repeat(s, checks, 1, func() {
		s.addInt(degrees, -4)
		s.loadIndex(end, at(degrees))
		e.startBackwards()
		again := newLabel(s)
		s.label(again)
		s.addInt(e.edge, -step*rowwiseEdgeBytes)
		s.addInt(e.slot, -slotBytes)
		e.send()
		s.addInt(end, -step*rowwiseEdgeBytes)
		s.jumpIfPositive(end, again)
	})
}

// rowwiseEdges has what the two passes over a check share. place is scratch.
type rowwiseEdges struct {
	rowwise
	rows, orders, edge, slot, place word
	product, stageSigns             []vec
}

// upperHalf is the operand that selects it.
const upperHalf = operand.U8(1)

// startForwards takes the signs that place points to.
func (e rowwiseEdges) startForwards(signs word) {
	if e.isPaired() {
		asm.VMOVUPS(sum(at(signs), e.place), low(e.product[0]))
		asm.VINSERTF128(upperHalf, e.op(e.constant(1)), half(e.product[0]), half(e.product[0]))
		return
	}
	for i, product := range e.product {
		e.loadSum(product, nth(e, signs, i), e.place)
	}
}

func (e rowwiseEdges) startBackwards() {
	for _, product := range e.product {
		if e.isPaired() {
			e.addInt(e.slot, -vectorBytes(e))
			e.load(product, at(e.slot))
			e.swap(product, product, e.q)
		} else {
			e.move(product, e.constant(1))
		}
	}
}

// rowAt loads the row that a field of the edge places after an address.
func (e rowwiseEdges) rowAt(base address, field int) []vec {
	row := newVecs(e, e.rowVectors())
	e.loadIndex(e.place, address{e.edge, field})
	if e.isPaired() {
		asm.VMOVUPS(sum(base, e.place), low(row[0]))
		e.loadIndex(e.place, address{e.edge, rowwiseEdgeBytes + field})
		asm.VINSERTF128(upperHalf, sum(base, e.place), half(row[0]), half(row[0]))
		return row
	}
	for i, v := range row {
		e.loadSum(v, address{base.base, base.offset + i*vectorBytes(e)}, e.place)
	}
	return row
}

func (e rowwiseEdges) storeMessage(row []vec) {
	e.loadIndex(e.place, address{e.edge, rowwiseMessage})
	if e.isPaired() {
		asm.VMOVUPS(low(row[0]), sum(at(e.rows), e.place))
		e.loadIndex(e.place, address{e.edge, rowwiseEdgeBytes + rowwiseMessage})
		asm.VEXTRACTF128(upperHalf, half(row[0]), sum(at(e.rows), e.place))
		return
	}
	for i, v := range row {
		e.storeSum(nth(e, e.rows, i), e.place, v)
	}
}

func (e rowwiseEdges) spectrum(i int) address { return nth(e, e.slot, i) }
func (e rowwiseEdges) before(i int) address   { return nth(e, e.slot, e.rowVectors()+i) }

func (e rowwiseEdges) receive() {
	row := e.rowAt(at(e.rows), rowwisePost)
	for _, field := range []int{rowwiseFirst, rowwiseSecond} {
		for i, factor := range e.rowAt(at(e.rows), field) {
			e.mul(row[i], row[i], factor)
			free(e, factor)
		}
	}
	e.reorder(row, e.rowAt(at(e.orders), rowwiseOrder))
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

func (e rowwiseEdges) send() {
	row := newVecs(e, len(e.product))
	for i, v := range row {
		withOperand(e, e.mul, v, e.product[i], e.before(i))
		own := loaded(e, e.spectrum(i))
		e.mulPlus(e.product[i], own, e.constant(leastProduct))
		free(e, own)
	}
	e.transform(row, e.stageSigns)
	e.reorder(row, e.rowAt(address{e.orders, e.rowBytes()}, rowwiseOrder))
	for _, v := range row {
		e.max(v, v, e.constant(leastMessage*float32(e.q)))
	}
	e.storeMessage(row)
	free(e, row...)
}

// convert turns planes into the rows of the first table, or the product of all four tables into planes. It takes
// 8 sections at a time.
func (s rowwise) convert(toRows bool) {
	planes, rows, tableBytes := s.wordParam("planes"), s.wordParam("rows"), s.wordParam("tableBytes")
	twoTables, threeTables := newWord(s), newWord(s)
	s.sumWords(twoTables, tableBytes, tableBytes)
	s.sumWords(threeTables, twoTables, tableBytes)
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
					for _, table := range []word{tableBytes, twoTables, threeTables} {
						s.mulBySum(v, inRows(i), table)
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

// rowsOfVector returns the place of a transposed vector. With 4 values it has two rows, and its
// number's bits are swapped.
func (s rowwise) rowsOfVector(rows word, half, part, i int) address {
	if s.isPaired() {
		i = 2 * (i/2 + i%2*2)
	}
	return address{rows, (half*s.lanes()+i)*s.rowBytes() + part*vectorBytes(s)}
}

func (s rowwise) transposeSections(vs []vec, toRows bool) {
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
