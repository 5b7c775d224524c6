package kernel_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

func TestPlanesAreTheTransposeOfRows(t *testing.T) {
	const length, stride = 48, 53
	kerneltest.Each(t, func(t *testing.T) {
		rows := kerneltest.Guarded(t, kerneltest.Normals(15*stride+length, 1))
		planes := kerneltest.Guarded(t, make([]float32, 16*length))
		back := kerneltest.Guarded(t, make([]float32, len(rows)))
		kernel.ToPlanes(planes, rows, stride)
		kernel.FromPlanes(back, planes, stride)
		for i, x := range planes {
			if at := i%16*stride + i/16; x != rows[at] || x != back[at] {
				t.Fatalf("lane %d of plane %d is %v, and came back as %v; want %v", i%16, i/16, x, back[at], rows[at])
			}
		}
	})
}

func TestPeaksAndSums(t *testing.T) {
	const blocks, planes = 3, 6
	kerneltest.Each(t, func(t *testing.T) {
		x := kerneltest.Guarded(t, kerneltest.Normals(16*blocks*planes, 1))
		peaks, sums := make([]float32, 16*blocks), make([]float32, 16*blocks)
		kernel.PeaksAndSums(peaks, sums, x)
		for slot := range peaks {
			var peak, sum float64
			for plane := range planes {
				size := math.Abs(float64(x[(slot/16*planes+plane)*16+slot%16]))
				peak, sum = max(peak, size), sum+size
			}
			if float64(peaks[slot]) != peak || math.Abs(float64(sums[slot])-sum) > 1e-5 {
				t.Fatalf("slot %d has %v and %v, want %v and %v", slot, peaks[slot], sums[slot], peak, sum)
			}
		}
	})
}

func TestChipsFollowTheirEquations(t *testing.T) {
	const amplitude, noise, before, after = 0.7, 2.0, 0.6, 0.9
	kerneltest.Each(t, func(t *testing.T) {
		r := kernel.Residual{Samples: kerneltest.Guarded(t, kerneltest.Normals(64, 1))}
		r.Variances = kerneltest.Guarded(t, make([]float32, 64))
		c := kernel.Chips{Places: []uint32{3, 0}, Amplitude: amplitude, Activity: before}
		posterior := kerneltest.Normals(32, 2)
		for i, x := range kerneltest.Normals(32, 3) {
			c.Signs, c.Means = append(c.Signs, float32(math.Copysign(1, float64(x)))), append(c.Means, x/8)
			posterior[i] = float32(math.Tanh(float64(posterior[i])))
			r.Variances[16*c.Places[i/16]+uint32(i%16)] = 1 + x*x
		}
		old := kernel.Residual{Samples: slices.Clone(r.Samples), Variances: slices.Clone(r.Variances)}
		oldMeans, logits := slices.Clone(c.Means), make([]float32, 32)
		snr := c.Observe(logits, r, noise)
		c.Replace(r, posterior, logits, after)
		for i, mean := range oldMeans {
			at, sign, m := 16*int(c.Places[i/16])+i%16, float64(c.Signs[i]), float64(mean)
			z := float64(old.Samples[at]) + amplitude*sign*m
			v := float64(old.Variances[at]) - amplitude*amplitude*(before-m*m)
			logit := amplitude * sign * z / (v + noise)
			snr -= amplitude * amplitude / (v + noise)
			fresh := float64(c.Means[i])
			want := []float64{logit / math.Ln2, z - amplitude*sign*fresh, v + amplitude*amplitude*(after-fresh*fresh)}
			for j, got := range []float32{logits[i], r.Samples[at], r.Variances[at]} {
				if math.Abs(float64(got)-want[j]) > 1e-5 {
					t.Fatalf("chip %d: value %d is %v, want %v", i, j, got, want[j])
				}
			}
			// The kernel's tanh is an approximation.
			if exact := after * math.Tanh(math.Atanh(float64(posterior[i]))-logit); math.Abs(fresh-exact) > 0.02 {
				t.Fatalf("chip %d has the mean %v, want %v", i, fresh, exact)
			}
		}
		if math.Abs(snr) > 1e-5 || !slices.Equal(r.Samples[16:48], old.Samples[16:48]) {
			t.Errorf("the snr is off by %v, or other runs have changed", snr)
		}
	})
}

func TestPoissonCountsAreBayesRule(t *testing.T) {
	const mean, noise, n = 0.05, 0.08, 203
	kerneltest.Each(t, func(t *testing.T) {
		x, ones, got := kerneltest.Normals(n, 1), slices.Repeat([]float32{1}, n), make([]float32, n)
		count, variance := kernel.Entries{X: x, Field: ones, Signs: ones, Step: 0.5}.PoissonCounts(got, mean, noise)
		for i := range x {
			var moments [3]float64
			for value, prior := range []float64{1, mean, mean * mean / 2} {
				miss := float64(x[i]) + 0.5 - float64(value)
				for power := range moments {
					moments[power] += prior * math.Exp(-miss*miss/(2*noise)) * math.Pow(float64(value), float64(power))
				}
			}
			want := moments[1] / moments[0]
			count, variance = count-want, variance-(moments[2]/moments[0]-want*want)
			if math.Abs(float64(got[i])-want) > 1e-4 {
				t.Fatalf("entry %d is %v, want %v", i, got[i], want)
			}
		}
		if math.Abs(count) > 1e-3 || math.Abs(variance) > 1e-3 {
			t.Errorf("the sums are off by %v and %v", count, variance)
		}
	})
}
