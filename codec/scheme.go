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
	newDetector(config decoder.Config) (detector, error)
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
	// blockErrors adds the errors of each block column, given the symbols that were sent.
	blockErrors(mse []float64, wrong []int, sent message)
}

// reception is a frame as it came in: the samples, and all that is known of their noise.
type reception struct {
	samples []float32
	// noise is the variance of every sample, unless each has its own in variances.
	noise     float64
	variances []float32
	// blind says that the noise is unknown.
	blind bool
}

// problem returns the solver's view of a reception.
func (r reception) problem(operator *coupling.Operator, denoiser decoder.Denoiser, rule *decoder.StopRule) decoder.Problem {
	p := decoder.Problem{Operator: operator, Denoiser: denoiser, Rule: rule}
	p.Samples, p.NoiseVariance, p.NoiseVariances = r.samples, r.noise, r.variances
	if r.blind {
		p.Variances = decoder.LearnedNoise
	}
	return p
}

// mixer is the linear step of a detector: an operator and its solver.
type mixer struct {
	padded bool
	// view is the codebook's operator, or for VAMP its Padded view.
	view   *coupling.Operator
	solver *decoder.Solver
}

func newMixer(operator *coupling.Operator, config decoder.Config) (m mixer, err error) {
	m.padded = config.Algorithm == decoder.VAMP
	m.setOperator(operator)
	m.solver, err = decoder.New(m.view.Layout, config)
	return m, err
}

func (m *mixer) setOperator(operator *coupling.Operator) {
	m.view = operator
	if m.padded {
		m.view = operator.Padded()
	}
}

// tornSection is the posterior variance, and the doubt, of one section that is torn between two
// symbols. Without checks, a frame with more is Stalled.
const tornSection = 0.5
