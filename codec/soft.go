package codec

import (
	"math"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Posteriors writes the probability that section l holds symbol s to
// dst[l<<SymbolBits + s]. It costs at most one more iteration, or with an outer code about as much
// as a frame. It panics unless dst holds Sections<<SymbolBits values.
func (d *Decoder) Posteriors(dst []float32) {
	mustHold("posteriors", len(dst), d.rounds.code.Sections()<<d.rounds.code.SymbolBits())
	d.writeSoft(dst, nil)
}

// LLRs writes ln(P(bit = 0)/P(bit = 1)) for each bit of the message, so a positive
// value means 0. They are finite, and saturate between 18 and 35. The wrong bits that they predict
// are within about a factor of 2 of the true ones, in frames that fail too. It panics unless
// dst holds MessageBits values.
func (d *Decoder) LLRs(dst []float32) {
	mustHold("LLRs", len(dst), d.rounds.code.MessageBits())
	d.writeSoft(nil, dst)
}

func (d *Decoder) writeSoft(posteriors, llrs []float32) {
	if d.soft.p == nil {
		d.soft.p = kernel.Floats(1 << d.rounds.code.SymbolBits())
	}
	d.soft.posteriors, d.soft.llrs = posteriors, llrs
	d.rounds.writeSoft(&d.soft, d.receiver)
}

// softWriter turns the posterior of one symbol after another into what the caller asked for.
type softWriter struct {
	// p is filled by the detector. No probability in it is below 2^−50 of the largest.
	p []float32
	// These hold what is still to be written.
	posteriors, llrs []float32
}

// next takes p, and uses it up.
func (w *softWriter) next() {
	w.posteriors = w.posteriors[copy(w.posteriors, w.p):]
	for p := w.p; len(p) > 1 && len(w.llrs) > 0; p = p[:len(p)/2] { // read the top bit, then sum it out
		var zero, one float64
		for i, upper := range p[len(p)/2:] {
			zero += float64(p[i])
			one += float64(upper)
			p[i] += upper
		}
		w.llrs[0] = float32(math.Log(zero / one))
		w.llrs = w.llrs[1:]
	}
}
