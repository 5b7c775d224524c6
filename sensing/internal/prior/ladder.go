package prior

import (
	"math"
	"sync"
)

// A ladder is a mixture of zero-mean Gaussians whose variances are fixed multiples of the
// noise's: 0, 1/4, 1, 4 and so on. Only its weights are learned. Its posterior mean is x·g(t),
// with t = x²/noise, so it learns from a histogram of t and denoises from a table of g.
const (
	rungs = 28
	// A bin is an eighth of an octave of 1 + t: the float's exponent and three more bits.
	binShift = 20
	bins     = 8 * 48
	oneBits  = 0x3f800000
	mostT    = 1<<48 - 1<<40
)

func binOf(t float32) int { return int((math.Float32bits(1+t) - oneBits) >> binShift) }

// tAt returns t at some halves of a bin.
func tAt(halves int) float64 {
	return float64(math.Float32frombits(oneBits+uint32(halves)<<(binShift-1))) - 1
}

func rungVariance(k int) float64 { return float64(min(k, 1)) * math.Ldexp(1, 2*k-4) }

// rungTables holds each rung's likelihood at the edges and the middles of the bins, up to a
// factor, and the share 1/(1 + variance) that it takes off an entry.
type rungTables struct {
	likelihood [2*bins + 1][rungs]float64
	loss       [rungs]float64
}

var tables = sync.OnceValue(func() *rungTables {
	t := new(rungTables)
	for k := range rungs {
		t.loss[k] = 1 / (1 + rungVariance(k))
		for half := range t.likelihood {
			if exponent := tAt(half) * t.loss[k] / 2; exponent < 100 { // no denormal numbers
				t.likelihood[half][k] = math.Sqrt(t.loss[k]) * math.Exp(-exponent)
			}
		}
	}
	return t
})

// ladder is the weights of the rungs.
type ladder [rungs]float64

// segment is 1 − g on a bin: at + slope·t.
type segment struct{ at, slope float32 }

// fit takes some steps of expectation-maximisation on a histogram, and writes the segments of
// the bins that hold anything. Fitting a rung to the entries adds about its loss to the divergence.
func (l *ladder) fit(counts []uint32, segments []segment, steps int) (divergence float64) {
	for len(counts) > 0 && counts[len(counts)-1] == 0 {
		counts = counts[:len(counts)-1]
	}
	t, total := tables(), 0.0
	for _, count := range counts {
		total += float64(count)
	}
	weights := l[:min(len(counts)/16+4, rungs)]
	if l[0] == 0 {
		steps += 8
	}
	for k := range weights { // a rung that is needed again soon grows back
		weights[k] += 0.0002 / float64(int(1)<<min(k, 8))
	}
	for step := 0; step < steps && total > 0; step++ {
		var gains ladder
		for bin, count := range counts {
			if count > 0 {
				likelihood, sum := t.likelihood[2*bin+1][:len(weights)], 0.0
				for k, weight := range weights {
					sum += weight * likelihood[k]
				}
				sum = float64(count) / sum
				for k, value := range likelihood {
					gains[k] += sum * value
				}
			}
		}
		for k := range weights {
			weights[k] = max(weights[k]*gains[k]/total, 1e-12)
		}
	}
	for k := 1; k < len(weights); k++ {
		divergence += t.loss[k] * min(weights[k]*total, 1)
	}
	var left float64
	for bin, count := range counts {
		if count > 0 {
			if bin == 0 || counts[bin-1] == 0 {
				left = lossAt(weights, bin)
			}
			right := lossAt(weights, bin+1)
			slope := (right - left) / (tAt(2*bin+2) - tAt(2*bin))
			segments[bin], left = segment{float32(left - slope*tAt(2*bin)), float32(slope)}, right
		}
	}
	return divergence
}

// lossAt returns 1 − g at the lower edge of a bin.
func lossAt(weights []float64, bin int) float64 {
	t := tables()
	var sum, loss float64
	for k, likelihood := range t.likelihood[2*bin][:len(weights)] {
		sum += weights[k] * likelihood
		loss += weights[k] * likelihood * t.loss[k]
	}
	return loss / sum
}
