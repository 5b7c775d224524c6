package codec

import (
	"context"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
)

// codebook turns symbols into samples. A plain SPARC and a code with checks each have one.
// It is immutable.
type codebook interface {
	encode(dst []float32, m message)
	// newDetector may use scratch, which has room for a codeword, but keeps nothing there.
	newDetector(config decoder.Config, scratch []float32) (detector, error)
}

// detector estimates the symbols of one codebook, for one goroutine. It owns a denoiser and
// the rule for when to stop. Decoder judges what it finds.
type detector interface {
	// bind switches to a codebook of the same kind and layout.
	bind(book codebook)
	solve(ctx context.Context, r reception) decoder.Result

	// hasChecks reports whether the code has parity checks, and checksHold whether the decisions
	// meet all that it has.
	hasChecks() bool
	checksHold() bool

	// decide writes the likeliest symbols, and codeword their samples.
	decide(symbols []uint32)
	codeword(dst []float32, r reception)
	// writeSoft gives the writer the posterior of each symbol in turn.
	writeSoft(w *softWriter, r reception)
	// extrinsic writes the prediction of each sample from all the others.
	extrinsic(mean, variance []float32)
	// findNeighbour moves the decisions to the likeliest of so many other codewords that accept
	// allows, and reports whether there was one.
	findNeighbour(count int, accept acceptor) bool
	// searchCodewords looks for the codeword that fits the samples best. swapClosest exchanges the
	// decisions with it, and reports whether one was found.
	searchCodewords(ctx context.Context, r reception, l listing) (iterations int)
	swapClosest() bool
	// blockErrors adds the errors of each block column, given the symbols that were sent.
	blockErrors(mse []float64, wrong []int, sent message)
}

// acceptor judges the detector's present decisions.
type acceptor interface{ acceptable() bool }

// reception is a frame as it came in: the samples, and all that is known of their noise.
type reception struct {
	samples []float32
	// noise is the variance of every sample, unless each has its own in variances.
	noise     float64
	variances []float32
	// blind says that the noise is unknown.
	blind bool
	// likelihood, if set, is what the linear step uses in place of all that.
	likelihood decoder.Likelihood
	// stated has the true variances, where the others are only assumed. They set a converter's steps.
	stated []float32
	// resume goes on from the last frame's state.
	resume bool
	// converged is the verdict, once there is one.
	converged bool
}

// problem returns the solver's view of a reception.
func (r reception) problem(
	operator *coupling.Operator,
	denoiser decoder.Denoiser,
	rule *decoder.StopRule,
) decoder.Problem {
	p := decoder.Problem{Operator: operator, Denoiser: denoiser, Rule: rule}
	p.Samples, p.NoiseVariance, p.NoiseVariances = r.samples, r.noise, r.variances
	p.Likelihood, p.Resume = r.likelihood, r.resume
	if r.blind {
		p.Variances = decoder.LearnedNoise
	}
	return p
}

// tornSection is the posterior variance, and the doubt, of one section that is torn between two
// symbols. Without checks, a frame with more is Stalled.
const tornSection = 0.5
