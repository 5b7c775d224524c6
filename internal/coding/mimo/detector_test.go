package mimo_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/coding/mimo"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

func normals(source *rand.Rand, n int, scale float64) (values []complex64) {
	for range n {
		values = append(values, complex64(complex(scale*source.NormFloat64(), scale*source.NormFloat64())))
	}
	return values
}

// realForm returns the matrix that acts on pairs (re, im), without the layers that are not sent.
func realForm(h []complex64, antennas, layers, sent int) *mat.Dense {
	form := mat.NewDense(2*antennas, 2*sent, nil)
	for i := range antennas {
		for j := range sent {
			re, im := float64(real(h[i*layers+j])), float64(imag(h[i*layers+j]))
			form.Set(2*i, 2*j, re)
			form.Set(2*i+1, 2*j+1, re)
			form.Set(2*i, 2*j+1, -im)
			form.Set(2*i+1, 2*j, im)
		}
	}
	return form
}

func wide(x []float32) (y []float64) {
	for _, value := range x {
		y = append(y, float64(value))
	}
	return y
}

// The reference is in the antennas' space, in real numbers and in float64: C = H·diag(e)·Hᵀ + Δ·I,
// g = Hᵀ·C⁻¹·(y − H·p), d = diag(Hᵀ·C⁻¹·H), and the sample is p + g/d with the variance 1/d − e.
func TestEqualiseAgreesWithTheDenseFormula(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		source := rand.New(rand.NewPCG(1, 2))
		for _, array := range [][2]int{{1, 1}, {2, 2}, {4, 4}, {4, 2}, {3, 7}, {8, 8}} {
			layers, antennas, scale := array[0], array[1], math.Pow(10, float64(source.IntN(17)-8))
			ends := []int{2*layers*270 + 2, 2*layers*300 + 2}
			uses := mimo.AppendUses(nil, ends, layers)
			r := decoder.Reception{Layers: layers, Antennas: antennas, NoiseVariance: 0.3 * scale * scale}
			r.Vectors = normals(source, len(uses)*antennas, scale)
			r.Matrices = normals(source, len(uses)*antennas*layers, scale)
			mean, variance := make([]float32, ends[1]), make([]float32, ends[1])
			for i := range mean {
				mean[i], variance[i] = float32(source.NormFloat64()), float32(math.Pow(10, -float64(i/2%7)))
			}
			var d mimo.Detector
			d.Load(r, ends)
			samples, variances := make([]float32, ends[1]), make([]float32, ends[1])
			d.Equalise(samples, variances, mean, variance, 0, ends[1])
			for u, use := range uses {
				h, n := realForm(
					r.Matrices[u*antennas*layers:],
					antennas,
					layers,
					(use.End-use.First)/2,
				), use.End-use.First
				var c, weighed mat.Dense
				c.Product(h, mat.NewDiagDense(n, wide(variance[use.First:use.End])), h.T())
				var residual mat.VecDense
				residual.MulVec(h, mat.NewVecDense(n, wide(mean[use.First:use.End])))
				for i, y := range r.Vectors[u*antennas:][:antennas] {
					for part, value := range []float32{real(y), imag(y)} {
						c.Set(2*i+part, 2*i+part, c.At(2*i+part, 2*i+part)+r.NoiseVariance)
						residual.SetVec(2*i+part, float64(value)-residual.AtVec(2*i+part))
					}
				}
				if err := weighed.Solve(&c, h); err != nil {
					t.Fatal(err)
				}
				for j := range n {
					i, precision := use.First+j, mat.Dot(weighed.ColView(j), h.ColView(j))
					want := 1/precision - float64(variance[i])
					miss := float64(samples[i]-mean[i]) - mat.Dot(weighed.ColView(j), &residual)/precision
					if math.Abs(float64(variances[i])/want-1) > 0.01 || math.Abs(miss) > 0.02*math.Sqrt(want) {
						t.Fatalf(
							"%v, sample %d: misses by %v, with the variance %v for %v",
							array,
							i,
							miss,
							variances[i],
							want,
						)
					}
				}
			}
		}
	})
}

// Without noise, two equal columns leave each layer the other's variance, and a column of zeros is erased.
func TestSingularMatricesWithoutNoise(t *testing.T) {
	r := decoder.Reception{Layers: 4, Antennas: 3, Vectors: []complex64{3, 2i, 0}}
	r.Matrices = []complex64{1, 1, 0, 0, 0, 0, 0.5i, 0, 0, 0, 0, 0}
	var d mimo.Detector
	d.Load(r, []int{8})
	samples, variances := make([]float32, 8), make([]float32, 8)
	d.Equalise(samples, variances, make([]float32, 8), []float32{1, 1, 1, 1, 1, 1, 1, 1}, 0, 8)
	for i, want := range [][2]float64{{3, 1}, {3, 1}, {4, 0}, {0, harq.Erased}} {
		if math.Abs(float64(samples[2*i])-want[0]) > 0.02*want[0] ||
			math.Abs(float64(variances[2*i])-want[1]) > 0.02*want[1]+1e-3 {
			t.Errorf("layer %d has %v with the variance %v, want %v", i, samples[2*i], variances[2*i], want)
		}
	}
}

func BenchmarkEqualise(b *testing.B) {
	for _, layers := range []int{2, 4, 8} {
		b.Run(fmt.Sprint(layers, "x", layers), func(b *testing.B) {
			const samples = 4000
			source, uses := rand.New(rand.NewPCG(1, 2)), mimo.UsesFor(samples, layers)
			r := decoder.Reception{Layers: layers, Antennas: layers, NoiseVariance: 0.1}
			r.Vectors, r.Matrices = normals(source, uses*layers, 1), normals(source, uses*layers*layers, 1)
			var d mimo.Detector
			d.Load(r, []int{samples})
			x := make([]float32, 3*samples)
			for b.Loop() {
				d.Equalise(x[:samples], x[samples:2*samples], x[2*samples:], x[2*samples:], 0, samples)
			}
		})
	}
}
