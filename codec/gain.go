package codec

import (
	"context"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/harq"
)

// DecodeUnknownGain is DecodeBlind for samples that are a codeword times an unknown gain,
// of either sign, plus noise. It also returns that gain, and the result has the noise variance
// at unit gain. A frame that fails costs five to ten decodings, and more if it is short and of a
// high rate. Near its limit, such a frame can be right and yet Stalled, since pure noise could fit as well.
//
// The negative of each codeword is one too if the sections have signs and no outer code, or
// a binary one whose rows all have even weight. The gain is then taken to be positive.
func (d *Decoder) DecodeUnknownGain(
	ctx context.Context, samples []float32,
) (result decoder.Result, gain float64, err error) {
	rounds, err := harq.Rounds(d.code.ends, "samples", len(samples))
	if err == nil {
		err = d.selectRounds(rounds)
	}
	if err != nil {
		return result, 0, err
	}
	power := 0.0
	for i, y := range samples {
		power += float64(y) * float64(y) / float64(len(samples))
		if !(power <= math.MaxFloat64) {
			return result, 0, fmt.Errorf("sample %d is %v; samples must be finite", i, y)
		}
	}
	search := gainSearch{Decoder: d, given: samples}
	search.run(ctx, max(power, 1e-80))
	return search.last.Result, search.gain, ctx.Err()
}

// gainSearch decodes a frame at one guess of its gain after another.
type gainSearch struct {
	*Decoder
	given []float32
	last  attempt
	gain  float64 // the one that fits the last attempt best
}

func (s *gainSearch) run(ctx context.Context, power float64) {
	var best, guess float64
	least := math.Inf(1)
	for i := range s.guesses() {
		guess = s.guessGain(i, power)
		s.settle(ctx, guess)
		miss := s.last.unexplained()
		switch {
		case s.last.Stop == decoder.Cancelled:
			return
		case s.last.Stop != decoder.Converged:
			miss++ // any codeword is better
		case s.last.beyondChance(s.code.MessageBits() + 16): // no other gain will do better
			return
		}
		if miss < least {
			best, least = guess, miss
		}
	}
	if best != guess && best != 0 {
		s.settle(ctx, best)
	}
	if s.last.Stop == decoder.Converged && !s.last.beyondChance(s.code.MessageBits()) {
		s.last.Stop = decoder.Stalled
	}
}

// settle tries a guess. A quiet frame of a low rate decodes at a gain that is far off, and is
// then tried again at its own.
func (s *gainSearch) settle(ctx context.Context, guess float64) {
	s.tryGain(ctx, guess)
	explained := s.last.unexplained() < math.Exp2(-2*s.rate())
	if s.last.Stop != decoder.Converged && s.gain/guess > 1.15 && explained {
		s.tryGain(ctx, s.gain)
	}
}

func (s *gainSearch) tryGain(ctx context.Context, guess float64) {
	scaled := s.fitted[:len(s.given)]
	for i, y := range s.given {
		scaled[i] = float32(float64(y) / guess)
	}
	_ = s.buffer.Start(scaled, 0) // the length is right, and the power about 1
	a := s.solveBlind(ctx, s.buffer.Samples).after(s.last)
	if a.Stop == decoder.Converged {
		a.NoiseVariance = max(a.received/(a.gain()*a.gain()*a.codeword)-1, 0) * a.power(a.codeword)
	}
	s.last, s.gain = a, guess*a.gain()
	s.keepFrame(reception{samples: s.buffer.Samples}, a.power(a.residual))
}

// gainStep is the ratio of neighbouring guesses, as a logarithm. An error of half a step adds
// 4% to the noise.
func (d *Decoder) gainStep() float64 { return 0.4 * math.Sqrt(d.bearableNoise()) }

// guesses reaches 2.5 standard deviations of a codeword's own amplitude, which is about 0.6/√M.
// Only short frames of a high rate need more than the first four.
func (d *Decoder) guesses() int {
	return 4 + 4*int(1.5/math.Sqrt(float64(d.channelUses()))/d.gainStep()+0.5)
}

// guessGain returns guess i, with either sign in turn: for the most noise, for a third of it,
// and then ever more steps above and below the first. The power is gain²·(1 + noise). If the true
// noise is less than the guess, the error in the gain adds less than the difference.
func (d *Decoder) guessGain(i int, power float64) float64 {
	sign, side, noise := float64(1-i%2*2), float64(1-i/2%2*2), d.bearableNoise()
	if i/2 == 1 {
		noise /= 3
	}
	return sign * math.Sqrt(power/(1+noise)) * math.Exp(side*float64(i/4)*d.gainStep())
}
