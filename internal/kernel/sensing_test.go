package kernel_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

func pair(x []float32, i int) complex128 { return complex(float64(x[2*i]), float64(x[2*i+1])) }

// backwardRows is the whole transform, from its last mode to its first.
func backwardRows(n int) *kernel.FourierRows {
	modes := kernel.Modes{Weights: slices.Repeat([]float32{1}, 2*n)}
	for k := n - 1; k >= 0; k-- {
		modes.Places = append(modes.Places, uint32(2*k), uint32(2*k+1))
	}
	return kernel.NewFourierRows(n, modes)
}

func TestFourierMatchesGonum(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for order := range 19 {
			n := 1 << order
			x, values := normals(t, 2*n, 1), make([]complex128, n)
			before := slices.Clone(x)
			for i := range values {
				values[i] = pair(x, i)
			}
			rows, backwards := backwardRows(n), make([]float32, 2*n)
			rows.Forward(3, backwards, x, x)
			for k, want := range fourier.NewCmplxFFT(n).Coefficients(nil, values) {
				near(t, "error of a mode", cmplx.Abs(pair(backwards, n-1-k)-want), 0, 3e-6*math.Sqrt(float64(n)))
			}
			x = rows.Adjoint(3, backwards, x)
			for i := range x {
				near(t, "round trip", float64(x[i])/float64(n), float64(before[i]), 5e-6)
			}
		}
	})
}

// eachEntries visits real and complex signals, with a way to read entry i of a slice.
func eachEntries(
	t *testing.T,
	visit func(e kernel.Entries, d int, seen []complex128, at func([]float32, int) complex128),
) {
	for _, n := range lengths {
		for d := 1; d <= 2; d++ {
			e := kernel.Entries{
				X:       normals(t, d*n, 1),
				Field:   normals(t, d*n, 2),
				Signs:   normals(t, d*n, 3),
				Step:    0.5,
				Complex: d == 2,
			}
			for i := range e.Signs {
				e.Signs[i] = float32(i/d*7%5%3 - 1)
			}
			at := func(x []float32, i int) complex128 {
				if sign := complex(float64(e.Signs[d*i]), 0); d == 2 {
					return sign * pair(x, i)
				}
				return complex(float64(e.Signs[i]*x[i]), 0)
			}
			seen := make([]complex128, n)
			for i := range seen {
				seen[i] = at(e.X, i) + at(e.Field, i)/2
			}
			visit(e, d, seen, at)
		}
	}
}

func TestGaussBernoulliIsBayesRule(t *testing.T) {
	const density, variance, noise = 0.2, 1.5, 0.1
	kerneltest.Each(t, func(t *testing.T) {
		eachEntries(t, func(e kernel.Entries, d int, seen []complex128, at func([]float32, int) complex128) {
			mean, dims := complex(0.7, -0.4*float64(d-1)), float64(d)
			square := func(z complex128) float64 { return real(z * cmplx.Conj(z)) }
			normal := func(z complex128, v float64) float64 { return math.Exp(-square(z)/(2*v)) / math.Pow(v, dims/2) }
			got := e.GaussBernoulli(e.X, density, mean, variance, noise)
			var want kernel.Moments
			for i, r := range seen {
				if e.Signs[d*i] == 0 {
					near(t, "a known zero", float64(e.X[d*i]), 0, 0)
					continue
				}
				on, off := density*normal(r-mean, variance+noise), (1-density)*normal(r, noise)
				chance, m := on/(on+off), (variance*r+noise*mean)/(variance+noise)
				near(t, "error of a mean", cmplx.Abs(at(e.X, i)-complex(chance, 0)*m), 0, 1e-5)
				want.Weight += chance
				want.First += complex(chance, 0) * (r - mean)
				want.Second += chance * square(r-mean)
				want.Variance += chance*(square(m)+dims*variance*noise/(variance+noise)) - chance*chance*square(m)
			}
			tolerance := 1e-5 * (1 + want.Weight)
			near(t, "weight", got.Weight, want.Weight, tolerance)
			near(t, "error of the first moment", cmplx.Abs(got.First-want.First), 0, tolerance)
			near(t, "second moment", got.Second, want.Second, 5*tolerance)
			near(t, "variance", got.Variance, want.Variance, tolerance)
		})
	})
}

func TestSoftThresholdAndItsDivergence(t *testing.T) {
	soft := func(r complex128) complex128 { return cmplx.Rect(max(cmplx.Abs(r)-0.8, 0), cmplx.Phase(r)) }
	kerneltest.Each(t, func(t *testing.T) {
		eachEntries(t, func(e kernel.Entries, d int, seen []complex128, at func([]float32, int) complex128) {
			const h = 1e-8
			got, want := e.SoftThreshold(e.X, 0.8), 0.0
			for i, r := range seen {
				near(t, "error", cmplx.Abs(at(e.X, i)-soft(r)), 0, 2e-6)
				want += (real(soft(r+h)-soft(r)) + float64(d-1)*imag(soft(r+h*1i)-soft(r))) / h
			}
			near(t, "divergence", got, want, 1e-5*(1+want))
		})
	})
}

// BenchmarkFourier shows why gonum's transform is not the one in use.
func BenchmarkFourier(b *testing.B) {
	const n = 1 << 17
	perEntry := func(b *testing.B) { b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/entry") }
	b.Run("gonum", func(b *testing.B) {
		x := make([]complex128, n)
		for b.Loop() {
			fourier.CoefficientsRadix2(x)
		}
		perEntry(b)
	})
	kerneltest.Each(b, func(b *testing.B) {
		rows, x, y := backwardRows(n), kernel.Floats(2*n), kernel.Floats(2*n)
		for b.Loop() {
			rows.Forward(1, y, x, x)
		}
		perEntry(b)
	})
}
