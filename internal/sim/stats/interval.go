// Package stats gives error rates their 95% confidence intervals, and groups rows of results.
package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// tail is the probability on each side of an interval.
const tail = 0.025

// Rate is an estimate with its interval. All three are NaN if there are no trials.
type Rate struct{ Value, Low, High float64 }

// Binomial returns the exact (Clopper-Pearson) interval for independent trials.
func Binomial(events, trials float64) Rate {
	if trials == 0 {
		return Rate{math.NaN(), math.NaN(), math.NaN()}
	}
	rate := Rate{events / trials, 0, 1}
	if events > 0 {
		rate.Low = betaQuantile(events, trials-events+1, tail)
	}
	if events < trials {
		rate.High = betaQuantile(events+1, trials-events, 1-tail)
	}
	return rate
}

// betaQuantile takes the gamma or the normal limit where the counts are so large
// that the incomplete beta function loses its digits. Both are then right to 1e-5.
func betaQuantile(a, b, p float64) float64 {
	switch {
	case a > b:
		return 1 - betaQuantile(b, a, 1-p)
	case a > 1e6:
		mean := a / (a + b)
		return mean + mathext.NormalQuantile(p)*math.Sqrt(mean*(1-mean)/(a+b+1))
	case b > 1e5*a:
		g := mathext.GammaIncRegInv(a, p)
		return g / (g + b)
	}
	return mathext.InvRegIncBeta(a, b, p)
}

// Bursts sums the wrong units (bits or sections) of independent frames.
type Bursts struct {
	Frames, FailedFrames, UnitsPerFrame float64
	// Errors and Squares sum each frame's count of wrong units, and its square.
	Errors, Squares float64
}

// Rate returns the share of wrong units. Its interval is the binomial one at the
// effective number of trials that gives the variance seen between frames. That
// variance rests on the failed frames alone, so the number is cut by (z/t)²,
// with Student's t for so many. With no error at all it is the bound on the
// frame error rate, since a frame that fails might lose every unit.
func (b Bursts) Rate() Rate {
	value, effective := b.Errors/(b.Frames*b.UnitsPerFrame), b.Effective()
	rate := Binomial(value*effective, effective)
	rate.Value = value
	return rate
}

// Effective returns that number of trials.
func (b Bursts) Effective() float64 {
	units := b.Frames * b.UnitsPerFrame
	value, effective := b.Errors/units, b.Frames
	if b.Frames > 1 && value > 0 && value < 1 {
		variance := max(b.Squares-b.Errors*b.Errors/b.Frames, 0) / (b.Frames - 1) / (units * b.UnitsPerFrame)
		student := distuv.StudentsT{Sigma: 1, Nu: min(b.FailedFrames, 1e4)}
		doubt := mathext.NormalQuantile(tail) / student.Quantile(tail)
		effective = max(min(value*(1-value)/variance, units)*doubt*doubt, b.Frames)
	}
	return effective
}
