package codec

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
)

// addNoise returns the reception with more noise on every sample.
func (d *Decoder) addNoise(r reception, extra float64) reception {
	r.noise += extra
	if r.variances == nil {
		return r
	}
	for i, variance := range r.variances {
		d.assumed[i] = variance + float32(extra)
	}
	r.variances = d.assumed[:len(r.variances)]
	return r
}

// retryShares are the shares of the spare noise that further attempts assume, in turn.
var retryShares = [...]float64{0.5, 0.25, 0.75, 0.12, 1, 0.37, 0.06, 0.62, 1.3, 0.18, 0.03}

// retryWithMoreNoise mends the frames that a strong signal loses.
//
// The linear step takes its error to have the same variance in every frame. Where few rows are
// not sent, its true energy swings widely. Noise hides that. Without noise the decoder is sure of
// wrong values, and never leaves them. So it is told of some of the noise that the code could
// bear, and each amount takes it down another path.
func (d *Decoder) retryWithMoreNoise(ctx context.Context, r reception, first attempt) attempt {
	spare := d.spareNoise(r)
	if spare == 0 {
		return first
	}
	best, bestExtra, last := first, 0.0, first
	for _, share := range retryShares {
		last = d.try(ctx, d.addNoise(r, share*spare), r).after(last)
		if last.Stop == decoder.Converged || last.Stop == decoder.Cancelled {
			return last
		}
		if last.residual < best.residual {
			best, bestExtra = last, share*spare
		}
	}
	return d.try(ctx, d.addNoise(r, bestExtra), r).after(last)
}

// spareNoise returns the noise that could be added to each sample before the frame's capacity
// falls to what a good code needs. It is 0 near that code's waterfall, where a retry would only
// cost time.
func (d *Decoder) spareNoise(r reception) float64 {
	bearable := d.bearableNoise()
	beyond := bearable / d.waterfallWidth()
	distortion := d.stage.Converter.Distortion()
	if d.code.config.Transform == coupling.Identity || r.capacity(distortion) < gaussianCapacity(beyond) {
		return 0
	}
	extra := bearable
	for r.capacity(distortion+extra) < gaussianCapacity(bearable) && extra > leastNoise {
		extra *= 0.8
	}
	return extra
}

// waterfallWidth is the factor on the noise from the start of a waterfall to about FER 1e-3.
func (d *Decoder) waterfallWidth() float64 {
	return 1.15 * math.Exp(6/math.Sqrt(float64(d.channelUses())))
}

// bearableNoise is about the most that the code bears: 1 dB less than capacity would with
// checks, and 3 dB less without.
func (d *Decoder) bearableNoise() float64 {
	limit := 1 / math.Expm1(2*math.Ln2*d.rate())
	if d.detector.hasChecks() {
		return limit / 1.25
	}
	return limit / 2
}

// gaussianCapacity is twice that of a sample, in nats.
func gaussianCapacity(noise float64) float64 { return math.Log1p(1 / max(noise, leastNoise)) }

// capacity returns the mean gaussianCapacity of the samples, if each had some extra noise.
func (r reception) capacity(extra float64) float64 {
	if r.variances == nil {
		return gaussianCapacity(r.noise + extra)
	}
	// Products of a few terms save most of the logarithms.
	sum, product := 0.0, 1.0
	for _, variance := range r.variances {
		product *= 1 + 1/(float64(variance)+extra+leastNoise)
		if product > 1e200 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return (sum + math.Log(product)) / float64(len(r.variances))
}

// fewIterations is a limit so low that the caller wants speed, or means to resume.
const fewIterations = 50

func (d *Decoder) worthRetrying(a attempt) bool {
	if a.Stop == decoder.IterationLimit {
		return a.Iterations >= fewIterations
	}
	return a.Stop == decoder.Stalled || a.Stop == decoder.Diverged
}
