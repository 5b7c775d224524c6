package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The parent's constants of these names must agree.
const (
	minSumOffset = 9
	mostMinSum   = 400
)

// minSumRoutines are for x86 alone, and take 16 integers of 16 bits at a time on both its instruction sets.
func minSumRoutines(m machine) []routine {
	x, isX86 := m.(*x86)
	if !isX86 {
		return nil
	}
	const signature = "func(llrs, messages, scratch *int16, places *uint32, degree, z int)"
	return []routine{{"minSumChecks", signature, 0, func(machine) { minSumChecks(x) }}}
}

const minSumBytes = 32

// shorts names a register of 16 integers.
func shorts(x *x86) reg.Register { return half(newVec(x)) }

// repeatedShort returns a register with one value in every lane.
func repeatedShort(x *x86, value uint32) reg.Register {
	w := newWord(x)
	defer freeWords(x, w)
	v := newVec(x)
	asm.MOVQ(operand.U32(value), x86Words[w])
	asm.VMOVQ(x86Words[w], low(v))
	all := half(v)
	asm.VPBROADCASTW(low(v), all)
	return all
}

// minSumChecks follows the parent's twin.
func minSumChecks(x *x86) {
	largest, most := repeatedShort(x, math.MaxInt16), repeatedShort(x, mostMinSum)
	offset, one := repeatedShort(x, minSumOffset), repeatedShort(x, 1)
	least, second, signs, extrinsic, size, spare := shorts(x), shorts(x), shorts(x), shorts(x), shorts(x), shorts(x)
	// usual is the size of most messages. XOR with both gives that of the other.
	usual, both := shorts(x), shorts(x)

	messages, degree, z := x.wordParam("messages"), x.wordParam("degree"), x.wordParam("z")
	part, place := copied(x, z), newWord(x)
	x.addInt(part, -1)
	x.andInt(part, -minSumBytes/2) // the first lane of the last vector
	x.shiftLeft(part, 1)
	x.shiftLeft(z, 1)
	llrs, again, old := newWord(x), newWord(x), newWord(x)
	eachEdge := func(body func(places, scratch word)) {
		places, scratch := x.wordParam("places"), x.wordParam("scratch")
		repeat(x, degree, 1, func() {
			body(places, scratch)
			x.addInt(places, 8)
			x.addInt(scratch, minSumBytes)
		})
		freeWords(x, places, scratch)
	}
	atPlace := func(base word) operand.Mem {
		return operand.Mem{Base: x86Words[base], Index: x86Words[place], Scale: 2}
	}

	top, done := newLabel(x), newLabel(x)
	x.label(top)
	start := x.wordParam("llrs")
	x.sumWords(llrs, start, part)
	x.sumWords(again, llrs, z)
	freeWords(x, start)
	x.moveWord(old, messages)
	asm.VMOVDQU(largest, least)
	asm.VMOVDQU(largest, second)
	asm.VPXOR(signs, signs, signs)
	eachEdge(func(places, scratch word) {
		x.loadIndex(place, at(places))
		asm.VMOVDQU(atPlace(llrs), extrinsic)
		asm.VPSUBW(mem(at(old)), extrinsic, extrinsic)
		asm.VMOVDQU(extrinsic, mem(at(scratch)))
		asm.VPXOR(extrinsic, signs, signs)
		asm.VPABSW(extrinsic, size)
		asm.VPMAXUW(size, least, spare)
		asm.VPMINUW(spare, second, second)
		asm.VPMINUW(size, least, least)
		x.addInt(old, minSumBytes)
	})
	for _, pair := range [][2]reg.Register{{least, usual}, {second, both}} {
		asm.VPSUBUSW(offset, pair[0], pair[1])
		asm.VPMINUW(most, pair[1], pair[1])
	}
	asm.VPXOR(usual, both, both)
	eachEdge(func(places, scratch word) {
		asm.VMOVDQU(mem(at(scratch)), extrinsic)
		asm.VPABSW(extrinsic, size)
		asm.VPCMPEQW(size, least, size) // the edge with the least size gets the second least
		asm.VPAND(both, size, size)
		asm.VPXOR(usual, size, size)
		asm.VPXOR(extrinsic, signs, spare)
		asm.VPOR(one, spare, spare)
		asm.VPSIGNW(spare, size, size)
		asm.VMOVDQU(size, mem(at(messages)))
		asm.VPADDW(size, extrinsic, extrinsic)
		x.loadIndex(place, address{places, 4})
		asm.VMOVDQU(extrinsic, atPlace(llrs))
		asm.VMOVDQU(extrinsic, atPlace(again))
		x.addInt(messages, minSumBytes)
	})
	x.jumpIfAtMost(part, 0, done)
	x.addInt(part, -minSumBytes)
	asm.JMP(operand.LabelRef(top))
	x.label(done)
}
