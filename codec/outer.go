package codec

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/outer"
	"github.com/sparcsim/sparc/internal/coding/receiver"
)

// outerCode is a SPARC whose sections hold the symbols of an LDPC codeword. Sections of one entry
// are of this kind even without checks.
type outerCode struct {
	*outer.Code
	width int // the bits in a symbol
}

func (c *outerCode) withValues(m message, use func(values []byte)) {
	c.WithValues(func(symbols []byte) { unpack(symbols, m, 0, c.width) }, use)
}

func (c *outerCode) encode(dst []float32, m message) {
	c.withValues(m, func(values []byte) { c.Modulate(dst, values) })
}

func (c *outerCode) newDetector(config decoder.Config) (detector, error) {
	m, err := newMixer(c.Operator(), config)
	if err != nil {
		return nil, err
	}
	d := &outerDetector{sortedMixer: sortedMixer{mixer: m}, rule: decoder.StopRule{Doubt: math.Inf(1)}}
	d.bind(c)
	if c.HasChecks() {
		d.rule.Finished, d.rule.Iterative = d.finished, true
	}
	return d, nil
}

// outerDetector runs belief propagation inside the denoiser, and stops when the checks hold.
type outerDetector struct {
	checker
	sortedMixer
	rule decoder.StopRule
	// unconfirmed says that the checks held in the last iteration, and that one more is to confirm them.
	unconfirmed bool
}

// confirmedDoubt returns the doubt above which a frame whose checks hold takes one more iteration.
//
// Where two codewords are close, the decisions can pass through the wrong one on their way. In a short frame
// the checks also hold while much of the other sections' interference is left. A very long frame has
// few close codewords, and always some doubt.
func confirmedDoubt(sections int) float64 {
	switch {
	case sections <= 512:
		return 0.1
	case sections <= 1<<14:
		return 0.5
	}
	return math.Inf(1)
}

func (d *outerDetector) finished() bool {
	holds := d.denoiser.Finished()
	doubtful := holds && d.denoiser.Doubt() > confirmedDoubt(d.Operator().Sections)
	d.unconfirmed = doubtful && !d.unconfirmed
	return holds && !d.unconfirmed
}

func (d *outerDetector) bind(book codebook) {
	d.outerCode = book.(*outerCode)
	d.setOperator(d.Operator())
	d.denoiser.Bind(d.Code, d.view)
}

func (d *outerDetector) Run(ctx context.Context, p receiver.Pass) decoder.Result {
	d.unconfirmed = false
	if !p.Resume {
		d.denoiser.Reset()
	}
	result := d.run(ctx, p, &d.denoiser, &d.rule)
	if d.unconfirmed && (result.Stop == decoder.Stalled || result.Stop == decoder.IterationLimit) {
		result.Stop = decoder.Converged // there was no iteration left to confirm it
	}
	if result.Stop == decoder.Converged && !d.HasChecks() && d.denoiser.Doubt() > tornSection {
		result.Stop = decoder.Stalled
	}
	return result
}

// checker reads the beliefs of an outer code, whether its sections were mixed or not.
type checker struct {
	*outerCode
	denoiser outer.Denoiser
	// odds is scratch for those of each change to each symbol.
	odds []float32
}

func (d *checker) Graph() receiver.Graph {
	if !d.HasChecks() {
		return nil
	}
	return &d.denoiser
}

func (d *checker) decide(symbols []uint32) { d.denoiser.Message(symbols) }

func (d *checker) Codeword(dst []float32) { d.Modulate(dst, d.denoiser.Values()) }

func (d *checker) blockErrors(mse []float64, wrong []int, sent message) {
	d.withValues(sent, func(values []byte) { d.denoiser.BlockErrors(mse, wrong, values) })
}
