// Package frontend has the imperfect hardware of a link, a peak limit and a converter, and what
// a decoder needs to allow for them.
package frontend

import (
	"math"
	"sort"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Limiter sends clip(Gain·x, ±Peak). The gain restores the mean power of 1. The zero Limiter
// changes nothing.
type Limiter struct{ Gain, Peak float32 }

// CheckPeak refuses a peak limit that is neither 0, for none, nor in range.
func CheckPeak(peakDB float64) error {
	if peakDB == 0 {
		return nil
	}
	return invalid.Range("PeakDB", peakDB, 1, 40)
}

// ForGaussian returns the limiter for normal samples.
func ForGaussian(peakDB float64) Limiter {
	return newLimiter(peakDB, func(gain, peak float64) float64 {
		t := peak / gain
		outside := math.Erfc(t / math.Sqrt2)
		inside := 1 - outside - t*math.Exp(-t*t/2)*math.Sqrt2/math.SqrtPi
		return gain*gain*inside + peak*peak*outside
	})
}

// ForLevels returns the limiter for samples that take some levels alike.
func ForLevels(peakDB float64, levels []float32) Limiter {
	return newLimiter(peakDB, func(gain, peak float64) (power float64) {
		for _, level := range levels {
			power += math.Pow(min(gain*math.Abs(float64(level)), peak), 2) / float64(len(levels))
		}
		return power
	})
}

// grid is the resolution of the gain and the peak. It is part of the codebook, and coarse enough
// for every machine to agree.
const grid = 1 << 12

// newLimiter takes the largest peak on the grid within the limit, and the largest gain that keeps
// the power within 1.
func newLimiter(peakDB float64, power func(gain, peak float64) float64) Limiter {
	if peakDB == 0 {
		return Limiter{}
	}
	peak := math.Floor(grid*math.Pow(10, peakDB/20)+1e-6) / grid
	steps := sort.Search(64*grid, func(i int) bool { return power(1+float64(i+1)/grid, peak) > 1 })
	return Limiter{Gain: 1 + float32(steps)/grid, Peak: float32(peak)}
}

// Active reports whether there is a limit.
func (l Limiter) Active() bool { return l.Peak > 0 }

func (l Limiter) limit(x float32) float32 { return min(max(l.Gain*x, -l.Peak), l.Peak) }

// Apply limits samples in place.
func (l Limiter) Apply(samples []float32) {
	if !l.Active() {
		return
	}
	for i, x := range samples {
		samples[i] = l.limit(x)
	}
}

// Moments writes the mean and the variance that limited samples have, if they were normal around some centres.
func (l Limiter) Moments(mean, variances, centres []float32, variance float64) {
	if !l.Active() {
		copy(mean, centres)
		kernel.Fill(variances, float32(variance))
		return
	}
	peak, deviation := float64(l.Peak), float64(l.Gain)*math.Sqrt(variance)+1e-9
	for i, centre := range centres {
		// Only the nearer limit counts. t is its distance in deviations, and z is standard normal.
		size := math.Abs(float64(l.Gain * centre))
		first, second := 0.0, 1.0 // the moments of min(z, t)
		if t := (peak - size) / deviation; t < 4 {
			beyond, density := math.Erfc(t/math.Sqrt2)/2, math.Exp(-t*t/2)/math.Sqrt(2*math.Pi)
			first, second = t*beyond-density, 1-beyond-t*density+t*t*beyond
		}
		mean[i] = float32(math.Copysign(max(size+deviation*first, 0), float64(centre)))
		variances[i] = float32(deviation * deviation * max(second-first*first, 0))
	}
}
