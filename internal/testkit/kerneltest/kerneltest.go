// Package kerneltest runs tests and benchmarks on every kernel of this CPU.
package kerneltest

import (
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Runner is a *testing.T or a *testing.B.
type Runner[T testing.TB] interface {
	testing.TB
	Run(name string, body func(T)) bool
}

// Each runs body as a subtest on each kernel. The choice is process-wide, so
// the caller must not be a parallel test.
func Each[T Runner[T]](t T, body func(T)) {
	t.Helper()
	for _, name := range append(kernel.Names(), "auto") {
		if err := kernel.Use(name); err != nil {
			t.Fatal(err)
		}
		if name != "auto" {
			t.Run(name, body)
		}
	}
}

// Normals returns n seeded standard normal values.
func Normals(n int, seed uint64) []float32 {
	source := rand.New(rand.NewPCG(seed, uint64(n)))
	x := kernel.Floats(n)
	for i := range x {
		x[i] = float32(source.NormFloat64())
	}
	return x
}
