package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"math"
	"slices"
	"strings"
)

// neon emits arm64 assembly, which avo does not cover. Go's assembler lacks most
// vector arithmetic on floats, so those instructions are written as words.
type neon struct {
	allocator
	data, code strings.Builder
	constants  map[[4]uint32]string
	slots      map[string]int // the offset of each parameter and result
}

// Scratch registers, which the allocator does not hand out.
const (
	neonWords       = 15
	spareWord  word = 15
	spareIndex word = 16
	neonVecs        = 31
	spareVec   vec  = 31
)

func newNEON() *neon { return &neon{constants: map[[4]uint32]string{}} }

func (n *neon) assembly(header string) ([]byte, error) {
	return []byte(header + "#include \"textflag.h\"\n" + n.data.String() + n.code.String()), nil
}

func (n *neon) name() string { return "NEON" }
func (n *neon) lanes() int   { return 4 }

func (n *neon) emit(format string, args ...any) { fmt.Fprintf(&n.code, "\t"+format+"\n", args...) }

// encode writes an instruction on three registers of four floats.
func (n *neon) encode(name string, opcode uint32, d, a, b vec) {
	n.emit("WORD $%#08x // %s v%d, v%d, v%d", opcode|uint32(b)<<16|uint32(a)<<5|uint32(d), name, d, a, b)
}

func (n *neon) encodeUnary(name string, opcode uint32, d, a vec) {
	n.emit("WORD $%#08x // %s v%d, v%d", opcode|uint32(a)<<5|uint32(d), name, d, a)
}

// layOut places the parameters and results of a signature, and returns their size.
func (n *neon) layOut(signature string) (size int) {
	expression, err := parser.ParseExpr(signature)
	if err != nil {
		panic(err)
	}
	function := expression.(*ast.FuncType)
	n.slots = map[string]int{}
	for _, list := range []*ast.FieldList{function.Params, function.Results} {
		if list == nil {
			continue
		}
		size = (size + 7) &^ 7
		for _, field := range list.List {
			width := 8
			if types.ExprString(field.Type) == "float32" {
				width = 4
			}
			for _, name := range field.Names {
				n.slots[name.Name] = (size + width - 1) &^ (width - 1)
				size = n.slots[name.Name] + width
			}
		}
	}
	return size
}

func (n *neon) begin(symbol, signature string, frame int) {
	n.reset(neonVecs, neonWords)
	flags := "0"
	if frame == 0 {
		flags = "NOSPLIT"
	}
	fmt.Fprintf(
		&n.code,
		"\n// %s\nTEXT ·%s(SB), %s, $%d-%d\n",
		strings.Replace(signature, "func", "func "+symbol, 1),
		symbol,
		flags,
		frame,
		n.layOut(signature),
	)
}

func (n *neon) end() { n.emit("RET") }

func (n *neon) slot(name string) string { return fmt.Sprintf("%s+%d(FP)", name, n.slots[name]) }

func (n *neon) wordParam(name string) word {
	w := newWord(n)
	n.emit("MOVD %s, R%d", n.slot(name), w)
	return w
}

func (n *neon) floatParam(name string) vec {
	v := newVec(n)
	n.emit("FMOVS %s, F%d", n.slot(name), v)
	n.emit("VDUP V%d.S[0], V%[1]d.S4", v)
	return v
}

func (n *neon) result(name string, v vec) { n.emit("FMOVS F%d, %s", v, n.slot(name)) }

// framePointer passes over the saved link register.
func (n *neon) framePointer() word {
	w := newWord(n)
	n.emit("ADD $8, RSP, R%d", w)
	return w
}

func (n *neon) loadBits(dst vec, lanes [4]uint32) {
	if n.constants[lanes] == "" {
		symbol := fmt.Sprintf("constant%d<>", len(n.constants))
		n.constants[lanes] = symbol
		fmt.Fprintf(
			&n.data,
			"\nDATA %s+0(SB)/8, $0x%08x%08x\nDATA %[1]s+8(SB)/8, $0x%08[4]x%08[5]x\nGLOBL %[1]s(SB), "+
				"RODATA|NOPTR, $16\n",
			symbol,
			lanes[1],
			lanes[0],
			lanes[3],
			lanes[2],
		)
	}
	n.emit("MOVD $%s(SB), R%d", n.constants[lanes], spareWord)
	n.load(dst, at(spareWord))
}

func (n *neon) constant(pattern ...float32) vec {
	var lanes [4]uint32
	for i := range lanes {
		lanes[i] = math.Float32bits(pattern[i%len(pattern)])
	}
	v := newVec(n)
	n.loadBits(v, lanes)
	return v
}

func (a address) arm() string { return fmt.Sprintf("%d(R%d)", a.offset, a.base) }

func (n *neon) moveWord(dst, src word)         { n.emit("MOVD R%d, R%d", src, dst) }
func (n *neon) addWord(dst, src word)          { n.emit("ADD R%d, R%d", src, dst) }
func (n *neon) shiftLeft(dst word, bits int)   { n.emit("LSL $%d, R%d", bits, dst) }
func (n *neon) shiftRight(dst word, bits int)  { n.emit("LSR $%d, R%d", bits, dst) }
func (n *neon) loadWord(dst word, src address) { n.emit("MOVD %s, R%d", src.arm(), dst) }
func (n *neon) prefetch(a address)             { n.emit("PRFM %s, PLDL1KEEP", a.arm()) }
func (n *neon) label(name string)              { fmt.Fprintf(&n.code, "\n%s:\n", name) }

func (n *neon) addInt(dst word, k int) {
	if k < 0 {
		n.emit("SUB $%d, R%d", -k, dst)
	} else {
		n.emit("ADD $%d, R%d", k, dst)
	}
}

func (n *neon) jumpIfPositive(w word, label string) {
	n.emit("CMP $0, R%d", w)
	n.emit("BGT %s", label)
}

func (n *neon) jumpIfAtMost(w word, k int, label string) {
	n.emit("CMP $%d, R%d", k, w)
	n.emit("BLE %s", label)
}

func (n *neon) jumpIfBelow(a, b word, label string) {
	n.emit("CMP R%d, R%d", b, a)
	n.emit("BLO %s", label)
}

func (n *neon) jumpIfNotBelow(a, b word, label string) {
	n.emit("CMP R%d, R%d", b, a)
	n.emit("BHS %s", label)
}

func (n *neon) loadLaneShift(dst vec, src address) {
	n.loadIndex(spareIndex, src)
	n.emit("UBFIZ $2, R%d, $2, R%[1]d", spareIndex) // the bytes of the lanes within a vector
	n.emit("VDUP R%d, V%d.B16", spareIndex, dst)
}

func (n *neon) load(dst vec, src address)      { n.emit("FMOVQ %s, F%d", src.arm(), dst) }
func (n *neon) store(dst address, src vec)     { n.emit("FMOVQ F%d, %s", src, dst.arm()) }
func (n *neon) storeLane(dst address, src vec) { n.emit("FMOVS F%d, %s", src, dst.arm()) }

func (n *neon) broadcast(dst vec, src address) {
	if src.offset != 0 {
		n.emit("ADD $%d, R%d, R%d", src.offset, src.base, spareWord)
		src = at(spareWord)
	}
	n.emit("VLD1R (R%d), [V%d.S4]", src.base, dst)
}

func (n *neon) routeOne(dst, src element, weight address) {
	v := newVec(n)
	locate := func(e element, index word) string {
		if e.index == nil {
			return e.arm()
		}
		n.emit("MOVWU %s, R%d", e.index.arm(), index)
		return fmt.Sprintf("(R%d)(R%d<<2)", e.base, index)
	}
	n.emit("FMOVS %s, F%d", locate(src, spareWord), v)
	n.emit("FMOVS %s, F%d", weight.arm(), spareVec)
	n.emit("FMULS F%d, F%d", spareVec, v)
	n.emit("FMOVS F%d, %s", v, locate(dst, spareIndex))
	free(n, v)
}

// loadIndices turns each lane number into the numbers of its four bytes.
func (n *neon) loadIndices(dst vec, src address) {
	all := func(v uint32) [4]uint32 { return [4]uint32{v, v, v, v} }
	n.load(dst, src)
	n.loadBits(spareVec, all(0x04040404))
	n.encode("mul", 0x4ea09c00, dst, dst, spareVec)
	n.loadBits(spareVec, all(0x03020100))
	n.emit("VADD V%d.S4, V%d.S4, V%[2]d.S4", spareVec, dst)
}

func (n *neon) permute(dst, src, indices vec) {
	n.emit("VTBL V%d.B16, [V%d.B16], V%d.B16", indices, src, dst)
}

func (n *neon) swap(dst, src vec, distance int) {
	if distance == 1 {
		n.emit("VREV64 V%d.S4, V%d.S4", src, dst)
	} else {
		n.emit("VEXT $8, V%d.B16, V%[1]d.B16, V%d.B16", src, dst)
	}
}

func (n *neon) zero(dst vec)         { n.emit("VEOR V%d.B16, V%[1]d.B16, V%[1]d.B16", dst) }
func (n *neon) move(dst, src vec)    { n.emit("VMOV V%d.B16, V%d.B16", src, dst) }
func (n *neon) add(dst, a, b vec)    { n.encode("fadd", 0x4e20d400, dst, a, b) }
func (n *neon) sub(dst, a, b vec)    { n.encode("fsub", 0x4ea0d400, dst, a, b) }
func (n *neon) mul(dst, a, b vec)    { n.encode("fmul", 0x6e20dc00, dst, a, b) }
func (n *neon) div(dst, a, b vec)    { n.encode("fdiv", 0x6e20fc00, dst, a, b) }
func (n *neon) max(dst, a, b vec)    { n.encode("fmax", 0x4e20f400, dst, a, b) }
func (n *neon) min(dst, a, b vec)    { n.encode("fmin", 0x4ea0f400, dst, a, b) }
func (n *neon) sqrt(dst, src vec)    { n.encodeUnary("fsqrt", 0x6ea1f800, dst, src) }
func (n *neon) mulAdd(acc, a, b vec) { n.encode("fmla", 0x4e20cc00, acc, a, b) }
func (n *neon) mulSub(acc, a, b vec) { n.encode("fmls", 0x4ea0cc00, acc, a, b) }
func (n *neon) subFrom(b, a, _ vec)  { n.sub(b, a, b) }

func (n *neon) exp2(lowest float32) func(ts ...vec) {
	floor, coefficients := exp2Constants(n, lowest)
	return func(ts ...vec) {
		fractions, powers := newVecs(n, len(ts)), newVecs(n, len(ts))
		for i, t := range ts {
			n.max(t, t, floor)
			n.encodeUnary("frintm", 0x4e219800, powers[i], t)
			n.sub(fractions[i], t, powers[i])
			n.encodeUnary("fcvtzs", 0x4ea1b800, t, powers[i])
			n.emit("VSHL $23, V%d.S4, V%[1]d.S4", t)
			n.move(powers[i], coefficients[0])
		}
		spare := spareVec // fmla adds to its destination, so each step moves to a new register
		for _, c := range coefficients[1:] {
			for i := range ts {
				n.move(spare, c)
				n.mulAdd(spare, powers[i], fractions[i])
				powers[i], spare = spare, powers[i]
			}
		}
		for i, t := range ts {
			n.emit("VADD V%d.S4, V%d.S4, V%[2]d.S4", powers[i], t)
		}
		free(n, fractions...)
		free(n, slices.DeleteFunc(append(powers, spare), func(v vec) bool { return v == spareVec })...)
	}
}

func (n *neon) and(dst, a, b vec) { n.emit("VAND V%d.B16, V%d.B16, V%d.B16", a, b, dst) }
func (n *neon) or(dst, a, b vec)  { n.emit("VORR V%d.B16, V%d.B16, V%d.B16", a, b, dst) }
func (n *neon) xor(dst, a, b vec) { n.emit("VEOR V%d.B16, V%d.B16, V%d.B16", a, b, dst) }

func (n *neon) shiftLanesLeft(v vec, bits int)  { n.emit("VSHL $%d, V%d.S4, V%[2]d.S4", bits, v) }
func (n *neon) shiftLanesRight(v vec, bits int) { n.emit("VUSHR $%d, V%d.S4, V%[2]d.S4", bits, v) }

func (n *neon) xorWord(dst, src word)     { n.emit("EOR R%d, R%d", src, dst) }
func (n *neon) andInt(dst word, mask int) { n.emit("AND $%d, R%d", mask, dst) }
func (n *neon) sumWords(dst, a, b word)   { n.emit("ADD R%d, R%d, R%d", a, b, dst) }

func (n *neon) storeBytes(dst address, src vec) {
	n.encodeUnary("xtn.4h", 0x0e612800, spareVec, src)
	n.encodeUnary("xtn.8b", 0x0e212800, spareVec, spareVec)
	n.storeLane(dst, spareVec)
}

func (n *neon) loadSigns(dst vec, src address) {
	n.emit("FMOVS %s, F%d", src.arm(), dst)
	n.emit("VUXTL V%d.B8, V%[1]d.H8", dst)
	n.emit("VUXTL V%d.H4, V%[1]d.S4", dst)
	n.emit("VSHL $24, V%d.S4, V%[1]d.S4", dst)
}

func (n *neon) loadIndex(dst word, src address) { n.emit("MOVWU %s, R%d", src.arm(), dst) }
func (n *neon) loadByte(dst word, src address)  { n.emit("MOVBU %s, R%d", src.arm(), dst) }
func (n *neon) addPairs(dst, a, b vec, _ bool)  { n.encode("faddp", 0x6e20d400, dst, a, b) }

func (n *neon) unzip(even, a, b vec, _ bool) {
	n.encode("uzp1", 0x4e801800, even, a, b)
	n.encode("uzp2", 0x4e805800, b, a, b)
}

func (n *neon) addScaled(dst, base, index word, bits int) {
	n.emit("ADD R%d<<%d, R%d, R%d", index, bits, base, dst)
}

func (n *neon) loadSum(dst vec, base address, offset word) {
	n.sumWords(spareWord, base.base, offset)
	n.load(dst, address{spareWord, base.offset})
}

func (n *neon) storeSum(base address, offset word, src vec) {
	n.sumWords(spareWord, base.base, offset)
	n.store(address{spareWord, base.offset}, src)
}

func (n *neon) mulBySum(v vec, base address, offset word) {
	n.loadSum(spareVec, base, offset)
	n.mul(v, v, spareVec)
}

func (n *neon) mulBy(v vec, factor address) {
	n.load(spareVec, factor)
	n.mul(v, v, spareVec)
}

func (n *neon) operand(src address) vec { return loaded(n, src) }

func (n *neon) mulPlus(v, a, b vec) {
	n.move(spareVec, b)
	n.mulAdd(spareVec, v, a)
	n.move(v, spareVec)
}

func (n *neon) xorInt(dst word, mask int) { n.emit("EOR $%d, R%d", mask, dst) }
