package codec

import (
	"context"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/receiver"
)

// codebook turns symbols into samples. A plain SPARC and a code with checks each have one.
// It is immutable.
type codebook interface {
	encode(dst []float32, m message)
	newDetector(config decoder.Config) (detector, error)
}

// detector estimates the symbols of one codebook, for one goroutine. It owns a denoiser and
// the rule for when to stop. The receiver judges what it finds.
type detector interface {
	// bind switches to a codebook of the same kind and layout.
	bind(book codebook)
	// These are the methods of receiver.Detector that do not depend on the CRC.
	Run(ctx context.Context, p receiver.Pass) decoder.Result
	Codeword(dst []float32)
	Entries() int
	Graph() receiver.Graph

	// decide writes the likeliest symbols.
	decide(symbols []uint32)
	// writeSoft gives the writer the posterior of each symbol in turn.
	writeSoft(w *softWriter, r *receiver.Receiver)
	// extrinsic writes the prediction of each sample from all the others.
	extrinsic(mean, variance []float32)
	// blockErrors adds the errors of each block column, given the symbols that were sent.
	blockErrors(mse []float64, wrong []int, sent message)
}

// rounds is a decoder's detectors, as the receiver takes them.
type rounds struct {
	code   *Code
	config decoder.Config
	// all has one for each number of rounds, once it has been needed. detector is the one that was last asked for.
	all []detector
	detector
	payload payload
}

// Detector implements receiver.Scheme.
func (r *rounds) Detector(count int) (_ receiver.Detector, err error) {
	if r.all[count-1] == nil {
		r.all[count-1], err = r.code.books[count-1].newDetector(r.config)
		if err != nil {
			return nil, err
		}
	}
	r.detector = r.all[count-1]
	return r, nil
}

// CRCHolds implements receiver.Detector.
func (r *rounds) CRCHolds() bool {
	if r.code.check.Bits == 0 {
		return true
	}
	r.payload.prepare(r.code)
	r.decide(r.payload.symbols)
	splitSymbols(r.payload.bits, r.payload.symbols, r.code.SymbolBits())
	return r.code.check.Holds(r.payload.bits)
}

// problem returns the solver's view of a pass.
func problem(
	pass receiver.Pass,
	operator *coupling.Operator,
	denoiser decoder.Denoiser,
	rule *decoder.StopRule,
) decoder.Problem {
	p := decoder.Problem{Operator: operator, Denoiser: denoiser, Rule: rule}
	p.Samples, p.NoiseVariance, p.NoiseVariances = pass.Samples, pass.Noise, pass.Variances
	p.Likelihood, p.Resume, p.MaxIterations = pass.Likelihood, pass.Resume, pass.MaxIterations
	p.Damping, p.Sharpening = pass.Damping, pass.Sharpening
	if pass.LearnsNoise {
		p.Variances, p.NoiseVariance = decoder.LearnedNoise, 0
	}
	return p
}

// tornSection is the posterior variance, and the doubt, of one section that is torn between two
// symbols. Without checks, a frame with more is Stalled.
const tornSection = 0.5
