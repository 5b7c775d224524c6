package codec

import (
	"context"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/decoder"
)

// DecodeUnknownGain is DecodeBlind for samples that are a codeword times an unknown gain,
// of either sign, plus noise. It also returns that gain, and the result has the noise variance
// at unit gain. A frame that fails costs five to ten decodings, and more if it is short and of a
// high rate. Near its limit, such a frame can be right and yet Stalled, since pure noise could fit as well.
//
// The negative of each codeword is one too if the sections have signs and no outer code, or
// a binary one whose rows all have even weight. The gain is then taken to be positive.
func (d *Decoder) DecodeUnknownGain(ctx context.Context, samples []float32) (result decoder.Result, gain float64, err error) {
	if err := checkLength("samples", len(samples), len(d.scaled)); err != nil {
		return result, 0, err
	}
	power := 0.0
	for i, y := range samples {
		if power += float64(y) * float64(y) / float64(len(samples)); !(power <= math.MaxFloat64) {
			return result, 0, fmt.Errorf("sample %d is %v; samples must be finite", i, y)
		}
	}
	// try takes the power to be gain²·(1 + noise). If the true noise is less than that, the
	// error in the gain adds less than the difference, so the code's own limit is a safe guess.
	iterations, updates := 0, 0
	var f fit
	try := func(guess float64) (unexplained float64) {
		for i, y := range samples {
			d.scaled[i] = float32(float64(y) / guess)
		}
		result, f = d.attemptBlind(ctx, decoder.Problem{Samples: d.scaled, Variances: decoder.LearnedNoise})
		iterations, updates, gain = iterations+result.Iterations, updates+result.Updates, guess*f.gain()
		result.Iterations, result.Updates = iterations, updates
		if result.Stop == decoder.Converged {
			result.NoiseVariance = max(f.received/(f.gain()*f.gain()*f.codeword)-1, 0) * f.power(f.codeword)
		}
		return f.unexplained()
	}
	// A quiet frame of a low rate decodes at a gain that is far off, and is then tried at its own.
	settle := func(guess float64) float64 {
		unexplained := try(guess)
		if result.Stop != decoder.Converged && gain/guess > 1.15 && unexplained < math.Exp2(-2*d.code.Rate()) {
			return try(gain)
		}
		return unexplained
	}
	best, last, least := 0.0, 0.0, math.Inf(1)
	for i := range d.guesses() {
		last = d.guessGain(i, max(power, 1e-80))
		miss := settle(last)
		switch {
		case result.Stop == decoder.Cancelled:
			return result, gain, ctx.Err()
		case result.Stop != decoder.Converged:
			miss++ // any codeword is better
		case f.beyondChance(d.code.MessageBits() + 16): // no other gain will do better
			return result, gain, nil
		}
		if miss < least {
			best, least = last, miss
		}
	}
	if best != last && best != 0 {
		settle(best)
	}
	if result.Stop == decoder.Converged && !f.beyondChance(d.code.MessageBits()) {
		result.Stop = decoder.Stalled
	}
	return result, gain, ctx.Err()
}

// gainStep is the ratio of neighbouring guesses, as a logarithm. An error of half a step adds
// 4% to the noise.
func (d *Decoder) gainStep() float64 { return 0.4 * math.Sqrt(d.guessedNoise()) }

// guesses reaches 2.5 standard deviations of a codeword's own amplitude, which is about 0.6/√M.
// Only short frames of a high rate need more than the first four.
func (d *Decoder) guesses() int {
	return 4 + 4*int(1.5/math.Sqrt(float64(len(d.scaled)))/d.gainStep()+0.5)
}

// guessGain returns guess i, with either sign in turn: for the most noise, for a third of it,
// and then ever more steps above and below the first.
func (d *Decoder) guessGain(i int, power float64) float64 {
	sign, side, noise := float64(1-i%2*2), float64(1-i/2%2*2), d.guessedNoise()
	if i/2 == 1 {
		noise /= 3
	}
	return sign * math.Sqrt(power/(1+noise)) * math.Exp(side*float64(i/4)*d.gainStep())
}

// attemptBlind is attempt for an unknown noise. With nearly a row for each entry, the residual
// cannot tell the noise from the estimate's own error, and a learned noise drifts away. So a
// code with checks is first tried at the most noise that it bears.
func (d *Decoder) attemptBlind(ctx context.Context, given decoder.Problem) (decoder.Result, fit) {
	entries := d.code.operator.Sections * d.code.operator.SectionSize
	if d.problem.Finished == nil || 2*len(given.Samples) <= entries {
		return d.attempt(ctx, given)
	}
	first, f := d.attempt(ctx, decoder.Problem{Samples: given.Samples, NoiseVariance: d.guessedNoise()})
	if first.Stop == decoder.Converged {
		first.NoiseVariance, f.noiseRatio = f.power(f.residual), 1 // the caller stated no noise
		return first, f
	}
	result, f := d.attempt(ctx, given)
	result.Iterations, result.Updates = result.Iterations+first.Iterations, result.Updates+first.Updates
	return result, f
}

// guessedNoise is about the most that the code bears: 1 dB less than capacity would with an
// outer code, and 3 dB less without.
func (d *Decoder) guessedNoise() float64 {
	limit := 1 / math.Expm1(2*math.Ln2*d.code.Rate())
	if d.problem.Finished != nil {
		return limit / 1.25
	}
	return limit / 2
}
