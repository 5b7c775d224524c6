package receiver

import (
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/kernel"
)

// scores reads a likelihood as the Gaussian noise that would give the same g and d.
type scores struct{ g, d []float32 }

func (s *scores) ask(likelihood decoder.Likelihood, mean []float32, variance float64) {
	s.g, s.d = resized(s.g, len(mean)), resized(s.d, len(mean))
	likelihood(s.g, s.d, mean, variance, 0)
}

// equivalent returns samples mean + g/d of the variance 1/d − variance, until the next call.
func (s *scores) equivalent(likelihood decoder.Likelihood, mean []float32, variance float64) Gaussian {
	s.ask(likelihood, mean, variance)
	for i, d := range s.d {
		if d > 1/harq.Erased {
			s.g[i], s.d[i] = mean[i]+s.g[i]/d, max(1/d-float32(variance), 0)
		} else {
			s.g[i], s.d[i] = 0, harq.Erased
		}
	}
	return Gaussian{Samples: s.g, Variances: s.d}
}

func resized(x []float32, n int) []float32 {
	if cap(x) < n {
		return kernel.Floats(n)
	}
	return x[:n]
}

// userLikelihood is a frame that only its scores describe.
type userLikelihood struct {
	code       *traits
	likelihood decoder.Likelihood
	scores     scores
	// origin is the codeword from which misfits count, and empty before the first.
	origin, point []float32
}

func (o *userLikelihood) start(likelihood decoder.Likelihood) {
	o.likelihood, o.origin = likelihood, o.origin[:0]
}

func (o *userLikelihood) Evidence() Evidence { return Evidence{Likelihood: o.likelihood} }

func (*userLikelihood) Learn(Attempt) bool { return false }

// blur is the variance at which the likelihood of one codeword is asked for. It must be above 0.
func (o *userLikelihood) blur() float64 { return o.code.bearableNoise() / 16 }

// Fit has only an equivalent Gaussian to go by, which is too little to overrule the checks.
func (o *userLikelihood) Fit(codeword []float32) Fit {
	equivalent := o.scores.equivalent(o.likelihood, codeword, o.blur())
	for i := range equivalent.Variances {
		equivalent.Variances[i] += float32(o.blur())
	}
	f := compare(equivalent, codeword)
	f.Explains, f.Plausible = true, f.withinNoise() && f.isCodeword(o.code.MessageBits-adoptMargin)
	return f
}

// Misfit integrates g, the gradient of the log-likelihood, along the line from the origin. Two
// Gauss-Legendre points make that exact for any Gaussian noise.
func (o *userLikelihood) Misfit(codeword []float32) (misfit float64) {
	if len(o.origin) == 0 {
		o.origin = append(o.origin, codeword...)
	}
	o.point = resized(o.point, len(codeword))
	direction := codeword
	kernel.Combine(direction, codeword, o.origin, o.origin, 1, -1, 0)
	for _, side := range [...]float64{-1, 1} {
		kernel.Combine(o.point, o.origin, direction, direction, 1, float32(0.5+side/math.Sqrt(12)), 0)
		o.scores.ask(o.likelihood, o.point, o.blur())
		misfit -= kernel.Dot(o.scores.g, direction) / 2
	}
	return misfit
}
