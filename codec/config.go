package codec

import (
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/ldpc"
)

const (
	maxSectionSize = 1 << 16
	maxPSK         = 256
	maxChannelUses = 1 << 27
)

// Config defines a code. Both ends of a link need the same one.
//
// MessageBits and Rate alone give a tuned code. With Table: 2, it is the best that we know at that size.
type Config struct {
	// Sections is L, with those of an outer code's parity. Sections·SectionSize is at most
	// 2^28 (2^27 if PSK ≥ 4). It may be left to MessageBits, or to an outer matrix.
	Sections int
	// SectionSize is B, a power of two from 2 to 65536, or 1 with PAM or a PSK of 2 or more.
	SectionSize int
	// Rate is in message bits per real channel use. The codeword length is rounded to a
	// whole number, at most 2^27; Code.Rate gives the rate that results.
	Rate float64
	// Design is the coupling and power allocation. Default coupling.Full{}.
	Design coupling.Design
	// Transform is coupling.Hadamard (the default), coupling.Orthogonal or coupling.Gaussian.
	// With an outer code the default is Orthogonal. coupling.Identity sends sections of one entry as they are.
	Transform coupling.Transform
	// Modes chooses the Hadamard rows. Default coupling.LiveModes.
	Modes coupling.Modes
	// Complex makes each pair of samples (re, im) one complex channel use.
	Complex bool
	// PSK is the number K of phases that a non-zero may take, for log2(K) more
	// bits in each section: 1 (the default) or 2, or if Complex a power of two up
	// to 256.
	PSK int
	// Seed selects the codebook.
	Seed uint64

	// MessageBits is k, in place of Sections. It need not fill the last symbol.
	MessageBits int
	// TunedFor names the table of a tuned code: "awgn" (the default), "rayleigh" for fast fading, or "mimo"
	// for several antennas. Each has any MessageBits from 64 to 2^20 and any Rate from 0.1 to 3. A table
	// never changes; a better one is a new edition.
	TunedFor string
	// Outer is an LDPC code across the sections, which is decoded with them. Its field has
	// as many elements as a section has values, at most 256.
	Outer ldpc.Source
	// PAM gives a section of one entry so many amplitudes u + Bend·u³, for u equally spaced
	// from −1 to 1. It is a power of two up to 256, and Bend is from 0 to 10.
	PAM  int
	Bend float64
	// ForceHadamard keeps the Hadamard transform under an outer code.
	ForceHadamard bool

	// Table is the edition of the tuned codes: 1 (the default, for good) or 2, which is tuned for
	// lower error floors.
	Table int
	// CRC adds 8, 16 or 24 check bits, which MessageBits and Rate do not count. A frame is then
	// Converged only if they hold.
	CRC int
	// Increments are later transmissions of a frame, for a code with an outer code on one block.
	Increments Increments
	// PeakDB, from 1 to 40, clips the samples so that the power of none is more than that above
	// the mean, which stays 1. With 0 there is no limit.
	PeakDB float64
	// ADCBits, from 1 to 12, tells the decoder that the samples pass a converter, as
	// channel.Quantise describes it. It does not change what is sent.
	ADCBits int
	// ADCGain, from 0.1 to 10, is the gain before that converter, as channel.QuantiseAtGain takes it.
	// 0 stands for 1. Resolve replaces BestADCGain by a number.
	ADCGain float64
}

// BestADCGain asks for the gain with which a code bears the most noise. A later release may find a
// better one, so store the number that Resolve gives.
const BestADCGain = frontend.BestGain

func isPowerOfTwo(n int) bool { return n > 0 && n&(n-1) == 0 }

func (c Config) phases() int { return max(c.PSK, 1) }

func (c Config) symbolBits() int {
	return bits.TrailingZeros(uint(c.SectionSize * c.phases() * max(c.PAM, 1)))
}

func (c Config) alphabet() section.Alphabet { return section.New(c.SectionSize, c.PSK, c.PAM, c.Bend) }

func (c Config) converter() frontend.Converter {
	return frontend.Converter{Bits: c.ADCBits, Gain: c.ADCGain}
}

// hasOuterDenoiser reports a resolved code that is no plain SPARC.
func (c Config) hasOuterDenoiser() bool { return c.Outer != nil || c.SectionSize == 1 }

// planes is the number of floats in an entry.
func (c Config) planes() int {
	if c.PSK > 2 {
		return 2
	}
	return 1
}

// Layout checks the configuration against every limit, and returns the block
// structure of its code. It allocates nothing that grows with the code.
func (c Config) Layout() (*coupling.Layout, error) {
	c, sections, err := c.resolve()
	if err != nil {
		return nil, err
	}
	rows, err := c.channelUses()
	if err != nil {
		return nil, err
	}
	layout, err := c.layout(sections, rows)
	if err != nil {
		return nil, err
	}
	if _, err := c.roundEnds(layout); err != nil {
		return nil, err
	}
	return layout, nil
}

// layout returns that of so many sections and rows, for a resolved configuration.
func (c Config) layout(sections, rows int) (*coupling.Layout, error) {
	design := c.Design
	if design == nil {
		design = coupling.Full{}
	}
	base, err := design.Base(c.Rate)
	if err != nil {
		return nil, err
	}
	shape := coupling.Config{Base: base, Rows: rows, Transform: c.Transform, Modes: c.Modes}
	shape.Sections, shape.SectionSize = sections, c.SectionSize*c.planes()
	if c.PSK > 1 || c.PAM > 1 {
		shape.Signal = coupling.Real
	}
	return coupling.NewLayout(shape)
}

// useSize is the number of samples in a channel use.
func (c Config) useSize() int {
	if c.Complex {
		return 2
	}
	return 1
}

func (c Config) channelUses() (int, error) {
	messageBits, unit := float64(c.MessageBits), float64(c.useSize())
	uses := unit * math.Round(messageBits/c.Rate/unit)
	switch {
	case uses < 1:
		return 0, invalid.Errorf("Rate", "%v leaves no channel use for %v bits; use at most %v",
			c.Rate, messageBits, messageBits/unit)
	case uses > maxChannelUses:
		return 0, invalid.Errorf("Rate", "%v needs %.3g channel uses, past the limit of 2^27; use at least %.3g",
			c.Rate, uses, 1.01*messageBits/maxChannelUses)
	}
	return int(uses), nil
}
