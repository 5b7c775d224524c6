package hadamard_test

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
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

// Orthogonal means that inner products are kept, and that Inverse is the transpose. A flat
// image of one entry shows that the passes mix.
func TestOrthogonalAtAwkwardLengths(t *testing.T) {
	first := map[int][]float32{}
	kerneltest.Each(t, func(t *testing.T) {
		for _, n := range []int{1, 2, 3, 7, 9, 15, 17, 100, 448, 1023, 1025, 5 << 10, 8170, 8193, 7 << 13, 3<<16 + 1} {
			o := hadamard.NewOrthogonal(n, 3)
			x := kerneltest.Guarded(t, kerneltest.Normals(n, 1))
			y := kerneltest.Normals(n, 2)
			image, back := make([]float32, n), slices.Clone(y)
			o.Forward(image, x)
			o.Inverse(back)
			if tolerance := 1e-6 * float64(n+3); math.Abs(kernel.Energy(image)-kernel.Energy(x)) > tolerance ||
				math.Abs(kernel.Dot(image, y)-kernel.Dot(x, back)) > tolerance {
				t.Errorf("n=%d is not orthogonal", n)
			}
			if first[n] == nil {
				first[n] = image
			} else if !slices.Equal(first[n], image) {
				t.Errorf("n=%d differs between kernels", n)
			}
			for _, at := range []int{0, n - 1} {
				clear(y)
				y[at] = 1
				// The odd factor gives some outputs 2.1 times the mean variance. Allow them 5 standard deviations.
				o.Forward(y, y)
				if float64(max(slices.Max(y), -slices.Min(y))) > 5*math.Sqrt(2.1/float64(n)) {
					t.Errorf("n=%d: entry %d is not spread", n, at)
				}
			}
		}
	})
}

// Few rows take another way through the vector kernels than many do.
func TestRowsMatchTheDefinition(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for _, size := range [][2]int{{256, 16}, {256, 25}, {4096, 3}, {4096, 407}, {4096, 1000}, {1 << 15, 131}} {
			n, count := size[0], size[1]
			modes, weights := make([]uint32, count), kerneltest.Normals(count, 1)
			for i := range modes {
				modes[i] = uint32((n - 1 + i*77) % n)
			}
			x, g := kerneltest.Normals(n, 2), kerneltest.Guarded(t, kerneltest.Normals(count, 3))
			rows, got := hadamard.NewRows(n, modes, weights, nil, 0), kerneltest.Guarded(t, g)
			scratch := kerneltest.Guarded(t, make([]float32, rows.ScratchSize(1)))
			rows.FastForward(1, got, x, scratch)
			back, wantBack := rows.Adjoint(1, g, scratch), make([]float64, n)
			for i, mode := range modes {
				want := 0.0
				for j := range x {
					entry := float64(weights[i]) * float64(1-bits.OnesCount(uint(mode)&uint(j))%2*2)
					want, wantBack[j] = want+entry*float64(x[j]), wantBack[j]+entry*float64(g[i])
				}
				if math.Abs(float64(got[i])-want) > 1e-3 {
					t.Fatalf("%d of %d: row %d is %g, want %g", count, n, i, got[i], want)
				}
			}
			for j, want := range wantBack {
				if math.Abs(float64(back[j])-want) > 1e-3 {
					t.Fatalf("%d of %d: entry %d is %g, want %g", count, n, j, back[j], want)
				}
			}
		}
	})
}
