// Package frames simulates codes over a channel, and counts their errors.
package frames

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/radio"
)

// Family is the part of a code that no sweep changes.
type Family = codefile.Family

// DecoderEdition grows with each release whose decoder may end a frame differently.
const DecoderEdition = 2

// Receiver holds the decoder's settings.
type Receiver struct {
	Algorithm     decoder.Algorithm `json:"decoder"`
	Schedule      decoder.Schedule  `json:"schedule"`
	MaxIterations int               `json:"max_iter"`
	Patience      float64           `json:"patience"`
	EstimateNoise bool              `json:"estimate_noise"`
	Effort        decoder.Effort    `json:"effort,omitzero"`
}

// ReceiverOf is the inverse of DecoderConfig.
func ReceiverOf(c decoder.Config, estimateNoise bool) Receiver {
	return Receiver{Algorithm: c.Algorithm, Schedule: c.Schedule, MaxIterations: c.MaxIterations,
		Patience: c.Patience, Effort: c.Effort, EstimateNoise: estimateNoise}
}

// DecoderConfig returns the settings as the decoder takes them.
func (r Receiver) DecoderConfig() decoder.Config {
	return decoder.Config{Algorithm: r.Algorithm, ForceAMP: true, Schedule: r.Schedule,
		MaxIterations: r.MaxIterations, Patience: r.Patience, Effort: r.Effort}
}

// Setup is what all points of a run share.
type Setup struct {
	Family
	Receiver
	// FreshCodebook draws a new codebook for each frame.
	FreshCodebook bool          `json:"fresh_codebook"`
	Channel       radio.Channel `json:"channel,omitzero"`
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
	// Round is the last transmission that a frame may use, from 1. It is 0 without increments.
	Round int `json:"round,omitempty"`
	// ReceiverKind is swept, unlike the decoder's other settings.
	ReceiverKind decoder.Receiver `json:"receiver,omitzero"`
	Chosen
}

// Key drops the last bits of the snr, which may differ between machines if it was given in dB. The frames
// do not depend on them. It also drops what was chosen.
func (p Point) Key() Point {
	p.SNR, p.Chosen = channel.SNR(float32(p.SNR)), Chosen{}
	return p
}

// Curve is the Key without the snr.
func (p Point) Curve() Point {
	p.SNR = 0
	return p.Key()
}

// Describe names each coordinate.
func (p Point) Describe() []string {
	size := fmt.Sprint("sections ", p.Sections)
	if p.Bits > 0 {
		size = fmt.Sprint("message bits ", p.Bits)
	}
	return []string{size, fmt.Sprint("section size ", p.SectionSize), fmt.Sprint("rate ", p.Rate),
		fmt.Sprintf("snr %.7g", p.SNR), fmt.Sprint("receiver ", p.ReceiverKind)}
}

// Chosen has the numbers that a setup's best QAM and gain stand for. Once they are set, they hold.
type Chosen struct {
	ChosenQAM  int     `json:"best_qam,omitempty"`
	ChosenGain float64 `json:"best_gain,omitempty"`
}

// Case is a point of a setup that has passed every check.
type Case struct {
	Setup
	Point
	link.Spec
	// ChannelUses counts all rounds up to the point's.
	ChannelUses int
}

// Case checks a point, without building its code. It fills in the sections and their size.
func (s Setup) Case(p Point) (Case, error) {
	spec, err := link.SpecOf(link.Choose(p.code(s.Family), s.Channel.Profile, p.ReceiverKind), p.SNR)
	if err != nil {
		return Case{}, err
	}
	switch {
	case s.EstimateNoise && !s.Channel.IsAWGN():
		return Case{}, invalid.Errorf("EstimateNoise",
			"it estimates one variance, and the channel %v gives each sample its own; leave out one of them", s.Channel)
	case s.Channel.HasMatrices() && s.ADCBits > 0:
		return Case{}, invalid.Errorf("ADCBits", "a converter before the equaliser is not modelled, so it cannot go "+
			"with antennas, OFDM or pilots; leave it out")
	case p.Round < 0 || p.Round > len(spec.Ends):
		return Case{}, fmt.Errorf("the code has no round %d", p.Round)
	}
	p.Sections, p.SectionSize = spec.SentSections, spec.Size
	if s.QAM == codefile.Best {
		p.ChosenQAM = spec.Order()
	}
	if s.ADCGain == codefile.Best {
		p.ChosenGain = spec.ConverterGain()
	}
	c := Case{Setup: s, Point: p, Spec: spec, ChannelUses: spec.Ends[p.Rounds()-1]}
	return c, cmp.Or(spec.CheckDecoder(s.DecoderConfig()), s.Channel.Check())
}

// Choosing returns the case with other numbers for its best QAM and gain.
func (c Case) Choosing(chosen Chosen) (Case, error) {
	if chosen == c.Chosen {
		return c, nil
	}
	c.Chosen = chosen
	return c.Setup.Case(c.Point)
}

func (p Point) code(family Family) codefile.Code {
	family.QAM, family.ADCGain = cmp.Or(p.ChosenQAM, family.QAM), cmp.Or(p.ChosenGain, family.ADCGain)
	return codefile.Code{
		Sections:    p.Sections,
		SectionSize: p.SectionSize,
		Rate:        p.Rate,
		MessageBits: p.Bits,
		Family:      family,
	}
}

// Rounds returns the most transmissions of a frame.
func (p Point) Rounds() int { return max(p.Round, 1) }

// DecoderConfig returns the settings of the setup and the point, as the decoder takes them.
func (c Case) DecoderConfig() decoder.Config {
	config := c.Setup.DecoderConfig()
	config.Receiver = c.ReceiverKind
	return config
}

// MessageSymbols returns the sections of a frame that are not parity.
func (c Case) MessageSymbols() int { return (c.MessageBits() + c.SymbolBits() - 1) / c.SymbolBits() }

// ActualRate returns the rate after rounding.
func (c Case) ActualRate() float64 { return float64(c.MessageBits()) / float64(c.ChannelUses) }

// EnergyRate returns the rate that turns an snr into Eb/N0. It counts all layers, and any pilots.
func (c Case) EnergyRate() float64 { return c.Channel.EnergyRate(c.MessageBits(), c.RoundEnds()) }

// RoundEnds returns those up to the point's round.
func (c Case) RoundEnds() []int { return append(c.Ends[:c.Rounds()-1:c.Rounds()-1], c.ChannelUses) }

// EbN0dB returns the noise level at the actual rate.
func (c Case) EbN0dB() float64 { return AsAsked(c.SNR.EbN0dB(c.EnergyRate())) }

// SNRdB returns the snr in dB.
func (c Case) SNRdB() float64 { return AsAsked(c.SNR.DB()) }

// AsAsked takes off the rounding error that a round number of decibels gets on its way through a linear snr.
func AsAsked(dB float64) float64 {
	if round := math.Round(dB*1e9) / 1e9; math.Abs(round-dB) < 2e-13 {
		return round + 0 // without a negative zero
	}
	return dB
}

// key seeds the frames. It leaves out the design, the decoder and the round, so that they
// can be compared on the same frames, and the last bits of the snr, which
// depend on the unit that it was given in.
func (c Case) key() uint64 {
	return random.Key(c.Seed, uint64(c.Sections), uint64(c.SectionSize), uint64(c.SymbolBits()),
		uint64(c.Ends[0]), uint64(math.Float32bits(float32(c.SNR))))
}

// ReceiverName is what a title or a legend says of the receiver.
func (c Case) ReceiverName() string {
	if c.Effort == decoder.Normal {
		return fmt.Sprint("receiver ", c.ReceiverKind)
	}
	return fmt.Sprintf("receiver %v, effort %v", c.ReceiverKind, c.Effort)
}

// DescribeReceiver states the decoder and the settings that are not in ReceiverName.
func (c Case) DescribeReceiver() string {
	text := c.DescribeDecoder(c.DecoderConfig())
	if c.EstimateNoise {
		text += ", noise estimated"
	}
	return text
}

// HasNewerEdition reports a tuned code that the second edition of its table replaces.
func (c Case) HasNewerEdition() bool {
	if !c.HasSections() || c.TunedFor == "" || c.TunedFor == tuned.MIMO || c.Table > 1 {
		return false
	}
	newer := c.code(c.Family)
	newer.Table = 2
	config, err := newer.Config(0).Resolve()
	return err == nil && newer.With(config).Flags() != c.Stored().Flags()
}
