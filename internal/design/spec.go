// Package design reads the --design flag, and keeps its meaning in files.
package design

import (
	"encoding/json"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
)

// Spec is a design that can be stored as JSON. The zero Spec is the full design.
type Spec struct{ design coupling.Design }

// Of wraps a design.
func Of(design coupling.Design) Spec { return Spec{design} }

// Parse reads the text of a --design flag.
func Parse(text string) (Spec, error) {
	design, err := coupling.Parse(text)
	return Spec{design}, err
}

// At returns the design for a channel.
func (s Spec) At(channel.SNR) coupling.Design {
	if s.design == nil {
		return coupling.Full{}
	}
	return s.design
}

func (s Spec) String() string { return s.At(0).String() }

// MarshalJSON writes a named design as text, with every key.
func (s Spec) MarshalJSON() ([]byte, error) { return json.Marshal(s.String()) }
