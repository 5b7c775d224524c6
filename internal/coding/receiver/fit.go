package receiver

import (
	"math"

	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Fit is an observation's judgement of a codeword.
type Fit struct {
	// Explains says that the codeword may be Converged. Plausible asks less: that it is a better
	// estimate than decisions which fail their checks.
	Explains, Plausible bool
	// Noise is the variance to report with it.
	Noise float64
	sums
}

// judge gives the verdict for a stated noise.
func (f *Fit) judge(messageBits int, noise float64) {
	f.Explains = f.withinNoise() && f.isCodeword(messageBits)
	f.Plausible = f.withinNoise() && f.isCodeword(messageBits-adoptMargin)
	f.Noise = noise
}

// sums compares the samples y with a codeword c. Each sample is weighted by one over its noise variance.
type sums struct {
	samples int // that are not erased
	// The sums of y², c² and (y − c)².
	received, codeword, residual float64
	// weight is that of every sample, if they share one.
	weight float64
}

// leastNoise is the variance below which a residual counts as rounding.
const leastNoise = 1e-6

// compare overwrites the codeword.
func compare(g Gaussian, codeword []float32) Fit {
	if g.Variances == nil {
		return Fit{sums: sumEqual(g.Samples, codeword, g.Noise)}
	}
	return Fit{sums: sumUnequal(g.Samples, codeword, g.Variances)}
}

func sumEqual(y, c []float32, noise float64) sums {
	s := sums{samples: len(y), weight: 1 / max(noise, leastNoise)}
	s.received, s.codeword = s.weight*kernel.Energy(y), s.weight*kernel.Energy(c)
	kernel.Combine(c, y, c, c, 1, -1, 0)
	s.residual = s.weight * kernel.Energy(c)
	return s
}

func sumUnequal(y, c, variances []float32) (s sums) {
	for i, variance := range variances {
		if variance < harq.Erased {
			weight, miss := 1/(variance+leastNoise), y[i]-c[i]
			s.samples++
			s.received += float64(weight * y[i] * y[i])
			s.codeword += float64(weight * c[i] * c[i])
			s.residual += float64(weight * miss * miss)
		}
	}
	return s
}

// power turns one of the sums into a mean square, for samples that share a weight.
func (s sums) power(sum float64) float64 { return sum / s.weight / float64(s.samples) }

// noiseRatio is the residual over what the noise would leave.
func (s sums) noiseRatio() float64 { return s.residual / float64(max(s.samples, 1)) }

// spread is the relative standard deviation of a right codeword's residual.
func (s sums) spread() float64 { return math.Sqrt(2 / float64(max(s.samples, 1))) }

// withinNoise allows the noise to be twice what was stated, and five standard deviations more.
func (s sums) withinNoise() bool { return s.noiseRatio() <= 2*(1+5*s.spread()) }

// gain is the factor on c that fits y best.
func (s sums) gain() float64 { return (s.received + s.codeword - s.residual) / (2 * s.codeword) }

// isCodeword holds if c has about unit gain, and explains more of y than the best of 2^bits
// codewords would of any signal: that leaves 2^(−2·bits/samples) of the energy.
func (s sums) isCodeword(bits int) bool {
	gainError := math.Sqrt(s.residual / float64(s.samples) / s.codeword)
	byChance := s.received * math.Exp2(-2*float64(bits)/float64(s.samples))
	return s.residual < byChance && math.Abs(s.gain()-1) < 0.25+4*gainError
}

// unexplained is the share of y's energy that c leaves at its best gain.
func (s sums) unexplained() float64 { return 1 - s.gain()*s.gain()*s.codeword/s.received }

// beyondChance is the test for a frame of unknown noise. One of 2^bits codewords leaves as
// little of pure noise with a chance of about 2^bits·unexplained^((samples−1)/2)/10. The margin
// makes that 1e-3 for 64 bits, whose right frames bear no more, and 1e-10 from 624 on.
func (s sums) beyondChance(bits int) bool {
	margin := min(4+bits/24, 30)
	return s.unexplained() < math.Exp2(-2*float64(bits+margin)/float64(s.samples-1))
}
