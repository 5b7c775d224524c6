package codec

import (
	"math"

	"github.com/sparcsim/sparc/internal/kernel"
)

// fit compares the samples y with the codeword c of the decided message. Each sample is
// weighted by one over its noise variance.
type fit struct {
	samples int // that are not erased
	// The sums of y², c² and (y − c)².
	received, codeword, residual float64
	// weight is that of every sample, if they share one.
	weight float64
	// noiseRatio is the residual over what the stated noise would leave, or 1 if none was stated.
	noiseRatio float64
}

// leastNoise is the variance below which a residual counts as rounding.
const leastNoise = 1e-6

// newFit compares a reception with a codeword, which it overwrites.
func newFit(r reception, codeword []float32) fit {
	var f fit
	if r.variances == nil {
		f = fitEqual(r.samples, codeword, r.noise)
	} else {
		f = fitUnequal(r.samples, codeword, r.variances)
	}
	f.noiseRatio = 1
	if !r.blind {
		f.noiseRatio = f.residual / float64(max(f.samples, 1))
	}
	return f
}

func fitEqual(y, c []float32, noise float64) fit {
	f := fit{samples: len(y), weight: 1 / max(noise, leastNoise)}
	f.received, f.codeword = f.weight*kernel.Energy(y), f.weight*kernel.Energy(c)
	kernel.Combine(c, y, c, c, 1, -1, 0)
	f.residual = f.weight * kernel.Energy(c)
	return f
}

func fitUnequal(y, c, variances []float32) (f fit) {
	for i, variance := range variances {
		if variance < erased {
			weight, miss := 1/(variance+leastNoise), y[i]-c[i]
			f.samples++
			f.received += float64(weight * y[i] * y[i])
			f.codeword += float64(weight * c[i] * c[i])
			f.residual += float64(weight * miss * miss)
		}
	}
	return f
}

// power turns one of the sums into a mean square, for samples that share a weight.
func (f fit) power(sum float64) float64 { return sum / f.weight / float64(f.samples) }

// gain is the factor on c that fits y best.
func (f fit) gain() float64 { return (f.received + f.codeword - f.residual) / (2 * f.codeword) }

// spread is the relative standard deviation of a right codeword's residual.
func (f fit) spread() float64 { return math.Sqrt(2 / float64(max(f.samples, 1))) }

// isCodeword holds if c has about unit gain, and explains more of y than the best of 2^bits
// codewords would of any signal: that leaves 2^(−2·bits/samples) of the energy.
func (f fit) isCodeword(bits int) bool {
	gainError := math.Sqrt(f.residual / float64(f.samples) / f.codeword)
	byChance := f.received * math.Exp2(-2*float64(bits)/float64(f.samples))
	return f.residual < byChance && math.Abs(f.gain()-1) < 0.25+4*gainError
}

// unexplained is the share of y's energy that c leaves at its best gain.
func (f fit) unexplained() float64 { return 1 - f.gain()*f.gain()*f.codeword/f.received }

// beyondChance is the test for a frame of unknown noise. One of 2^bits codewords leaves as
// little of pure noise with a chance of about 2^bits·unexplained^((samples−1)/2)/10. The margin
// makes that 1e-3 for 64 bits, whose right frames bear no more, and 1e-10 from 624 on.
func (f fit) beyondChance(bits int) bool {
	margin := min(4+bits/24, 30)
	return f.unexplained() < math.Exp2(-2*float64(bits+margin)/float64(f.samples-1))
}

// withinNoise allows the noise to be twice what was stated, and five standard deviations more.
func (f fit) withinNoise() bool { return f.noiseRatio <= 2*(1+5*f.spread()) }
