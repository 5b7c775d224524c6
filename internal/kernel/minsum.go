package kernel

import (
	"crypto/subtle"
	"math"
	"unsafe"
)

// A fixed-point LLR is 16·log2(P(0)/P(1)), in 16 bits.
const (
	// minSumOffset is taken off the size of each message, since the least size overstates it.
	minSumOffset = 9
	// mostMinSum bounds a message, so that 64 of them and an input stay within 16 bits.
	mostMinSum = 400
)

// oneInFixed is the bits of the float 1, as far as FixedLLR keeps them.
const oneInFixed, fixedShift = 127 * 16, 19

// FixedLLR converts odds. It takes the logarithm to be linear between powers of two.
func FixedLLR(odds float32) int16 {
	return int16((math.Float32bits(odds)+1<<(fixedShift-1))>>fixedShift) - oneInFixed
}

// OddsOf undoes FixedLLR, within MostOdds.
func OddsOf(llr int16) float32 {
	const most = 90 * 16
	return math.Float32frombits(uint32(min(max(llr, -most), most)+oneInFixed) << fixedShift)
}

// MinSumPlaces says where an edge reads its z LLRs, and where it writes them.
type MinSumPlaces struct{ From, To uint32 }

// MinSumChecks is the offset min-sum update of z binary checks side by side. Each edge writes its
// LLRs twice in a row, so that the next can read them from any rotation; up to Lift more are spoiled.
// messages has Lift for each edge and each run of Lift checks, and scratch Lift for each edge.
func MinSumChecks(llrs, messages, scratch []int16, places []MinSumPlaces, z int) {
	sameLength(len(messages), len(places)*((z+Lift-1)/Lift*Lift))
	if r := active.Load(); r.minSumChecks != nil {
		r.minSumChecks(&llrs[0], &messages[0], &scratch[0], &places[0].From, len(places), z)
		return
	}
	for start := (z - 1) / Lift * Lift; start >= 0; start -= Lift { // the last run spoils the second copy's start
		for lane := start; lane < min(start+Lift, z); lane++ {
			minSumCheck(llrs[lane:], messages[lane-start:], scratch[:len(places)], places, z)
		}
		messages = messages[len(places)*Lift:]
	}
}

func minSumCheck(llrs, messages, extrinsics []int16, places []MinSumPlaces, z int) {
	least, second, signs := int16(math.MaxInt16), int16(math.MaxInt16), int16(0)
	for j, place := range places {
		x := llrs[place.From] - messages[j*Lift]
		size := max(x, -x)
		extrinsics[j], signs = x, signs^x
		least, second = min(least, size), min(second, max(least, size))
	}
	for j, place := range places {
		x, size := extrinsics[j], least
		if max(x, -x) == least {
			size = second
		}
		size = min(max(size-minSumOffset, 0), mostMinSum)
		negative := (signs ^ x) >> 15
		message := (size ^ negative) - negative
		messages[j*Lift] = message
		llrs[place.To], llrs[int(place.To)+z] = x+message, x+message
	}
}

// AddSigns XORs the sign of each LLR onto that of dst.
func AddSigns(dst, llrs []int16) {
	bytesOf := func(x []int16) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(&x[0])), 2*len(x)) }
	subtle.XORBytes(bytesOf(dst), bytesOf(dst), bytesOf(llrs[:len(dst)]))
}
