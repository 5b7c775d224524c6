// Package frames simulates codes over the AWGN channel, and counts their errors.
package frames

import (
	"fmt"
	"math"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/random"
)

// Family is the part of a code that no sweep changes.
type Family struct {
	Design    design.Spec        `json:"design"`
	Transform coupling.Transform `json:"matrix"`
	Modes     coupling.Modes     `json:"modes"`
	Complex   bool               `json:"complex"`
	PSK       int                `json:"psk"`
	Seed      uint64             `json:"seed"`
}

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
	return decoder.Config{Algorithm: r.Algorithm, Schedule: r.Schedule, MaxIterations: r.MaxIterations, Patience: r.Patience}
}

// Setup is what all points of a run share.
type Setup struct {
	Family
	Receiver
	// FreshCodebook draws a new codebook for each frame.
	FreshCodebook bool `json:"fresh_codebook"`
}

// Point is one place on a curve.
type Point struct {
	Sections    int `json:"sections"`
	SectionSize int `json:"section_size"`
	// Rate is as asked for, before the codeword length is rounded.
	Rate float64     `json:"nominal_rate"`
	SNR  channel.SNR `json:"snr"`
}

// Code returns the configuration of the code at a point.
func (f Family) Code(p Point) codec.Config {
	return codec.Config{
		Sections: p.Sections, SectionSize: p.SectionSize, Rate: p.Rate, Design: f.Design.At(p.SNR),
		Transform: f.Transform, Modes: f.Modes, Complex: f.Complex, PSK: f.PSK, Seed: f.Seed,
	}
}

// Case is a point of a setup that has passed every check.
type Case struct {
	Setup
	Point
	ChannelUses int
}

// Case checks a point, without building its code.
func (s Setup) Case(p Point) (Case, error) {
	layout, err := s.Code(p).Layout()
	if err != nil {
		return Case{}, err
	}
	return Case{s, p, layout.Rows}, s.Receiver.Config().Check(layout)
}

// SymbolBits returns the bits in a section.
func (c Case) SymbolBits() int { return math.Ilogb(float64(c.SectionSize * max(c.PSK, 1))) }

// MessageBits returns the bits in a frame.
func (c Case) MessageBits() int { return c.Sections * c.SymbolBits() }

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
