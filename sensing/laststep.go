package sensing

import (
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/sensing/internal/prior"
)

// White grain in a signal and noise on its measurements give the same y, but not the same
// error. Let the rows see a share α of the residual's variance φ, and let a share h of φ be
// white. A last step of length c then leaves, in units of φ,
//
//	1 − α + α·(1 − c)²         if that is grain,
//	and h·(2αc − 1) more       if it is noise.

const (
	// claimTolerance is how far the claim may lie from either error: 2.4 dB.
	claimTolerance = 1.75
	// leastClaim is the share of the error with grain that the claim keeps.
	leastClaim = 0.7
)

// lastStep returns the longest last step whose two errors one claim can cover, and that claim.
func lastStep(alpha, white float64) (step, claim float64) {
	for step = 1; ; step -= 0.01 {
		grain := 1 - alpha + alpha*(1-step)*(1-step)
		noise := grain + white*(2*alpha*step-1)
		if noise <= claimTolerance*claimTolerance*grain {
			return step, min(max(grain, noise/claimTolerance), max(noise*claimTolerance, leastClaim*grain))
		}
	}
}

// whiteShare returns the most of the residual that a noise which was not given can be.
func (g *priorAdapter) whiteShare(o decoder.Observation) float64 {
	average, hasBands := g.priors[0].(*prior.Average)
	e := o.Step - o.Variance
	if !hasBands || g.options.knows(KnownNoise) || g.whitened != nil || e < g.allowedError(g.rounding) {
		return 0
	}
	if 2*e < o.Step && (g.options.Basis != Wavelet || len(g.x) < 1<<14) { // too rough a bound to lower a claim
		return 0
	}
	floor := average.Floor(g.gather(o).x, o.Variance)
	return min(max((floor-1)*o.Variance/e, 0), 1)
}
