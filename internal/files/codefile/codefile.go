// Package codefile reads and writes the description of a code (docs/formats.md).
package codefile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/files/design"
)

// Version 1 stands for version 1 of the codebook and of the framing. Version 2 adds the
// outer code, sections of one entry, the orthogonal matrix and the message bits.
var header = jsonfile.Header{Format: "sparc-code", Version: 2}

// Family is the part of a code that no sweep changes.
type Family struct {
	Design    design.Spec        `json:"design"`
	Transform coupling.Transform `json:"matrix"`
	Modes     coupling.Modes     `json:"modes"`
	Complex   bool               `json:"complex"`
	PSK       int                `json:"psk"`
	Seed      uint64             `json:"seed"`
	Outer     Outer              `json:"outer,omitzero"`
	PAM       int                `json:"pam,omitempty"`
	Bend      float64            `json:"bend,omitempty"`
	// TunedFor, if set, leaves the section and the outer code to that table.
	TunedFor string `json:"tuned_for,omitempty"`
}

// Code is all that the two ends of a link must share.
type Code struct {
	Sections    int     `json:"sections"`
	SectionSize int     `json:"section_size"`
	Rate        float64 `json:"rate"`
	// MessageBits, if not 0, sets the size, and Sections follows from it.
	MessageBits int `json:"message_bits,omitempty"`
	Family
}

// Config returns the code's configuration, with a power allocation for an snr if it has
// none of its own. The ends of a link need not agree on a channel, and give 0.
func (c Code) Config(snr channel.SNR) codec.Config {
	config := codec.Config{Sections: c.Sections, SectionSize: c.SectionSize, Rate: c.Rate, Design: c.Design.At(snr),
		Transform: c.Transform, Modes: c.Modes, Complex: c.Complex, PSK: c.PSK, Seed: c.Seed, MessageBits: c.MessageBits,
		TunedFor: c.TunedFor, Outer: c.Outer.Source, PAM: c.PAM, Bend: c.Bend, ForceHadamard: c.Outer.Source != nil}
	if c.MessageBits > 0 {
		config.Sections = 0
	}
	if c.TunedFor != "" {
		config.SectionSize = 0
	}
	return config
}

// With returns the code with the section and the outer code of a resolved configuration.
func (c Code) With(resolved codec.Config) Code {
	c.SectionSize, c.PSK, c.PAM, c.Bend, c.TunedFor = resolved.SectionSize, max(resolved.PSK, 1), resolved.PAM, resolved.Bend, ""
	c.Outer.Source, c.Transform = resolved.Outer, resolved.Transform
	return c
}

// Flags returns those that give the code's size, section and outer code.
func (c Code) Flags() string {
	text := fmt.Sprint("-L ", c.Sections)
	if c.MessageBits > 0 {
		text = fmt.Sprint("-k ", c.MessageBits)
	}
	text += fmt.Sprintf(" -R %v -B %d", c.Rate, c.SectionSize)
	if c.PSK > 1 {
		text += fmt.Sprint(" --psk ", c.PSK)
	}
	if c.PAM > 0 {
		text += fmt.Sprintf(" --pam %d --bend %v", c.PAM, c.Bend)
	}
	if c.Outer.Source != nil {
		text += fmt.Sprint(" --outer ", c.Outer)
	}
	return text
}

// The keys that each version must have. Version 2 writes even those that are empty, so that a
// lost one shows.
var (
	firstKeys  = []string{"sections", "section_size", "rate", "design", "matrix", "modes", "complex", "psk", "seed"}
	secondKeys = []string{"message_bits", "outer", "pam", "bend"}
)

type firstFile struct {
	jsonfile.Header
	Code
}

type secondFile struct {
	jsonfile.Header
	Code
	MessageBits int     `json:"message_bits"`
	PAM         int     `json:"pam"`
	Bend        float64 `json:"bend"`
	Outer       Outer   `json:"outer"`
}

// Load reads and checks a code file.
func Load(path string) (Code, error) {
	text, err := jsonfile.ReadText(path)
	if err != nil {
		return Code{}, err
	}
	code, err := parse(text)
	if err != nil {
		return Code{}, fmt.Errorf("%s: %v", path, err)
	}
	return code, nil
}

func parse(text []byte) (Code, error) {
	file, err := jsonfile.Decode[firstFile](text, header, false)
	if err != nil {
		return Code{}, err
	}
	keys := firstKeys
	if file.Version > 1 {
		keys = slices.Concat(firstKeys, secondKeys)
	}
	if err := jsonfile.Require(text, keys...); err != nil {
		return Code{}, err
	}
	layout, err := file.Config(0).Layout()
	switch {
	case err != nil:
		return Code{}, err
	case file.TunedFor != "" || file.SectionSize == 0:
		return Code{}, errors.New("it must state its section and outer code, and leave nothing to a table")
	case layout.Sections != file.Sections:
		return Code{}, fmt.Errorf("it contradicts itself: its message bits and outer code make %d sections, not %d", layout.Sections, file.Sections)
	}
	return file.Code, nil
}

// Save writes a code file, in version 1 if that can hold it, so that any release reads it.
func (c Code) Save(path string) error {
	if c.MessageBits == 0 && c.Outer.Source == nil && c.SectionSize > 1 && c.Transform != coupling.Orthogonal {
		return jsonfile.Write(path, firstFile{jsonfile.Header{Format: header.Format, Version: 1}, c})
	}
	return jsonfile.Write(path, secondFile{header, c, c.MessageBits, c.PAM, c.Bend, c.Outer})
}
