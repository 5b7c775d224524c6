package receiver

import (
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/harq"
)

// Observation is a frame as it came in, with all that is known of its channel. A codeword is
// given to it as the detector has it, before any peak limit, and may be overwritten.
type Observation interface {
	// Evidence turns the beliefs of the next attempt into evidence.
	Evidence() Evidence
	// Fit says how well a codeword explains the frame.
	Fit(codeword []float32) Fit
	// Misfit ranks codewords: it is minus the log-likelihood, up to a constant for the frame.
	Misfit(codeword []float32) float64
	// Learn takes the outcome of an attempt. It reports whether it now assumes another noise or
	// gain, which is worth a further attempt.
	Learn(a Attempt) bool
}

// Attempt is one run of a detector, and the fit of its decisions.
type Attempt struct {
	decoder.Result
	Fit
	// Checked says that the decisions meet every parity check, and Decided that the detector is sure of
	// them and that any CRC holds. Neither says how they fit.
	Checked, Decided bool
}

// Gaussian is a codeword plus Gaussian noise.
type Gaussian struct {
	Samples []float32
	// Noise is the variance of every sample, unless each has its own in Variances.
	Noise     float64
	Variances []float32
}

// Variance returns that of sample i. From harq.Erased on, the sample counts for nothing.
func (g Gaussian) Variance(i int) float32 {
	if g.Variances == nil {
		return float32(g.Noise)
	}
	return g.Variances[i]
}

// capacity returns twice the mean capacity of a sample in nats, with the snr divided by a gap.
func (g Gaussian) capacity(gap float64) float64 {
	if g.Variances == nil {
		return math.Log1p(1 / (gap*g.Noise + leastNoise))
	}
	// Products of a few terms save most of the logarithms.
	sum, product := 0.0, 1.0
	for _, variance := range g.Variances {
		product *= 1 + 1/(gap*float64(variance)+leastNoise)
		if product > 1e200 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return (sum + math.Log(product)) / float64(len(g.Variances))
}

// Evidence is what a detector works from.
type Evidence struct {
	Gaussian
	// LearnsNoise leaves the noise to the solver.
	LearnsNoise bool
	// Likelihood, if set, is what a code that mixes uses in place of the Gaussian.
	Likelihood decoder.Likelihood
	// Cells is the converter that the samples of an unmixed code have passed, if any.
	Cells frontend.Cells
	// Equaliser, if set, gives an unmixed code better samples than those of the Gaussian.
	Equaliser Equaliser
}

// Equaliser takes the other layers out of each sample, as far as the decoder knows them.
type Equaliser interface {
	// Restart forgets what the decoder has said.
	Restart()
	// Refine takes the moments of each sample, given the code and the last Gaussian, and returns the next.
	Refine(mean, variance []float32) Gaussian
}

// known is a frame with a stated noise: one variance, or one for each sample.
type known struct {
	Gaussian
	code *traits
	// corrected says that the stated noise was far off, and that Gaussian now has the measured one.
	corrected bool
	stated    float64
	scaled    []float32
}

func (o *known) start(frame Gaussian) {
	o.Gaussian, o.stated, o.corrected = frame, frame.Noise, false
}

func (o *known) Evidence() Evidence { return Evidence{Gaussian: o.Gaussian} }

func (o *known) Fit(codeword []float32) Fit {
	f := compare(o.Gaussian, codeword)
	f.judge(o.code.MessageBits, o.stated)
	return f
}

func (o *known) Misfit(codeword []float32) float64 { return compare(o.Gaussian, codeword).residual / 2 }

// Learn corrects a stated noise that is so far off that it may have decided the verdict. Too little makes
// the decoder sure of a wrong section, unless checks confirm it. Too much makes it doubt a right one.
func (o *known) Learn(a Attempt) bool {
	if o.corrected || o.code.Converter.Active() { // the distance to a cell is no noise
		return false
	}
	ratio, margin := a.noiseRatio(), 1.1+2*a.spread()
	understated := a.Stop == decoder.Converged && !o.code.checked && ratio > margin
	overstated := a.Stop == decoder.Stalled && a.Checked && ratio < 1/margin && a.isCodeword(o.code.MessageBits)
	if !understated && !overstated {
		return false
	}
	o.corrected = true
	o.Noise = ratio * max(o.Noise, leastNoise)
	if o.Variances != nil {
		o.scaled = o.scaled[:0]
		for _, variance := range o.Variances {
			if variance < harq.Erased {
				variance = float32(ratio) * max(variance, leastNoise)
			}
			o.scaled = append(o.scaled, variance)
		}
		o.Variances = o.scaled
	}
	return true
}
