package hadamard_test

import (
	"fmt"
	"math/bits"
	"testing"

	"github.com/sparcsim/sparc/hadamard"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

func Example() {
	x := []float32{1, 0, 1, 0, 0, 1, 1, 0}
	hadamard.Transform32(x)
	fmt.Println(x)
	// Output: [4 2 0 -2 0 2 0 2]
}

// Small integers keep every sum exact.
func TestTransformsMatchTheDefinition(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for n := 1; n <= 2048; n *= 2 {
			x, single, double := make([]int, n), make([]float32, n), make([]float64, n)
			for i, v := range kerneltest.Normals(n, 1) {
				x[i] = int(10 * v)
				single[i], double[i] = float32(x[i]), float64(x[i])
			}
			hadamard.Transform32(single)
			hadamard.Transform64(double)
			for k := range n {
				want := 0
				for i, v := range x {
					want += v * (1 - 2*(bits.OnesCount(uint(k&i))%2))
				}
				if single[k] != float32(want) || double[k] != float64(want) {
					t.Fatalf("n=%d, mode %d: got %g and %g, want %d", n, k, single[k], double[k], want)
				}
			}
		}
	})
}

func TestOtherLengthsPanic(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	hadamard.Transform32(make([]float32, 12))
}

func BenchmarkTransform32(b *testing.B) {
	kerneltest.Each(b, func(b *testing.B) {
		for order := 10; order <= 22; order++ {
			b.Run(fmt.Sprint("2^", order), func(b *testing.B) {
				x := kernel.Floats(1 << order)
				for b.Loop() {
					hadamard.Transform32(x)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(len(x)), "ns/entry")
			})
		}
	})
}

func ExampleRows() {
	rows := hadamard.NewRows(8, []uint32{0, 3}, []float32{1, 0.5}, nil, 0)
	y := make([]float32, 2)
	rows.Forward(1, y, []float32{1, 0, 1, 0, 0, 1, 1, 0}, make([]float32, rows.ScratchSize(1)))
	fmt.Println(y)
	// Output: [4 -1]
}
