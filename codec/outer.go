package codec

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/outer"
)

// outerCode is a SPARC whose sections hold the symbols of an LDPC codeword. Sections of one entry
// are of this kind even without checks.
type outerCode struct {
	*outer.Code
	operator *coupling.Operator
	width    int // the bits in a symbol
}

func (c *outerCode) withValues(m message, use func(values []byte)) {
	c.WithValues(func(symbols []byte) { unpack(symbols, m, 0, c.width) }, use)
}

func (c *outerCode) encode(dst []float32, m message) {
	c.withValues(m, func(values []byte) { c.Modulate(dst, values) })
}

func (c *outerCode) newDetector(config decoder.Config) (detector, error) {
	m, err := newMixer(c.operator, config)
	if err != nil {
		return nil, err
	}
	d := &outerDetector{mixer: m, rule: decoder.StopRule{Doubt: math.Inf(1)}}
	d.bind(c)
	if c.HasChecks() {
		d.rule.Finished, d.rule.Iterative = d.denoiser.Finished, true
	}
	return d, nil
}

// outerDetector runs belief propagation inside the denoiser, and stops when the checks hold.
type outerDetector struct {
	*outerCode
	mixer
	denoiser outer.Denoiser
	rule     decoder.StopRule
	// Scratch for weighing neighbours: their samples, and the odds of each change to each symbol.
	trial, odds []float32
}

func (d *outerDetector) bind(book codebook) {
	d.outerCode = book.(*outerCode)
	d.setOperator(d.operator)
	d.denoiser.Bind(d.Code, d.view)
}

func (d *outerDetector) solve(ctx context.Context, r reception) decoder.Result {
	d.denoiser.Reset()
	result := d.solver.Solve(ctx, r.problem(d.view, &d.denoiser, &d.rule))
	if result.Stop == decoder.Converged && !d.HasChecks() && d.denoiser.Doubt() > tornSection {
		result.Stop = decoder.Stalled
	}
	return result
}

func (d *outerDetector) hasChecks() bool  { return d.HasChecks() }
func (d *outerDetector) checksHold() bool { return d.denoiser.Satisfied() }

func (d *outerDetector) decide(symbols []uint32) { d.denoiser.Message(symbols) }

func (d *outerDetector) codeword(dst []float32, _ reception) { d.Modulate(dst, d.denoiser.Values()) }

func (d *outerDetector) blockErrors(mse []float64, wrong []int, sent message) {
	d.withValues(sent, func(values []byte) { d.denoiser.BlockErrors(mse, wrong, values) })
}
