package main

import (
	"bytes"
	"fmt"
	"math"
	"regexp"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// asm collects the routines of both x86 instruction sets.
var asm = build.NewContext()

var x86Words = []reg.GPPhysical{
	reg.RAX, reg.RBX, reg.RCX, reg.RDX, reg.RSI, reg.RDI,
	reg.R8, reg.R9, reg.R10, reg.R11, reg.R12, reg.R13, reg.R14,
}

// x86 emits AVX-512 (16 lanes, 32 registers) or AVX2 (8 lanes, 16 registers).
type x86 struct {
	allocator
	wide     bool
	inMemory []operand.Mem // the constants and the operands
	known    map[string]int
	frame    operand.Mem
}

func newAVX512() *x86 { return &x86{wide: true, known: map[string]int{}} }
func newAVX2() *x86   { return &x86{known: map[string]int{}} }

func x86Assembly(header string) ([]byte, error) {
	file, err := asm.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	code, err := printer.NewGoAsm(printer.Config{}).Print(file)
	_, body, _ := bytes.Cut(code, []byte("\n\n")) // avo's own header
	return append([]byte(header), body...), err
}

func (x *x86) name() string {
	if x.wide {
		return "AVX512"
	}
	return "AVX2"
}

func (x *x86) lanes() int {
	if x.wide {
		return 16
	}
	return 8
}

func (x *x86) op(v vec) operand.Op {
	switch {
	case v < 0:
		return x.inMemory[-v-1]
	case x.wide:
		return reg.Vector.Lookup(reg.Index(v), reg.S512)
	}
	return reg.Vector.Lookup(reg.Index(v), reg.S256)
}

// half and low name the first 8 and 4 floats of a register.
func half(v vec) reg.Register   { return reg.Vector.Lookup(reg.Index(v), reg.S256) }
func low(v vec) reg.Register    { return reg.Vector.Lookup(reg.Index(v), reg.S128) }
func mem(a address) operand.Mem { return operand.Mem{Base: x86Words[a.base], Disp: a.offset} }

func (x *x86) begin(symbol, signature string, frame int) {
	x.reset(2*x.lanes(), len(x86Words))
	asm.Function(symbol)
	asm.SignatureExpr(
		regexp.MustCompile(`\*[A-Z]\w*`).ReplaceAllString(signature, "*byte"),
	) // avo knows no type of ours
	if frame > 0 {
		x.frame = asm.AllocLocal(frame)
	} else {
		asm.Attributes(attr.NOSPLIT)
	}
}

func (x *x86) end() {
	asm.VZEROUPPER()
	asm.RET()
}

func (x *x86) wordParam(name string) word {
	w := newWord(x)
	asm.Load(asm.Param(name), x86Words[w])
	return w
}

func (x *x86) floatParam(name string) vec {
	param, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := newVec(x)
	asm.VBROADCASTSS(param.Addr, x.op(v))
	return v
}

func (x *x86) result(name string, v vec) {
	result, err := asm.Return(name).Resolve()
	if err != nil {
		panic(err)
	}
	asm.VMOVSS(low(v), result.Addr)
}

func (x *x86) framePointer() word {
	w := newWord(x)
	asm.LEAQ(x.frame, x86Words[w])
	return w
}

// constant stays in memory on AVX2, which has no registers to spare.
func (x *x86) constant(pattern ...float32) vec {
	key := "" // of the bits, since masks are all NaN
	for _, value := range pattern {
		key += fmt.Sprintf("%08x", math.Float32bits(value))
	}
	if x.known[key] == 0 {
		symbol := asm.StaticGlobal(fmt.Sprintf("constant%d%s", len(x.known), x.name()))
		asm.DataAttributes(attr.RODATA | attr.NOPTR)
		for i := 0; i < x.lanes(); i += 2 {
			first, second := math.Float32bits(pattern[i%len(pattern)]), math.Float32bits(pattern[(i+1)%len(pattern)])
			asm.AppendDatum(operand.U64(uint64(second)<<32 | uint64(first)))
		}
		x.inMemory = append(x.inMemory, symbol)
		x.known[key] = len(x.inMemory)
	}
	inMemory := vec(-x.known[key])
	if !x.wide {
		return inMemory
	}
	v := newVec(x)
	x.move(v, inMemory)
	return v
}

func (x *x86) operand(src address) vec {
	x.inMemory = append(x.inMemory, mem(src))
	return vec(-len(x.inMemory))
}

func (x *x86) moveWord(dst, src word)         { asm.MOVQ(x86Words[src], x86Words[dst]) }
func (x *x86) addWord(dst, src word)          { asm.ADDQ(x86Words[src], x86Words[dst]) }
func (x *x86) addInt(dst word, n int)         { asm.ADDQ(operand.I32(n), x86Words[dst]) }
func (x *x86) shiftLeft(dst word, bits int)   { asm.SHLQ(operand.U8(bits), x86Words[dst]) }
func (x *x86) shiftRight(dst word, bits int)  { asm.SHRQ(operand.U8(bits), x86Words[dst]) }
func (x *x86) loadWord(dst word, src address) { asm.MOVQ(mem(src), x86Words[dst]) }
func (x *x86) prefetch(a address)             { asm.PREFETCHT0(mem(a)) }
func (x *x86) label(name string)              { asm.Label(name) }

func (x *x86) jumpIfPositive(w word, label string) {
	asm.TESTQ(x86Words[w], x86Words[w])
	asm.JG(operand.LabelRef(label))
}

func (x *x86) jumpIfAtMost(w word, n int, label string) {
	asm.CMPQ(x86Words[w], operand.I32(n))
	asm.JLE(operand.LabelRef(label))
}

func (x *x86) jumpIfBelow(a, b word, label string) {
	asm.CMPQ(x86Words[a], x86Words[b])
	asm.JB(operand.LabelRef(label))
}

func (x *x86) jumpIfNotBelow(a, b word, label string) {
	asm.CMPQ(x86Words[a], x86Words[b])
	asm.JAE(operand.LabelRef(label))
}

func (x *x86) loadLaneShift(dst vec, src address) { x.broadcast(dst, src) }

func (x *x86) load(dst vec, src address)        { asm.VMOVUPS(mem(src), x.op(dst)) }
func (x *x86) store(dst address, src vec)       { asm.VMOVUPS(x.op(src), mem(dst)) }
func (x *x86) broadcast(dst vec, src address)   { asm.VBROADCASTSS(mem(src), x.op(dst)) }
func (x *x86) storeLane(dst address, src vec)   { asm.VMOVSS(low(src), mem(dst)) }
func (x *x86) loadIndices(dst vec, src address) { x.load(dst, src) }
func (x *x86) permute(dst, src, indices vec)    { asm.VPERMPS(x.op(src), x.op(indices), x.op(dst)) }

func (x *x86) routeOne(dst, src element, weight address) {
	index, v := newWord(x), newVec(x)
	locate := func(e element) operand.Mem {
		if e.index == nil {
			return mem(e.address)
		}
		asm.MOVLQZX(mem(*e.index), x86Words[index])
		return operand.Mem{Base: x86Words[e.base], Index: x86Words[index], Scale: 4}
	}
	asm.VMOVSS(locate(src), low(v))
	asm.VMULSS(mem(weight), low(v), low(v))
	asm.VMOVSS(low(v), locate(dst))
	free(x, v)
	freeWords(x, index)
}

func (x *x86) swap(dst, src vec, distance int) {
	const neighbours, pairs = operand.U8(0xb1), operand.U8(0x4e)
	d, s := x.op(dst), x.op(src)
	switch {
	case distance == 1:
		asm.VSHUFPS(neighbours, s, s, d)
	case distance == 2:
		asm.VSHUFPS(pairs, s, s, d)
	case !x.wide:
		asm.VPERM2F128(operand.U8(1), s, s, d)
	case distance == 4:
		asm.VSHUFF32X4(neighbours, s, s, d)
	default:
		asm.VSHUFF32X4(pairs, s, s, d)
	}
}

func (x *x86) zero(dst vec)         { asm.VXORPS(x.op(dst), x.op(dst), x.op(dst)) }
func (x *x86) move(dst, src vec)    { asm.VMOVUPS(x.op(src), x.op(dst)) }
func (x *x86) add(dst, a, b vec)    { asm.VADDPS(x.op(b), x.op(a), x.op(dst)) }
func (x *x86) sub(dst, a, b vec)    { asm.VSUBPS(x.op(b), x.op(a), x.op(dst)) }
func (x *x86) mul(dst, a, b vec)    { asm.VMULPS(x.op(b), x.op(a), x.op(dst)) }
func (x *x86) div(dst, a, b vec)    { asm.VDIVPS(x.op(b), x.op(a), x.op(dst)) }
func (x *x86) max(dst, a, b vec)    { asm.VMAXPS(x.op(b), x.op(a), x.op(dst)) }
func (x *x86) min(dst, a, b vec)    { asm.VMINPS(x.op(b), x.op(a), x.op(dst)) }
func (x *x86) sqrt(dst, src vec)    { asm.VSQRTPS(x.op(src), x.op(dst)) }
func (x *x86) mulAdd(acc, a, b vec) { asm.VFMADD231PS(x.op(b), x.op(a), x.op(acc)) }
func (x *x86) mulSub(acc, a, b vec) { asm.VFNMADD231PS(x.op(b), x.op(a), x.op(acc)) }

// subFrom subtracts plainly if `one` is in memory. Reading it costs more than the idle multiply pipes give.
func (x *x86) subFrom(b, a, one vec) {
	if one >= 0 {
		asm.VFNMADD132PS(x.op(one), x.op(a), x.op(b))
	} else {
		x.sub(b, a, b)
	}
}

func (x *x86) exp2(lowest float32) func(ts ...vec) {
	const roundDown = operand.U8(9)
	floor, coefficients := exp2Constants(x, lowest)
	return func(ts ...vec) {
		fractions, powers := newVecs(x, len(ts)), newVecs(x, len(ts))
		for _, t := range ts {
			x.max(t, t, floor)
		}
		for i, t := range ts {
			if x.wide {
				asm.VREDUCEPS(roundDown, x.op(t), x.op(fractions[i]))
			} else {
				asm.VROUNDPS(roundDown, x.op(t), x.op(powers[i]))
				x.sub(fractions[i], t, powers[i])
				asm.VCVTPS2DQ(x.op(powers[i]), x.op(t))
				asm.VPSLLD(operand.U8(23), x.op(t), x.op(t))
			}
			x.move(powers[i], coefficients[0])
		}
		for _, c := range coefficients[1:] {
			for i := range ts {
				asm.VFMADD213PS(x.op(c), x.op(fractions[i]), x.op(powers[i]))
			}
		}
		for i, t := range ts {
			if x.wide {
				asm.VSCALEFPS(x.op(t), x.op(powers[i]), x.op(t))
			} else {
				asm.VPADDD(x.op(powers[i]), x.op(t), x.op(t))
			}
		}
		free(x, fractions...)
		free(x, powers...)
	}
}

func (x *x86) and(dst, a, b vec) { asm.VANDPS(x.op(b), x.op(a), x.op(dst)) }
func (x *x86) or(dst, a, b vec)  { asm.VORPS(x.op(b), x.op(a), x.op(dst)) }
func (x *x86) xor(dst, a, b vec) { asm.VXORPS(x.op(b), x.op(a), x.op(dst)) }

func (x *x86) shiftLanesLeft(v vec, bits int)  { asm.VPSLLD(operand.U8(bits), x.op(v), x.op(v)) }
func (x *x86) shiftLanesRight(v vec, bits int) { asm.VPSRLD(operand.U8(bits), x.op(v), x.op(v)) }

func (x *x86) xorWord(dst, src word)     { asm.XORQ(x86Words[src], x86Words[dst]) }
func (x *x86) andInt(dst word, mask int) { asm.ANDQ(operand.I32(mask), x86Words[dst]) }

func (x *x86) sumWords(dst, a, b word) { asm.LEAQ(sum(at(a), b), x86Words[dst]) }

func (x *x86) storeBytes(dst address, src vec) {
	if x.wide {
		asm.VPMOVDB(x.op(src), mem(dst))
		return
	}
	v := newVec(x)
	asm.VEXTRACTI128(operand.U8(1), x.op(src), low(v))
	asm.VPACKUSDW(low(v), low(src), low(v))
	asm.VPACKUSWB(low(v), low(v), low(v))
	asm.VMOVQ(low(v), mem(dst))
	free(x, v)
}

func (x *x86) loadSigns(dst vec, src address) {
	if !x.wide {
		var picks [8]uint32
		for lane := range picks {
			picks[lane] = uint32(lane)<<24 | 0x808080 // a byte with its top bit set picks 0
		}
		asm.VPBROADCASTQ(mem(src), x.op(dst))
		asm.VPSHUFB(x.op(bitPattern(x, picks[:]...)), x.op(dst), x.op(dst))
		return
	}
	asm.VPMOVZXBD(mem(src), x.op(dst))
	asm.VPSLLD(operand.U8(24), x.op(dst), x.op(dst))
}

func (x *x86) loadIndex(dst word, src address) { asm.MOVLQZX(mem(src), x86Words[dst]) }

func (x *x86) loadByte(dst word, src address) { asm.MOVBQZX(mem(src), x86Words[dst]) }

func (x *x86) addScaled(dst, base, index word, bits int) {
	asm.LEAQ(operand.Mem{Base: x86Words[base], Index: x86Words[index], Scale: 1 << bits}, x86Words[dst])
}

// pickFromPairs takes the first or the second of each pair that addPairs would add.
func (x *x86) pickFromPairs(dst, a, b vec, runs, second bool) {
	order, halves := operand.U8(0x88), operand.U8(0x20)
	if second {
		order, halves = 0xdd, 0x31
	}
	switch {
	case !runs:
		asm.VSHUFPS(order, x.op(b), x.op(a), x.op(dst))
	case x.wide:
		asm.VSHUFF32X4(order, x.op(b), x.op(a), x.op(dst))
	default:
		asm.VPERM2F128(halves, x.op(b), x.op(a), x.op(dst))
	}
}

func (x *x86) addPairs(dst, a, b vec, runs bool) {
	even := newVec(x)
	x.pickFromPairs(even, a, b, runs, false)
	x.pickFromPairs(dst, a, b, runs, true)
	x.add(dst, dst, even)
	free(x, even)
}

func (x *x86) unzip(even, a, b vec, runs bool) {
	x.pickFromPairs(even, a, b, runs, false)
	x.pickFromPairs(b, a, b, runs, true)
}

func sum(base address, offset word) operand.Mem {
	return operand.Mem{Base: x86Words[base.base], Disp: base.offset, Index: x86Words[offset], Scale: 1}
}

func (x *x86) loadSum(dst vec, base address, offset word)  { asm.VMOVUPS(sum(base, offset), x.op(dst)) }
func (x *x86) storeSum(base address, offset word, src vec) { asm.VMOVUPS(x.op(src), sum(base, offset)) }
func (x *x86) mulBySum(v vec, base address, offset word) {
	asm.VMULPS(sum(base, offset), x.op(v), x.op(v))
}
func (x *x86) mulBy(v vec, factor address) { asm.VMULPS(mem(factor), x.op(v), x.op(v)) }
func (x *x86) mulPlus(v, a, b vec)         { asm.VFMADD213PS(x.op(b), x.op(a), x.op(v)) }

func (x *x86) xorInt(dst word, mask int) { asm.XORQ(operand.I32(mask), x86Words[dst]) }
