//go:build !purego

package kernel

import "github.com/klauspost/cpuid/v2"

func vectorRoutines() []*routines {
	var found []*routines
	if cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL) {
		r, n := &avx512, &avx2 // the values of a short code's section fit the narrower vectors
		r.rowwiseSweep4, r.rowwiseLoad4, r.rowwiseStore4 = n.rowwiseSweep4, n.rowwiseLoad4, n.rowwiseStore4
		r.rowwiseSweep8, r.rowwiseLoad8, r.rowwiseStore8 = n.rowwiseSweep8, n.rowwiseLoad8, n.rowwiseStore8
		r.rowwiseSweep16, r.rowwiseLoad16, r.rowwiseStore16 = n.rowwiseSweep16, n.rowwiseLoad16, n.rowwiseStore16
		found = append(found, r)
	}
	if cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3, cpuid.POPCNT) {
		found = append(found, &avx2)
	}
	return found
}
