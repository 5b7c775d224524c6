//go:build !purego

package kernel

import "github.com/klauspost/cpuid/v2"

func vectorRoutines() []*routines {
	var found []*routines
	if cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL) {
		avx512.narrower = &avx2
		found = append(found, &avx512)
	}
	if cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3, cpuid.POPCNT) {
		found = append(found, &avx2)
	}
	return found
}
