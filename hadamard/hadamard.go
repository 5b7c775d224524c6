// Package hadamard is the fast Walsh-Hadamard transform, in place and in
// natural (Sylvester) order:
//
//	X[k] = Σ_i (−1)^popcount(k AND i) · x[i]
//
// It is not normalised: applied twice, it multiplies by the length. [Rows] gives
// some of its outputs without forming the rest, which is what a block operator needs.
// All functions are safe for concurrent use.
package hadamard

import "github.com/sparcsim/sparc/internal/kernel"

// Transform32 transforms x on the vector kernel in use. Every kernel gives the
// same bits. It panics unless len(x) is a power of two.
func Transform32(x []float32) {
	checkLength(len(x))
	kernel.TransformRuns(x, x, len(x))
}

// Transform64 transforms x in portable Go. It panics unless len(x) is a power
// of two.
func Transform64(x []float64) {
	checkLength(len(x))
	kernel.ButterfliesTwin(x, 1, len(x))
}

func checkLength(n int) {
	if n == 0 || n&(n-1) != 0 {
		panic("hadamard: length is not a power of two")
	}
}

func sameLength(got, want int) {
	if got != want {
		panic("hadamard: wrong length of slice")
	}
}

// Kernel names the instructions that the transform and the decoders use:
// "avx512", "avx2", "neon" or "go". At start it is the fastest that the CPU has.
func Kernel() string { return kernel.Name() }

// SetKernel selects a kernel for the whole process, or the fastest for "auto".
// It returns an error for one that this build cannot run on this CPU.
func SetKernel(name string) error { return kernel.Use(name) }
