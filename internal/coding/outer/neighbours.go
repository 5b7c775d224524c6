package outer

import (
	"slices"

	"github.com/sparcsim/sparc/internal/coding/tanner"
)

// LogLikelihood implements tanner.Channel, with what the sections last saw.
func (d *Denoiser) LogLikelihood(slot int, value byte) float32 {
	return d.input.Logit(d.theta, d.curvature, slot, value)
}

// Neighbours returns the likeliest codewords near the decisions, until the next call.
func (d *Denoiser) Neighbours(scope tanner.Scope) []tanner.Candidate {
	return d.ordered.Search(&d.beliefs, d, scope)
}

// Toggle changes the decisions. A second call changes them back.
func (d *Denoiser) Toggle(changes []tanner.Change) {
	for _, change := range changes {
		d.beliefs.Hard[change.Slot] ^= change.Value
	}
}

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
