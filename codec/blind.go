package codec

import (
	"context"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
)

// solveBlind is solve for an unknown noise. With nearly a row for each entry, the residual
// cannot tell the noise from the estimate's own error, and a learned noise drifts away. So a
// code with checks is first tried at the most noise that it bears.
func (d *Decoder) solveBlind(ctx context.Context, samples []float32) attempt {
	blind := reception{samples: samples, blind: true}
	entries := d.code.operator.Sections * d.code.operator.SectionSize
	if d.needsVariances() {
		return d.solveAtGuesses(ctx, blind)
	}
	if !d.detector.hasChecks() || 2*d.code.ChannelUses() <= entries {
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

// solveAtGuesses is solveBlind for a detector that cannot learn the noise.
func (d *Decoder) solveAtGuesses(ctx context.Context, blind reception) (a attempt) {
	if noise, known := d.stage.Converter.NoiseOf(blind.samples); known {
		kernel.Fill(d.buffer.Variances(), float32(noise))
		return d.solveGuessed(ctx, blind, max(noise, d.bearableNoise()/16))
	}
	for _, share := range [...]float64{0.8, 0.3} {
		kernel.Fill(d.buffer.Variances(), float32(share*d.bearableNoise()))
		a = d.solveGuessed(ctx, blind, share*d.bearableNoise()).after(a)
		if a.Stop == decoder.Converged || a.Stop == decoder.Cancelled {
			break
		}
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
