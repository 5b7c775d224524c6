package codec

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/decoder"
)

// attempt is one run of the detector, judged against the frame as it came in.
type attempt struct {
	decoder.Result
	fit
}

// after returns the attempt with the work of the earlier ones added.
func (a attempt) after(earlier attempt) attempt {
	a.Iterations += earlier.Iterations
	a.Updates += earlier.Updates
	return a
}

// solve runs the detector under an assumed noise, and judges its decision by the stated one.
// It does not ask whether the residual is as small as that noise.
func (d *Decoder) solve(ctx context.Context, assumed, stated reception) attempt {
	d.solving, d.decided = true, false
	a := attempt{Result: d.detector.solve(ctx, assumed)}
	d.solving = false
	d.detector.codeword(d.fitted, assumed)
	a.fit = newFit(stated, d.fitted)
	if a.Stop == decoder.Converged && !a.isCodeword(d.code.MessageBits()) {
		a.Stop = decoder.Stalled
	}
	return a
}

// try is solve with the whole verdict.
func (d *Decoder) try(ctx context.Context, assumed, stated reception) attempt {
	a := d.solve(ctx, assumed, stated)
	if a.Stop == decoder.Converged && !a.withinNoise() {
		a.Stop = decoder.Stalled
	}
	return a
}

// search makes the attempts that a frame needs, and leaves the best one's state in the detector.
func (d *Decoder) search(ctx context.Context, r reception) attempt {
	if r.blind {
		a := d.solveBlind(ctx, r.samples)
		if a.Stop == decoder.Converged && d.code.config.hasOuterDenoiser() && !a.beyondChance(d.code.MessageBits()) {
			a.Stop = decoder.Stalled
		}
		return a
	}
	first := d.try(ctx, r, r)
	a := first
	if d.noiseMismatch(first) {
		corrected := d.scaleNoise(r, first.noiseRatio)
		a = d.solve(ctx, corrected, corrected).after(first)
	} else if first.Stop != decoder.Converged && first.Stop != decoder.Cancelled {
		a = d.retryWithMoreNoise(ctx, r, first)
	}
	a.NoiseVariance = first.NoiseVariance
	return a
}

// noiseMismatch reports a stated noise that is so far off that it may have decided the verdict.
// Too little makes the decoder sure of a wrong section, unless checks confirm it. Too much makes
// it doubt a right one.
func (d *Decoder) noiseMismatch(a attempt) bool {
	margin := 1.1 + 2*a.spread()
	if a.Stop == decoder.Converged {
		return !d.detector.hasChecks() && a.noiseRatio > margin
	}
	overstated := a.noiseRatio < 1/margin && a.isCodeword(d.code.MessageBits())
	return a.Stop == decoder.Stalled && overstated && d.detector.checksHold()
}

// scaleNoise returns the reception with its noise multiplied.
func (d *Decoder) scaleNoise(r reception, factor float64) reception {
	r.noise = factor * max(r.noise, leastNoise)
	if r.variances == nil {
		return r
	}
	for i, variance := range r.variances {
		d.assumed[i] = erased
		if variance < erased {
			d.assumed[i] = float32(factor) * max(variance, leastNoise)
		}
	}
	r.variances = d.assumed[:len(r.variances)]
	return r
}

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
	if r.capacity(0) < gaussianCapacity(beyond) {
		return 0
	}
	extra := bearable
	for r.capacity(extra) < gaussianCapacity(bearable) && extra > leastNoise {
		extra *= 0.8
	}
	return extra
}

// waterfallWidth is the factor on the noise from the start of a waterfall to about FER 1e-3.
func (d *Decoder) waterfallWidth() float64 {
	return 1.15 * math.Exp(6/math.Sqrt(float64(d.code.ChannelUses())))
}

// bearableNoise is about the most that the code bears: 1 dB less than capacity would with
// checks, and 3 dB less without.
func (d *Decoder) bearableNoise() float64 {
	limit := 1 / math.Expm1(2*math.Ln2*d.code.Rate())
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

// solveBlind is solve for an unknown noise. With nearly a row for each entry, the residual
// cannot tell the noise from the estimate's own error, and a learned noise drifts away. So a
// code with checks is first tried at the most noise that it bears.
func (d *Decoder) solveBlind(ctx context.Context, samples []float32) attempt {
	blind := reception{samples: samples, blind: true}
	entries := d.code.operator.Sections * d.code.operator.SectionSize
	if !d.detector.hasChecks() || 2*len(samples) <= entries {
		return d.solve(ctx, blind, blind)
	}
	// The waterfall of a short code lies further from its capacity.
	guess := d.bearableNoise() * min(1.35/d.waterfallWidth(), 1)
	first := d.solveGuessed(ctx, blind, guess)
	if first.Stop == decoder.Converged {
		return first
	}
	a := d.solve(ctx, blind, blind).after(first)
	// A noise that is learned so low may be that of a strong signal. See retryWithMoreNoise.
	if a.NoiseVariance > guess && len(samples) > shortFrame {
		return a
	}
	for _, share := range retryShares[:3] {
		if a.Stop == decoder.Converged || a.Stop == decoder.Cancelled {
			break
		}
		a = d.solveGuessed(ctx, blind, share*guess).after(a)
	}
	return a
}

// shortFrame is the number of samples below which a failed attempt says little of the noise.
const shortFrame = 1000

// solveGuessed assumes a noise for a blind reception, and reports the one that is left.
func (d *Decoder) solveGuessed(ctx context.Context, blind reception, noise float64) attempt {
	a := d.solve(ctx, reception{samples: blind.samples, noise: noise}, blind)
	a.NoiseVariance = a.power(a.residual)
	return a
}
