// Package codefile reads and writes the description of a code (docs/formats.md).
package codefile

import (
	"fmt"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/nr"
)

// Version 1 stands for version 1 of the codebook and of the framing. Version 2 adds the
// outer code, sections of one entry, the orthogonal matrix and the message bits. Version 3
// adds the scheme nr, the CRC, increments, front ends and the identity matrix. Version 4 adds the gain
// before a converter.
var header = jsonfile.Header{Format: "sparc-code", Version: 4}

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
	// Table is its edition, and 0 for the first.
	Table int `json:"table,omitempty"`

	Scheme     Scheme           `json:"scheme,omitzero"`
	QAM        int              `json:"qam,omitempty"`
	RV         int              `json:"rv,omitempty"`
	CRC        int              `json:"crc,omitempty"`
	Increments codec.Increments `json:"increments,omitzero"`
	PeakDB     float64          `json:"peak_db,omitempty"`
	ADCBits    int              `json:"adc_bits,omitempty"`
	ADCGain    float64          `json:"adc_gain,omitempty"`
}

// Best stands for the best QAM or ADCGain. A code file never holds it.
const Best = codec.BestADCGain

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
	config := codec.Config{
		Sections: c.Sections, SectionSize: c.SectionSize, MessageBits: c.MessageBits, Rate: c.Rate,
		Design: c.Design.At(snr), Transform: c.Transform, Modes: c.Modes, Complex: c.Complex, Seed: c.Seed,
		PSK: c.PSK, PAM: c.PAM, Bend: c.Bend, TunedFor: c.TunedFor, Table: c.Table,
		Outer: c.Outer.Source, ForceHadamard: c.Outer.Source != nil,
		CRC: c.CRC, Increments: c.Increments, PeakDB: c.PeakDB, ADCBits: c.ADCBits, ADCGain: c.ADCGain,
	}
	if c.MessageBits > 0 {
		config.Sections = 0
	}
	if c.TunedFor != "" {
		config.SectionSize = 0
	}
	return config
}

// NRConfig returns the configuration of a code of the scheme NR.
func (c Code) NRConfig() nr.Config {
	return nr.Config{
		MessageBits: c.MessageBits, Rate: c.Rate, QAM: c.QAM, RV: c.RV, TunedFor: c.TunedFor,
		CRC: c.CRC, Increments: c.Increments, PeakDB: c.PeakDB, ADCBits: c.ADCBits, ADCGain: c.ADCGain,
	}
}

// With returns the code with the section and the outer code of a resolved configuration.
func (c Code) With(resolved codec.Config) Code {
	c.SectionSize, c.PSK, c.PAM, c.Bend = resolved.SectionSize, max(resolved.PSK, 1), resolved.PAM, resolved.Bend
	c.TunedFor, c.Table, c.ADCGain = "", 0, resolved.ADCGain
	c.Outer.Source, c.Transform = resolved.Outer, resolved.Transform
	return c
}

// Flags returns those that give the code's size, section and outer code.
func (c Code) Flags() string { return formats[c.Scheme].flags(c) }

func (c Code) nrFlags() string {
	text := fmt.Sprintf("--scheme nr -k %d -R %v --qam %d", c.MessageBits, c.Rate, c.QAM)
	if c.RV != 0 {
		text += fmt.Sprint(" --rv ", c.RV)
	}
	return text
}

func (c Code) sparcFlags() string {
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
	if c.Transform == coupling.Identity {
		text += " --matrix identity"
	}
	return text
}
