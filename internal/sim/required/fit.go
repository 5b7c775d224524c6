package required

import (
	"math"

	"github.com/sparcsim/sparc/internal/sim/stats"
)

// line is the model logit(FER) = logit(target) − slope·(level − crossing), near the target.
type line struct {
	points []Count
	logit  float64 // of the target
}

// logLikelihood returns that of the counts, and its first two derivatives by the slope.
func (l line) logLikelihood(crossing, slope float64) (value, first, second float64) {
	for _, p := range l.points {
		offset := p.Level - crossing
		logit := l.logit - slope*offset
		logTotal := max(logit, 0) + math.Log1p(math.Exp(-math.Abs(logit))) // ln(1 + e^logit)
		fer := math.Exp(logit - logTotal)
		value += p.Errors*logit - p.Frames*logTotal
		first -= offset * (p.Errors - p.Frames*fer)
		second -= offset * offset * p.Frames * fer * (1 - fer)
	}
	return value, first, second
}

// The slopes that the fit allows, for each dB.
const leastSlope, mostSlope = 1e-3, 1e4

// profile returns the log-likelihood of a crossing at its best slope, and that slope. The
// log-likelihood is concave in the slope, so Newton's steps find it, with bisection as their guard.
func (l line) profile(crossing float64) (value, slope float64) {
	low, high := leastSlope, mostSlope
	slope = math.Sqrt(low * high)
	for {
		value, first, second := l.logLikelihood(crossing, slope)
		if first > 0 {
			low = slope
		} else {
			high = slope
		}
		next := slope - first/second
		if first*(next-slope) < 1e-4 || high < 1.0001*low {
			return value, slope
		}
		if !(next > low && next < high) {
			next = math.Sqrt(low * high)
		}
		slope = next
	}
}

// profileDrop is half the square of a normal quantile. It is 2.15 in place of 1.96, since a search
// stops just when its interval happens to be short.
const profileDrop = 2.15 * 2.15 / 2

// solve returns the likeliest crossing between two levels, and its interval by profile likelihood.
// An end of the interval that lies beyond those levels is infinite.
func (l line) solve(low, high float64) (e Estimate) {
	e.Level = l.likeliest(low, high)
	top, slope := l.profile(e.Level)
	e.Slope = slope
	inside := func(level float64) bool {
		value, _ := l.profile(level)
		return value > top-profileDrop
	}
	e.Low, e.High = math.Inf(-1), math.Inf(1)
	if !inside(low) {
		e.Low = stats.Crossing(e.Level, low, inside)
	}
	if !inside(high) {
		e.High = stats.Crossing(e.Level, high, inside)
	}
	return e
}

// likeliest searches a grid, and then finer ones around its best point.
func (l line) likeliest(low, high float64) (crossing float64) {
	const cells = 24
	for range 4 {
		best, step := math.Inf(-1), (high-low)/cells
		for i := range cells + 1 {
			level := low + step*float64(i)
			if value, _ := l.profile(level); value > best {
				crossing, best = level, value
			}
		}
		low, high = max(crossing-step, low), min(crossing+step, high)
	}
	return crossing
}
