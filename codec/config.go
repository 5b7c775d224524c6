package codec

import (
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/invalid"
)

const (
	maxSectionSize = 1 << 16
	maxPSK         = 256
	maxChannelUses = 1 << 27
)

// Config defines a code. Both ends of a link need the same one.
type Config struct {
	// Sections is L. Sections·SectionSize is at most 2^28 (2^27 if PSK ≥ 4).
	Sections int
	// SectionSize is B, a power of two from 2 to 65536.
	SectionSize int
	// Rate is in bits per real channel use. The codeword length is rounded to a
	// whole number, at most 2^27; Code.Rate gives the rate that results.
	Rate float64
	// Design is the coupling and power allocation. Default coupling.Full{}.
	Design coupling.Design
	// Transform is coupling.Hadamard (the default) or coupling.Gaussian.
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
}

func isPowerOfTwo(n int) bool { return n > 0 && n&(n-1) == 0 }

func (c Config) phases() int { return max(c.PSK, 1) }

func (c Config) symbolBits() int { return bits.TrailingZeros(uint(c.SectionSize * c.phases())) }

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
	switch {
	case !isPowerOfTwo(c.SectionSize) || c.SectionSize < 2 || c.SectionSize > maxSectionSize:
		return nil, invalid.Errorf("section-size", "%d is not allowed; use a power of two from 2 to %d", c.SectionSize, maxSectionSize)
	case c.PSK < 0 || !isPowerOfTwo(c.phases()) || c.PSK > maxPSK:
		return nil, invalid.Errorf("psk", "%d is not allowed; use a power of two from 1 to %d", c.PSK, maxPSK)
	case c.PSK > 2 && !c.Complex:
		return nil, invalid.Errorf("psk", "a real code has at most 2 phases; use the complex field for %d", c.PSK)
	case c.Sections < 1:
		return nil, invalid.Errorf("sections", "%d is not allowed; use 1 or more", c.Sections)
	case !(c.Rate > 0) || math.IsInf(c.Rate, 0):
		return nil, invalid.Errorf("rate", "%v is not allowed; use a finite value above 0", c.Rate)
	}
	design := c.Design
	if design == nil {
		design = coupling.Full{}
	}
	base, err := design.Base(c.Rate)
	if err != nil {
		return nil, err
	}
	shape := coupling.Config{Base: base, Sections: c.Sections, SectionSize: c.SectionSize * c.planes(), Transform: c.Transform, Modes: c.Modes}
	if c.PSK > 1 {
		shape.Signal = coupling.Real
	}
	if shape.Rows, err = c.channelUses(); err != nil {
		return nil, err
	}
	return coupling.NewLayout(shape)
}

func (c Config) channelUses() (int, error) {
	if most := 1 << 28 / (c.SectionSize * c.planes()); c.Sections > most {
		return 0, invalid.Errorf("sections", "%d sections of size %d are past the limit of 2^28 entries; use at most %d", c.Sections, c.SectionSize, most)
	}
	messageBits, unit := float64(c.Sections*c.symbolBits()), 1.0
	if c.Complex {
		unit = 2
	}
	uses := unit * math.Round(messageBits/c.Rate/unit)
	switch {
	case uses < 1:
		return 0, invalid.Errorf("rate", "%v leaves no channel use for %v bits; use at most %v", c.Rate, messageBits, messageBits/unit)
	case uses > maxChannelUses:
		return 0, invalid.Errorf("rate", "%v needs %.3g channel uses, past the limit of 2^27; use at least %.3g", c.Rate, uses, 1.01*messageBits/maxChannelUses)
	}
	return int(uses), nil
}
