package receiver

import (
	"math"

	"github.com/sparcsim/sparc/decoder"
)

// unknownGain is a frame of an unknown noise and gain. It is decoded blind at one guess of the gain
// after another.
type unknownGain struct {
	blind
	given []float32
	power float64
	// guess is the gain that is being tried, and next counts the guesses that have been made.
	guess float64
	next  int
	// best is the guess that has left the least of the samples.
	best, least float64
	// refined says that the guess came from an attempt's own fit, and final that it is the best one again.
	refined, final bool
}

// start takes the samples, their mean square, and room for them at unit gain.
func (o *unknownGain) start(given []float32, power float64, scaled []float32) {
	*o = unknownGain{blind: blind{code: o.code, samples: scaled}, given: given, power: power, least: math.Inf(1)}
	o.tryNext()
}

func (o *unknownGain) try(guess float64) {
	o.guess = guess
	for i, y := range o.given {
		o.samples[i] = float32(float64(y) / guess)
	}
	o.blind.start(o.samples)
}

// step is the ratio of neighbouring guesses, as a logarithm.
func (o *unknownGain) step() float64 { return gainStep * math.Sqrt(o.code.bearableNoise()) }

// guesses reaches 2.5 standard deviations of a codeword's own amplitude, which is about 0.6/√M.
// Only short frames of a high rate need more than the first four.
func (o *unknownGain) guesses() int {
	return 4 + 4*int(1.5/math.Sqrt(float64(len(o.given)))/o.step()+0.5)
}

// tryNext guesses with either sign in turn: for the most noise, for a quiet frame, and then ever more
// steps above and below the first. The power is gain²·(1 + noise). If the true noise is less than the
// guess, the error in the gain adds less than the difference.
func (o *unknownGain) tryNext() {
	i, share := o.next, 1.0
	if i/2 == 1 {
		share = quietShare
	}
	sign, side := float64(1-i%2*2), float64(1-i/2%2*2)
	size := math.Sqrt(o.power/(1+share*o.code.bearableNoise())) * math.Exp(side*float64(i/4)*o.step())
	o.try(sign * size)
	if o.guessed {
		o.noise *= share
	}
	o.next, o.refined = i+1, false
}

// Fit gives the noise at the codeword's own gain.
func (o *unknownGain) Fit(codeword []float32) Fit {
	f := o.blind.Fit(codeword)
	f.Explains = f.Explains && f.beyondChance(o.code.MessageBits)
	if f.Explains {
		f.Noise = max(f.received/(f.gain()*f.gain()*f.codeword)-1, 0) * f.power(f.codeword)
	}
	return f
}

// Misfit takes the likeliest noise and gain for each codeword.
func (o *unknownGain) Misfit(codeword []float32) float64 {
	f := compare(Gaussian{Samples: o.samples}, codeword)
	return float64(f.samples) / 2 * math.Log(max(f.unexplained(), 0)+leastNoise)
}

func (o *unknownGain) Learn(a Attempt) bool {
	const sureMargin = 16 // bits, beyond which no other gain will do better
	bits := o.code.MessageBits
	if o.final || a.Stop == decoder.Converged && a.beyondChance(bits+sureMargin) {
		return false
	}
	found := a.Decided && a.isCodeword(bits)
	miss := a.unexplained()
	// A quiet frame of a low rate decodes at a gain that is far off.
	farOff := !found && a.gain() > 1.15 && miss < math.Exp2(-2*o.code.rate())
	if !found {
		miss = 1 + a.Uncertainty // any codeword is better, and a wrong sign leaves more doubt
	}
	if miss < o.least {
		o.best, o.least = o.guess, miss
	}
	switch {
	case farOff && !o.refined:
		o.try(o.guess * a.gain())
		o.refined = true
	case o.next < o.guesses():
		o.tryNext()
	case o.best != o.guess && o.best != 0:
		o.try(o.best)
		o.final = true
	default:
		return false
	}
	return true
}
