//go:build !purego

package kernel

import "github.com/klauspost/cpuid/v2"

func vectorRoutines() []*routines {
	var found []*routines
	if cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL) {
		r := &avx512 // the values of a short code's section fit the narrower vectors
		r.serialSweep4, r.serialLoad4, r.serialStore4 = avx2.serialSweep4, avx2.serialLoad4, avx2.serialStore4
		r.serialSweep8, r.serialLoad8, r.serialStore8 = avx2.serialSweep8, avx2.serialLoad8, avx2.serialStore8
		r.serialSweep16, r.serialLoad16, r.serialStore16 = avx2.serialSweep16, avx2.serialLoad16, avx2.serialStore16
		found = append(found, r)
	}
	if cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3, cpuid.POPCNT) {
		found = append(found, &avx2)
	}
	return found
}
