package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// markedRoutines are for x86 alone, and take the 8 floats of one byte of marks at a time on both its
// instruction sets.
func markedRoutines(m machine) []routine {
	x, isX86 := m.(*x86)
	if !isX86 {
		return nil
	}
	const signature = "func(values, spectrum *float32, marks *byte, lanes *int8, n int, weight float32)"
	return []routine{
		{"compress", signature, 0, func(machine) { moveMarked(x, compress) }},
		{"expand", signature, 0, func(machine) { moveMarked(x, expand) }},
	}
}

// eightFloats is what one step works with. lanes has the source of each lane, or −1 for none.
type eightFloats struct {
	values, spectrum         operand.Mem
	v, lanes, weight, zeroes reg.Register
}

func compress(e eightFloats) {
	asm.VMULPS(e.spectrum, e.weight, e.v)
	asm.VPERMPS(e.v, e.lanes, e.v)
	asm.VMOVUPS(e.v, e.values)
}

func expand(e eightFloats) {
	asm.VMULPS(e.values, e.weight, e.v)
	asm.VPERMPS(e.v, e.lanes, e.v)
	asm.VBLENDVPS(e.lanes, e.zeroes, e.v, e.v)
	asm.VMOVUPS(e.v, e.spectrum)
}

// moveMarked goes over n bytes of marks, four at a time while it can.
func moveMarked(x *x86, move func(eightFloats)) {
	values, spectrum := x.wordParam("values"), x.wordParam("spectrum")
	marks, table, mark := x.wordParam("marks"), x.wordParam("lanes"), newWord(x)
	e := eightFloats{values: mem(at(values)), weight: half(x.floatParam("weight")), zeroes: half(zeroed(x))}
	e.v, e.lanes = half(newVec(x)), half(newVec(x))
	step := func(bytes int) {
		for i := range bytes {
			x.loadByte(mark, address{marks, i})
			asm.VPMOVSXBD(operand.Mem{Base: x86Words[table], Index: x86Words[mark], Scale: 8}, e.lanes)
			e.spectrum = mem(address{spectrum, 32 * i})
			move(e)
			asm.POPCNTQ(x86Words[mark], x86Words[mark])
			x.addScaled(values, values, mark, 2)
		}
		x.addInt(marks, bytes)
		x.addInt(spectrum, bytes*32)
	}
	fours, rest := x.wordParam("n"), x.wordParam("n")
	x.shiftRight(fours, 2)
	x.andInt(rest, 3)
	repeatAny(x, fours, func() { step(4) })
	repeatAny(x, rest, func() { step(1) })
}
