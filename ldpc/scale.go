package ldpc

import (
	"math"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Sum-product needs true log-likelihoods, and people bring them at any scale. The word itself
// tells the scale: its decisions should fail about as many checks as the input predicts.

const (
	// An input whose typical size lies outside these bounds is first brought to the upper one.
	// A check says at most 13.8, and could not overrule much more.
	leastSize = 0.05
	mostSize  = 12
	// mostLogit keeps one wild value from outvoting all of its checks.
	mostLogit = 24
	// knownLogit stands for infinity.
	knownLogit = 1e4
)

func scaled(x float32, scale float64) float32 {
	if math.IsInf(float64(x), 0) {
		return float32(math.Copysign(knownLogit, float64(x)))
	}
	return float32(min(max(float64(x)*scale, -mostLogit), mostLogit))
}

// typicalSize returns the median size of the values that are neither 0 nor infinite, within a
// factor of 1.5, or 0 if there are none.
func typicalSize(values []float32) float64 {
	var counts [256]int // by exponent
	for _, x := range values {
		if x != 0 {
			counts[math.Float32bits(x)>>23&0xff]++
		}
	}
	finite := 0
	for _, count := range counts[:255] {
		finite += count
	}
	below := 0
	for exponent, count := range counts[:255] {
		below += count
		if finite > 0 && 2*below >= finite {
			return math.Ldexp(math.Sqrt2, exponent-127)
		}
	}
	return 0
}

// margin returns by how much the largest value leads the next.
func margin(values []float32) float32 {
	best, second := float32(math.Inf(-1)), float32(math.Inf(-1))
	for _, x := range values {
		best, second = max(best, x), max(second, min(best, x))
	}
	if best == second {
		return 0
	}
	return best - second
}

// scaleError returns the factor that makes the loaded input predict the checks that it fails. That
// is 1 unless they differ by more than 3.5 standard deviations, so true LLRs stay as they are.
func (d *Decoder) scaleError() float64 {
	failed := float64(d.beliefs.Failed())
	predicted, variance := d.predictedFailures()
	if failed == 0 || math.Abs(failed-predicted) <= 3.5*math.Sqrt(variance)+1 {
		return 1
	}
	factor := 1.0
	for step := 16.0; step > 1.02; step = math.Sqrt(step) {
		change := step
		if predicted < failed {
			change = 1 / step
		}
		factor *= change
		kernel.Scale(d.theta, d.theta, float32(change))
		d.weigh()
		predicted, _ = d.predictedFailures()
	}
	return factor
}

// predictedFailures returns the mean and the variance of the number of checks that the decisions
// should fail. A wrong symbol is taken to be any other value alike.
func (d *Decoder) predictedFailures() (mean, variance float64) {
	g := d.graph
	random := 1 - 1/float32(g.Field.Size) // the chance that a random word fails a check
	edges := 0
	for i := range g.Rows() {
		product := float32(1)
		for _, e := range g.Row(i) {
			product *= 1 - d.beliefs.Doubt[g.Slot(int(e.Column))]/random
		}
		p := float64(random * (1 - product))
		mean += p
		variance += p * (1 - p)
		edges += len(g.Row(i))
	}
	// While errors are rare, each fails all of its checks at once.
	rare := 1 - mean/float64(random)/float64(g.Rows())
	return mean, variance * (1 + rare*rare*float64(edges)/float64(g.Columns))
}
