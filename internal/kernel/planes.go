package kernel

import (
	"math"
	"unsafe"
)

// plane is one value of a block of sections. Loops over it need no checks of bounds.
type plane = [Lift]float32

const planeBytes = 4 * Lift

// planesOf views the start of x as so many planes.
func planesOf(x []float32, count int) []plane {
	return unsafe.Slice((*plane)(unsafe.Pointer(unsafe.SliceData(x[:count*Lift]))), count)
}

// atLeast is max(x, floor) for a floor above 0. Such floats are ordered as their bits are, and
// integers compare without a branch.
func atLeast(x, floor float32) float32 {
	return math.Float32frombits(uint32(max(int32(math.Float32bits(x)), int32(math.Float32bits(floor)))))
}

// normalisePlanes is Normalise for a whole block.
func normalisePlanes(block []plane) {
	scale := block[0]
	for v := 1; v < len(block); v++ {
		p := &block[v]
		for lane := range Lift {
			scale[lane] += p[lane]
		}
	}
	for lane := range Lift {
		scale[lane] = 1 / scale[lane]
	}
	for v := range block {
		p := &block[v]
		for lane := range Lift {
			p[lane] = atLeast(p[lane]*scale[lane], leastBelief)
		}
	}
}
