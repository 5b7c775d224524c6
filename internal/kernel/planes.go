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

// transformPlanesTwin is the Hadamard transform across each run of q planes, two stages at a time.
func transformPlanesTwin(x []plane, q int) {
	stride := 1
	for ; 4*stride <= q; stride *= 4 {
		for start := 0; start < len(x); start += 4 * stride {
			for i := start; i < start+stride; i++ {
				a, b, c, d := &x[i], &x[i+stride], &x[i+2*stride], &x[i+3*stride]
				for lane := range Lift {
					p, r := a[lane]+b[lane], a[lane]-b[lane]
					s, t := c[lane]+d[lane], c[lane]-d[lane]
					a[lane], b[lane], c[lane], d[lane] = p+s, r+t, p-s, r-t
				}
			}
		}
	}
	for start := 0; stride < q && start < len(x); start += q {
		for i := start; i < start+stride; i++ {
			a, b := &x[i], &x[i+stride]
			for lane := range Lift {
				a[lane], b[lane] = a[lane]+b[lane], a[lane]-b[lane]
			}
		}
	}
}

// leaveOneOutTwin multiplies each edge's q planes of out by the spectra of all other edges. The
// first edge's hold the starting value.
func leaveOneOutTwin(out, in []plane, q int) {
	for i := q; i < len(out); i++ {
		product, before, factor := &out[i], &out[i-q], &in[i-q]
		for lane := range Lift {
			product[lane] = before[lane]*factor[lane] + leastProduct
		}
	}
	for i := len(out) - q - 1; i >= 0; i-- {
		product, factor, after := &out[i], &in[i], &in[i+q]
		for lane := range Lift {
			product[lane] *= after[lane]
			factor[lane] = factor[lane]*after[lane] + leastProduct
		}
	}
}
