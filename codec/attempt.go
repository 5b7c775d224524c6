package codec

import (
	"context"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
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
	assumed = d.throughFrontEnd(assumed)
	d.solving, d.decided = true, false
	a := attempt{Result: d.detector.solve(ctx, assumed)}
	d.solving = false
	if a.Stop == decoder.Converged && !d.checkCRC() {
		a.Stop = decoder.Stalled
	}
	if stated.samples == nil { // the user's likelihood shows nothing to fit
		return a
	}
	a.fit = d.fitDecisions(assumed, stated)
	if a.Stop == decoder.Converged && !a.isCodeword(d.code.MessageBits()) {
		a.Stop = decoder.Stalled
	}
	return a
}

// needsVariances reports a detector that wants one for each sample, and cannot learn them.
func (d *Decoder) needsVariances() bool {
	return d.stage.Active() || d.code.config.Transform == coupling.Identity
}

// throughFrontEnd adds what the code's limiter and converter need to a reception.
func (d *Decoder) throughFrontEnd(r reception) reception {
	if r.likelihood != nil || !d.needsVariances() {
		return r
	}
	if r.variances == nil {
		r.variances = d.assumed[:len(r.samples)]
		kernel.Fill(r.variances, float32(r.noise))
	}
	r.stated = d.buffer.Variances()
	if d.stage.Active() {
		d.stage.Load(r.samples, r.stated, r.variances)
		r.likelihood = d.score
	}
	return r
}

// fitDecisions compares the decided codeword, as it would be sent, with the samples.
func (d *Decoder) fitDecisions(assumed, stated reception) fit {
	codeword := d.fitted[:len(stated.samples)]
	d.detector.codeword(codeword, assumed)
	d.code.limiter.Apply(codeword)
	if d.stage.Converter > 0 {
		stated.samples = d.nearest[:len(codeword)]
		d.stage.Nearest(stated.samples, codeword)
	}
	return newFit(stated, codeword)
}

// rate is that of the rounds that are being decoded.
func (d *Decoder) rate() float64 { return float64(d.code.MessageBits()) / float64(d.channelUses()) }

func (d *Decoder) channelUses() int { return d.code.ends[d.rounds-1] }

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
	if r.samples == nil || r.resume {
		return first
	}
	a := first
	if d.noiseMismatch(first) {
		corrected := d.scaleNoise(r, first.noiseRatio)
		a = d.solve(ctx, corrected, corrected).after(first)
	} else if d.worthRetrying(first) {
		a = d.retryWithMoreNoise(ctx, r, first)
	}
	a.NoiseVariance = first.NoiseVariance
	return d.improve(ctx, a, r)
}

// noiseMismatch reports a stated noise that is so far off that it may have decided the verdict.
// Too little makes the decoder sure of a wrong section, unless checks confirm it. Too much makes
// it doubt a right one.
func (d *Decoder) noiseMismatch(a attempt) bool {
	if d.stage.Converter > 0 { // the distance to a cell does not measure the noise
		return false
	}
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
