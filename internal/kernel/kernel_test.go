package kernel_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

var lengths = []int{0, 1, 3, 4, 15, 16, 17, 63, 332, 2048, 5003}

func normals(t *testing.T, n int, seed uint64) []float32 {
	return kerneltest.Guarded(t, kerneltest.Normals(n, seed))
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	if !(math.Abs(got-want) <= tolerance) {
		t.Helper() // it is too slow to call for every value

		t.Fatalf("%s = %g, want %g ± %g", what, got, want, tolerance)
	}
}

func TestUseRefusesUnknownKernel(t *testing.T) {
	if err := kernel.Use("sse9"); err == nil {
		t.Error("no error")
	}
}

func TestLinearKernels(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for _, n := range lengths {
			x, y, z, u := normals(t, n, 1), normals(t, n, 2), normals(t, n, 3), normals(t, n, 4)
			scaled, combined, oldZ, oldU := normals(t, n, 5), normals(t, n, 6), slices.Clone(z), slices.Clone(u)
			kernel.Scale(scaled, x, 3)
			kernel.Combine(combined, x, y, z, 2, -3, 0.5)
			products := slices.Clone(z)
			kernel.AddProducts(products, x, y, z, u, 2, -0.5)
			change := kernel.Replace(z, u, x, y, 0.25)
			var wantEnergy, wantChange float64
			for i := range x {
				near(t, "Scale", float64(scaled[i]), float64(3*x[i]), 0)
				near(t, "Combine", float64(combined[i]), float64(2*x[i]-3*y[i]+oldZ[i]/2), 1e-5)
				near(t, "AddProducts", float64(products[i]), float64(oldZ[i]+2*x[i]*y[i]-oldZ[i]*oldU[i]/2), 1e-5)
				near(t, "u", float64(u[i]), float64(x[i]-y[i]/4), 1e-6)
				near(t, "z + u", float64(z[i]+u[i]), float64(oldZ[i]+oldU[i]), 1e-5)
				wantEnergy += math.Pow(float64(x[i]), 2)
				wantChange += math.Pow(float64(u[i]-oldU[i]), 2)
			}
			near(t, "Energy", kernel.Energy(x), wantEnergy, 1e-5*wantEnergy)
			near(t, "change", change, wantChange, 1e-5*wantChange)
		}
	})
}

// posteriorMean sums over every hypothesis in float64. phases is 1 for plain
// sections; otherwise pairs of floats are complex numbers.
func posteriorMean(logits []float64, phases int) []float64 {
	type hypothesis struct {
		index int
		point complex128
		logit float64
	}
	var all []hypothesis
	peak := math.Inf(-1)
	for i := 0; i < len(logits); i += min(phases, 2) {
		for k := range phases {
			h := hypothesis{i, cmplx.Rect(1, 2*math.Pi*float64(k)/float64(phases)), 0}
			h.logit = real(h.point) * logits[i]
			if phases > 1 {
				h.logit += imag(h.point) * logits[i+1]
			}
			all, peak = append(all, h), max(peak, h.logit)
		}
	}
	total, mean := 0.0, make([]float64, len(logits)+1)
	for _, h := range all {
		total += math.Exp(h.logit - peak)
	}
	for _, h := range all {
		weight := math.Exp(h.logit-peak) / total
		mean[h.index] += weight * real(h.point)
		mean[h.index+1] += weight * imag(h.point)
	}
	return mean[:len(logits)]
}

func rotations(phases int) (pairs []float32) {
	for k := range phases / 4 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(phases))
		pairs = append(pairs, float32(cos), float32(sin))
	}
	return pairs
}

func TestSoftmaxMatchesFloat64(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for _, phases := range []int{1, 4, 16} {
			for size := 2; size <= 1<<16; size *= 2 {
				for _, sections := range []int{1, 7, 1100} {
					if size*sections*phases <= 1<<17 {
						checkSoftmax(t, phases, size, sections)
					}
				}
			}
		}
	})
}

func checkSoftmax(t *testing.T, phases, size, sections int) {
	x, field := normals(t, size*sections, 1), normals(t, size*sections, 2)
	s := kernel.Softmax{
		Size:       size,
		Amplitudes: normals(t, sections, 3),
		XGain:      4,
		FieldGain:  1.5,
		Rotations:  rotations(phases),
	}
	for l, a := range s.Amplitudes {
		s.Amplitudes[l] = max(a+1, 0) // some are empty slots
	}
	before := slices.Clone(x)
	energy, wantEnergy := s.Apply(x, x, field), 0.0
	what, logits := fmt.Sprintf("mean of %d×%d, %d phases", sections, size, phases), make([]float64, size)
	for l, amplitude := range s.Amplitudes {
		for j := range logits {
			logits[j] = float64(amplitude) * (4*float64(before[l*size+j]) + 1.5*float64(field[l*size+j]))
		}
		for j, p := range posteriorMean(logits, phases) {
			near(t, what, float64(x[l*size+j]), float64(amplitude)*p, 5e-5)
			wantEnergy += math.Pow(float64(amplitude)*p, 2)
		}
	}
	near(t, "energy", energy, wantEnergy, 1e-4*wantEnergy)
}

func TestSoftmaxSurvivesHugeLogits(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for _, phases := range []int{1, 16} {
			for size := 2; size <= 1024; size *= 2 {
				x := normals(t, 64*size, 1)
				s := kernel.Softmax{
					Size:       size,
					Amplitudes: slices.Repeat([]float32{1}, 64),
					XGain:      1e20,
					Rotations:  rotations(phases),
				}
				near(t, "energy of one-hot sections", s.Apply(x, x, x), 64, 1e-4)
			}
		}
	})
}

func TestPackingKeepsTheUpperHalfOfEachFloat(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for _, n := range lengths {
			x, back, words := normals(t, 2*n, 1), normals(t, 2*n, 2), make([]uint32, n)
			kernel.Pack(words, x)
			kernel.Unpack(back, words)
			for i := range x {
				near(t, "unpacked", float64(back[i]), float64(math.Float32frombits(math.Float32bits(x[i])>>16<<16)), 0)
			}
		}
	})
}

func TestArgmax(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for size := 2; size <= 1<<16; size *= 2 {
			for seed := range uint64(5) {
				x := normals(t, size, seed)
				near(t, "argmax", float64(kernel.Argmax(x)), float64(slices.Index(x, slices.Max(x))), 0)
			}
			near(t, "argmax of a tie", float64(kernel.Argmax(make([]float32, size))), float64(size-1), 0)
		}
	})
}

func BenchmarkSoftmax(b *testing.B) {
	const n = 1 << 14
	kerneltest.Each(b, func(b *testing.B) {
		for _, size := range []int{2, 4, 8, 16, 32, 64, 256, 4096} {
			b.Run(fmt.Sprint("B=", size), func(b *testing.B) {
				x, field := kerneltest.Normals(n, 1), kerneltest.Normals(n, 2)
				s := kernel.Softmax{Size: size, Amplitudes: slices.Repeat([]float32{1}, n/size), XGain: 1, FieldGain: 3}
				for b.Loop() {
					s.Apply(x, x, field)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/entry")
			})
		}
	})
}
