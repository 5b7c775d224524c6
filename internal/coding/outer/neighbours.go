package outer

import (
	"slices"

	"github.com/sparcsim/sparc/internal/coding/tanner"
)

// LogLikelihoods implements tanner.State, with what the sections last saw.
func (d *Denoiser) LogLikelihoods(dst []float32, slot int) {
	d.input.Logits(dst, d.theta, d.curvature, slot)
}

// Neighbours returns the likeliest codewords near the decisions, until the next call.
func (d *Denoiser) Neighbours(scope tanner.Scope) []tanner.Candidate {
	return d.ordered.Search(d.graph, d, scope)
}

// Belief implements tanner.State.
func (d *Denoiser) Belief(dst []float32, slot int) { d.beliefs.Belief(dst, slot) }

// Mismatch implements tanner.State.
func (d *Denoiser) Mismatch(dst []byte) { d.beliefs.Mismatch(dst) }

// Decision returns the likeliest value of a message symbol.
func (d *Denoiser) Decision(symbol int) byte {
	slot := d.message[symbol]
	return d.beliefs.Hard[slot] ^ d.masks[slot]
}

// SymbolAt returns the message symbol in a slot, if it holds one.
func (c *Code) SymbolAt(slot int32) (symbol int, found bool) {
	symbol = slices.Index(c.message, slot)
	return symbol, symbol >= 0
}

// Decisions returns the likeliest value of each slot. The caller may replace them.
func (d *Denoiser) Decisions() []byte { return d.beliefs.Hard }

// FailedChecks counts those that the decisions miss.
func (d *Denoiser) FailedChecks() int { return d.beliefs.Failed() }

// Bits returns those in a word of the outer code.
func (d *Denoiser) Bits() int { return d.graph.Columns * d.graph.Field.Bits }
