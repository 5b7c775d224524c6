package main

import "github.com/mmcloughlin/avo/operand"

// The offsets of the fields of the parent's Term.
const termBlock, termShift, termValue, termBytes = 0, 4, 5, 8

// syndromeRoutines are for x86 alone, and take the 16 symbols of a block on both its instruction sets.
func syndromeRoutines(m machine) []routine {
	x, isX86 := m.(*x86)
	if !isX86 {
		return nil
	}
	const signature = "func(sums, word *byte, terms *Term, products *byte, n int)"
	return []routine{{"sumTerms", signature, 0, func(machine) { sumTerms(x) }}}
}

// sumTerms looks up the products of each symbol's two halves, and adds them.
func sumTerms(x *x86) {
	symbols, terms, products := x.wordParam("word"), x.wordParam("terms"), x.wordParam("products")
	lowBits := low(inRegister(x, bitPattern(x, 0x0f0f0f0f)))
	numbers := low(inRegister(x, bitPattern(x, 0x03020100, 0x07060504, 0x0b0a0908, 0x0f0e0d0c)))
	total, lower, upper, table := low(zeroed(x)), low(newVec(x)), low(newVec(x)), low(newVec(x))
	offset := newWord(x)
	repeat(x, x.wordParam("n"), 1, func() {
		asm.VPBROADCASTB(mem(address{terms, termShift}), table)
		asm.VPXOR(numbers, table, table)
		x.loadIndex(offset, address{terms, termBlock})
		x.shiftLeft(offset, 4)
		asm.VMOVDQU(sum(at(symbols), offset), lower)
		asm.VPSHUFB(table, lower, lower)
		asm.VPSRLW(operand.U8(4), lower, upper)
		asm.MOVBQZX(mem(address{terms, termValue}), x86Words[offset])
		x.shiftLeft(offset, 5)
		for i, half := range []operand.Op{lower, upper} {
			asm.VPAND(lowBits, half, half)
			asm.VMOVDQU(sum(address{products, 16 * i}, offset), table)
			asm.VPSHUFB(half, table, half)
			asm.VPXOR(half, total, total)
		}
		x.addInt(terms, termBytes)
	})
	asm.VMOVDQU(total, mem(at(x.wordParam("sums"))))
}
