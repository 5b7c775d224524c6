package codec

import (
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Posteriors writes the probability that section l holds symbol s to
// dst[l<<SymbolBits + s]. It costs at most one more iteration. It panics unless dst
// holds Sections<<SymbolBits values.
func (d *Decoder) Posteriors(dst []float32) {
	width := d.code.SymbolBits()
	mustHold("posteriors", len(dst), d.code.Sections()<<width)
	d.eachPosterior(func(l int, p []float32) { copy(dst[l<<width:], p) })
}

// LLRs writes ln(P(bit = 0)/P(bit = 1)) for each bit of the message, so a positive
// value means 0. They are finite, and saturate between 18 and 35. It panics unless
// dst holds MessageBits values.
func (d *Decoder) LLRs(dst []float32) {
	mustHold("LLRs", len(dst), d.code.MessageBits())
	d.eachPosterior(func(_ int, p []float32) {
		for ; len(p) > 1 && len(dst) > 0; p, dst = p[:len(p)/2], dst[1:] { // read the top bit, then sum it out
			var zero, one float64
			for i, upper := range p[len(p)/2:] {
				zero, one = zero+float64(p[i]), one+float64(upper)
				p[i] += upper
			}
			dst[0] = float32(math.Log(zero / one))
		}
	})
}

// eachPosterior visits each section's posterior, by symbol, in a scratch slice.
// No probability is below 2^−50 of the largest.
func (d *Decoder) eachPosterior(visit func(section int, p []float32)) {
	if d.soft == nil {
		d.soft = kernel.Floats(1 << d.code.SymbolBits())
	}
	if d.code.outer != nil {
		for l := range d.code.Sections() {
			d.joint.Posterior(d.soft, l)
			visit(l, d.soft)
		}
		return
	}
	size, l := d.operator.SectionSize, 0
	d.solver.Observe(func(o decoder.Observation) {
		kernel.Combine(o.Field, o.Estimate, o.Field, o.Field, 1, float32(o.Step), 0)
		amplitudes := d.operator.Amplitudes(o.Column)
		for i, amplitude := range amplitudes {
			if amplitude == 0 {
				continue
			}
			for symbol := range d.soft {
				d.soft[symbol] = d.code.alphabet.Projection(o.Field[i*size:][:size], uint32(symbol)^d.code.masks[l])
			}
			kernel.Softmax{Size: len(d.soft), Amplitudes: unitAmplitude, XGain: amplitude / float32(o.Variance)}.Apply(d.soft, d.soft, d.soft)
			visit(l, d.soft)
			l++
		}
	})
}

var unitAmplitude = []float32{1}
