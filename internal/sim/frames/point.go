// Package frames simulates codes over a channel, and counts their errors.
package frames

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/files/codefile"
)

// Family is the part of a code that no sweep changes.
type Family = codefile.Family

// Receiver holds the decoder's settings.
type Receiver struct {
	Algorithm     decoder.Algorithm `json:"decoder"`
	Schedule      decoder.Schedule  `json:"schedule"`
	MaxIterations int               `json:"max_iter"`
	Patience      float64           `json:"patience"`
	EstimateNoise bool              `json:"estimate_noise"`
}

// Config returns the settings as the decoder takes them.
func (r Receiver) Config() decoder.Config {
	return decoder.Config{Algorithm: r.Algorithm, ForceAMP: true, Schedule: r.Schedule, MaxIterations: r.MaxIterations, Patience: r.Patience}
}

// Setup is what all points of a run share.
type Setup struct {
	Family
	Receiver
	// FreshCodebook draws a new codebook for each frame.
	FreshCodebook bool            `json:"fresh_codebook"`
	Channel       channel.Profile `json:"channel,omitzero"`
}

// Point is one place on a curve.
type Point struct {
	Sections    int `json:"sections"`
	SectionSize int `json:"section_size"`
	// Rate is as asked for, before the codeword length is rounded.
	Rate float64     `json:"nominal_rate"`
	SNR  channel.SNR `json:"snr"`
	// Bits, if not 0, is the message's length, from which Sections follows.
	Bits int `json:"message_bits,omitempty"`
}

// Case is a point of a setup that has passed every check.
type Case struct {
	Setup
	Point
	ChannelUses int
	// Config is the code, with nothing left to a table.
	Config codec.Config
}

// Case checks a point, without building its code. It fills in the sections and their size.
func (s Setup) Case(p Point) (Case, error) {
	config, err := codefile.Code{Sections: p.Sections, SectionSize: p.SectionSize, Rate: p.Rate, MessageBits: p.Bits, Family: s.Family}.Config(p.SNR).Resolve()
	if err != nil {
		return Case{}, err
	}
	layout, err := config.Layout()
	if err != nil {
		return Case{}, err
	}
	if s.EstimateNoise && !s.Channel.IsAWGN() {
		return Case{}, invalid.Errorf("estimate-noise", "it estimates one variance, and the channel %v gives each sample its own; leave out one of them", s.Channel)
	}
	p.Sections, p.SectionSize = layout.Sections, config.SectionSize
	return Case{s, p, layout.Rows, config}, cmp.Or(s.Receiver.Config().Check(layout), s.Channel.Check())
}

// Stored returns the code as a file holds it.
func (c Case) Stored() codefile.Code {
	return codefile.Code{Sections: c.Sections, Rate: c.Rate, MessageBits: c.Bits, Family: c.Family}.With(c.Config)
}

// IsPlain reports a SPARC with no outer code and sections of several entries.
func (c Case) IsPlain() bool { return c.Config.Outer == nil && c.SectionSize > 1 }

// MessageSymbols returns the sections of a frame that are not parity.
func (c Case) MessageSymbols() int { return (c.MessageBits() + c.SymbolBits() - 1) / c.SymbolBits() }

// SymbolBits returns the bits in a section.
func (c Case) SymbolBits() int {
	return math.Ilogb(float64(c.SectionSize * max(c.Config.PSK, 1) * max(c.Config.PAM, 1)))
}

// MessageBits returns the bits in a frame.
func (c Case) MessageBits() int { return c.Config.MessageBits }

// ActualRate returns the rate after rounding.
func (c Case) ActualRate() float64 { return float64(c.MessageBits()) / float64(c.ChannelUses) }

// EbN0dB returns the noise level at the actual rate.
func (c Case) EbN0dB() float64 { return c.SNR.EbN0dB(c.ActualRate()) }

// key seeds the frames. It leaves out the design and the decoder, so that they
// can be compared on the same frames, and the last bits of the snr, which
// depend on the unit that it was given in.
func (c Case) key() uint64 {
	return random.Key(c.Seed, uint64(c.Sections), uint64(c.SectionSize), uint64(c.SymbolBits()),
		uint64(c.ChannelUses), uint64(math.Float32bits(float32(c.SNR))))
}

func (r Receiver) String() string {
	text := fmt.Sprintf("%s, %s, at most %d iterations", r.Algorithm, r.Schedule, r.MaxIterations)
	if r.Schedule == decoder.Sequential {
		text += fmt.Sprintf(", patience %g", r.Patience)
	}
	if r.EstimateNoise {
		text += ", noise estimated"
	}
	return text
}
