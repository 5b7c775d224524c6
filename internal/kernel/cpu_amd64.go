//go:build !purego

package kernel

import "github.com/klauspost/cpuid/v2"

func vectorRoutines() []*routines {
	var found []*routines
	if cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL) {
		r := &avx512 // the values of a short code's section fit the narrower vectors
		r.rowwiseSweep4, r.rowwiseLoad4, r.rowwiseStore4 = avx2.rowwiseSweep4, avx2.rowwiseLoad4, avx2.rowwiseStore4
		r.rowwiseSweep8, r.rowwiseLoad8, r.rowwiseStore8 = avx2.rowwiseSweep8, avx2.rowwiseLoad8, avx2.rowwiseStore8
		r.rowwiseSweep16, r.rowwiseLoad16, r.rowwiseStore16 = avx2.rowwiseSweep16, avx2.rowwiseLoad16, avx2.rowwiseStore16
		found = append(found, r)
	}
	if cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3, cpuid.POPCNT) {
		found = append(found, &avx2)
	}
	return found
}
