package access

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/galois"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/ldpc"
)

// Config defines a code. All users and the receiver need the same one.
//
// The first four fields are enough. Any other that is 0 is chosen by a rule of the load
// Users·MessageBits/ChannelUses. That rule never changes.
type Config struct {
	// MessageBits is k, from 32 to 512.
	MessageBits int
	// ChannelUses is n, the real samples of a frame, at most 2^20.
	ChannelUses int
	// Users is the number that the code is meant for, from 1 to 2,000. Any fewer may send, and somewhat more.
	Users int
	// Seed selects the codebook.
	Seed uint64

	// PreambleBits, from 8 to 20, is the part of a message that the preamble carries.
	PreambleBits int
	// PreambleUses is the length of the preamble, from 16 to below 2^PreambleBits.
	PreambleUses int
	// PreambleShare is its share of the mean energy of a codeword, from 0.001 to 0.9.
	PreambleShare float64
	// FieldSize is the number of values of a section, a power of two from 4 to 256. It takes half as many samples.
	FieldSize int
	// OuterRate is the share of the sections that hold the message, from 0.1 to 0.9.
	OuterRate float64
	// PowerRatio, from 1 to 10^4, is the greatest power of the data over the least. 1 makes all powers equal.
	PowerRatio float64
	// StrongShare, from 0.01 to 1, is the share of the codewords over which the power falls to the least.
	StrongShare float64
}

// The limits of a Config.
const (
	leastMessageBits, mostMessageBits   = 32, 512
	mostUsers, mostChannelUses          = 2000, 1 << 20
	leastPreambleBits, mostPreambleBits = 8, 20
	leastPreambleUses                   = 16
	leastField, mostField               = 4, 256
)

// Resolve checks a configuration, and returns that of the same code with nothing left to the rule.
func (c Config) Resolve() (Config, error) {
	err := cmp.Or(
		invalid.Range("MessageBits", c.MessageBits, leastMessageBits, mostMessageBits),
		invalid.Range("Users", c.Users, 1, mostUsers),
		invalid.Range("ChannelUses", c.ChannelUses, 1, mostChannelUses),
		c.checkOverrides())
	if err != nil {
		return Config{}, err
	}
	c = c.byRule()
	return c, c.checkFit()
}

func rangeOrZero[T int | float64](field string, value, low, high T) error {
	if value == 0 {
		return nil
	}
	return invalid.Range(field, value, low, high)
}

func (c Config) checkOverrides() error {
	if c.FieldSize != 0 && (c.FieldSize < leastField || galois.Of(c.FieldSize) == nil) {
		return invalid.Errorf("FieldSize", "%d is not allowed; use a power of two from %d to %d",
			c.FieldSize, leastField, mostField)
	}
	return cmp.Or(
		rangeOrZero("PreambleBits", c.PreambleBits, leastPreambleBits, mostPreambleBits),
		rangeOrZero("PreambleUses", c.PreambleUses, leastPreambleUses, mostChannelUses),
		rangeOrZero("PreambleShare", c.PreambleShare, 0.001, 0.9),
		rangeOrZero("OuterRate", c.OuterRate, 0.1, 0.9),
		rangeOrZero("PowerRatio", c.PowerRatio, 1, 1e4),
		rangeOrZero("StrongShare", c.StrongShare, 0.01, 1))
}

// checkFit refuses parts that are each in range, but do not go together.
func (c Config) checkFit() error {
	if c.PreambleUses >= 1<<c.PreambleBits {
		return invalid.Errorf("PreambleUses",
			"%d is too many for a preamble of %d bits; use fewer than %d, or raise %v",
			c.PreambleUses, c.PreambleBits, 1<<c.PreambleBits, invalid.Field("PreambleBits"))
	}
	s, err := c.shape()
	if err != nil {
		return invalid.Errorf("OuterRate", "%v leaves too few checks for %d symbols; use a lower one",
			c.OuterRate, c.dataSymbols())
	}
	if s.chips > kernel.Lift*c.dataRuns() {
		return invalid.Errorf("ChannelUses", "%d cannot hold a preamble of %d and the %d samples of one user's data; "+
			"use more, or a shorter message", c.ChannelUses, c.PreambleUses, s.chips)
	}
	return nil
}

func (c Config) symbolBits() int { return bits.Len(uint(c.FieldSize)) - 1 }

func (c Config) dataBits() int { return c.MessageBits - c.PreambleBits }

func (c Config) dataSymbols() int { return (c.dataBits() + c.symbolBits() - 1) / c.symbolBits() }

// dataRuns counts the runs of 16 samples that follow the preamble.
func (c Config) dataRuns() int { return (c.ChannelUses - c.PreambleUses) / kernel.Lift }

// shape is the size of one user's SPARC.
type shape struct {
	outer ldpc.Ensemble
	// symbols is what the outer code is drawn for. Any after the data's are 0.
	symbols, sections, chips int
}

// heavyShares has the share of the outer code's columns with three checks, by the bits of a symbol.
var heavyShares = [...]float64{2: 0.6, 3: 0.45, 4: 0.3, 5: 0.15, 8: 0}

// shape adds symbols until the chips fill whole runs.
func (c Config) shape() (s shape, err error) {
	s.outer = ldpc.Ensemble{Rate: c.OuterRate, Shares: map[int]float64{3: heavyShares[c.symbolBits()]}}
	for s.symbols = c.dataSymbols(); ; s.symbols++ {
		s.sections, _, err = s.outer.Size(s.symbols, 0)
		s.chips = s.sections * c.FieldSize / 2
		if err != nil || s.chips%kernel.Lift == 0 {
			return s, err
		}
	}
}

// load returns the bits of all users for each real channel use.
func (c Config) load() float64 {
	return float64(c.Users) * float64(c.MessageBits) / float64(c.ChannelUses)
}

// Warning says why a code will lose many of its Users at any noise, or returns "". The code can still be built.
func (c Config) Warning() string {
	r, err := c.Resolve()
	if err != nil {
		return ""
	}
	switch least := r.leastPreamble(); {
	case r.load() > mostLoad:
		return fmt.Sprintf("%d users send %.3g bits for each real channel use, and the code is made for at most %g; "+
			"expect most messages to be lost", r.Users, r.load(), mostLoad)
	case r.PreambleUses < least:
		return fmt.Sprintf("a preamble of %d samples cannot tell %d users apart, which takes about %d; "+
			"expect most messages to be lost", r.PreambleUses, r.Users, least)
	case r.Users > 1<<r.PreambleBits/4:
		return fmt.Sprintf("%d users have only %d preambles, so that many will share one", r.Users, 1<<r.PreambleBits)
	}
	return ""
}

// leastPreamble returns the samples from which message passing finds the preambles without noise.
func (c Config) leastPreamble() int {
	return int(0.6 * float64(c.Users) * max(math.Log2(float64(int(1)<<c.PreambleBits)/float64(c.Users)), 1))
}
