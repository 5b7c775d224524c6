package receiver

import (
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/frontend"
)

// blind is a frame of unit gain and an unknown noise.
type blind struct {
	code    *traits
	samples []float32
	// noise is assumed, unless the solver learns it. guessed says that the samples have not shown it.
	noise           float64
	learns, guessed bool
}

// start takes the noise from the samples where they show it, and otherwise leaves it to the solver.
// But with nearly a row for each entry, the residual cannot tell the noise from the estimate's own error.
// Such a code is first tried at the noise of its waterfall.
func (o *blind) start(samples []float32) {
	c := o.code
	*o = blind{code: c, samples: samples, noise: c.waterfallNoise()}
	// A QAM that has passed no converter lies on a grid too. Its step would imply more noise than the code bears.
	if noise, shown := c.Converter.NoiseOf(samples); shown && (c.Levels == nil || noise < c.bearableNoise()) {
		o.noise = noise
		return
	}
	switch {
	case c.Levels != nil:
		o.noise = frontend.NoiseAround(c.Levels, samples, o.noise)
	case c.hasHardware() || c.checked && c.nearlySquare:
		o.guessed = true
	default:
		o.learns = true
	}
}

func (o *blind) Evidence() Evidence {
	return Evidence{Gaussian: Gaussian{Samples: o.samples, Noise: o.noise}, LearnsNoise: o.learns}
}

func (o *blind) Fit(codeword []float32) Fit {
	f, bits := compare(Gaussian{Samples: o.samples}, codeword), o.code.MessageBits
	f.Explains = f.isCodeword(bits) && (!o.code.checked || f.beyondChance(bits))
	f.Plausible = f.isCodeword(bits - adoptMargin)
	f.Noise = f.power(f.residual)
	if o.code.Converter.Active() { // the distance to a cell is no noise
		f.Noise = o.noise
	}
	return f
}

// Misfit takes the likeliest noise for each codeword.
func (o *blind) Misfit(codeword []float32) float64 {
	f := compare(Gaussian{Samples: o.samples}, codeword)
	return float64(f.samples) / 2 * math.Log(f.residual+leastNoise)
}

func (o *blind) Learn(a Attempt) bool {
	if o.learns {
		o.noise, o.learns = a.NoiseVariance, false
		if o.code.nearlySquare { // a failed attempt has not learned it
			o.noise = failedShare * o.code.waterfallNoise()
		}
	}
	if !o.guessed || a.Stop == decoder.Converged {
		return false
	}
	o.guessed = false
	if o.code.hasHardware() { // the solver cannot learn through a likelihood
		o.noise *= quietShare
	} else {
		o.learns = true
	}
	return true
}
