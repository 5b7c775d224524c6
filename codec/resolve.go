package codec

import (
	"cmp"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/crc"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/ldpc"
)

// Resolve returns the configuration of the same code with nothing left to a table or a
// default: its MessageBits, its section, its outer code and its transform.
func (c Config) Resolve() (Config, error) {
	c, _, err := c.resolve()
	return c, err
}

func (c Config) resolve() (_ Config, sections int, err error) {
	if !(c.Rate > 0) || math.IsInf(c.Rate, 0) {
		return c, 0, invalid.Errorf("Rate", "%v is not allowed; use a finite value above 0", c.Rate)
	}
	_, crcErr := crc.Of(c.CRC)
	if err := cmp.Or(crcErr, frontend.CheckPeak(c.PeakDB), frontend.CheckConverter(c.ADCBits, c.ADCGain)); err != nil {
		return c, 0, err
	}
	if matrix, isMatrix := c.Outer.(*ldpc.Matrix); isMatrix && matrix == nil {
		return c, 0, invalid.Errorf("Outer", "the matrix is nil")
	}
	fading := c.TunedFor == tuned.Rayleigh || c.TunedFor == tuned.MIMO
	c, err = c.withTuning()
	if err != nil {
		return c, 0, err
	}
	c = c.withSection()
	if c.Outer != nil && c.Transform == coupling.Hadamard && !c.ForceHadamard {
		c.Transform = coupling.Orthogonal
	}
	if err := c.checkSection(); err != nil {
		return c, 0, err
	}
	c, sections, err = c.withSize()
	if err == nil && c.ADCGain == BestADCGain {
		c.ADCGain = c.bestGain(fading)
	}
	return c, sections, err
}

// bestGain takes a mixed codeword to be normal.
func (c Config) bestGain(fading bool) float64 {
	if c.ADCBits == 0 {
		return 0
	}
	input := frontend.Input{Limiter: frontend.ForGaussian(c.PeakDB), Fading: fading}
	if c.Transform == coupling.Identity {
		alphabet := c.alphabet()
		for value := range alphabet.Values() {
			_, point := alphabet.Point(uint32(value))
			input.Levels = append(input.Levels, real(point))
		}
		input.Limiter = frontend.ForLevels(c.PeakDB, input.Levels)
	}
	gain, _ := input.Best(c.ADCBits, c.Rate*float64(c.MessageBits+c.CRC)/float64(c.MessageBits))
	return gain
}

// withSection fits the section to the amplitudes or to the outer matrix.
func (c Config) withSection() Config {
	matrix, isMatrix := c.Outer.(*ldpc.Matrix)
	switch {
	case c.PAM > 1:
		c.SectionSize = cmp.Or(c.SectionSize, 1)
	case isMatrix && matrix.FieldSize() == 2 && (c.SectionSize == 0 || c.SectionSize == 1):
		c.SectionSize, c.PSK = 1, max(c.PSK, 2)
	case isMatrix && c.SectionSize == 0:
		c.SectionSize = max(matrix.FieldSize()/c.phases(), 1)
	}
	return c
}

// withSize fills in the message bits, and returns the sections that are sent.
func (c Config) withSize() (Config, int, error) {
	sections, symbols, err := c.size()
	if err != nil {
		return c, 0, err
	}
	field := "MessageBits"
	if c.Sections > 0 {
		field = "Sections"
	}
	most, room := 1<<28/(c.SectionSize*c.planes()), symbols*c.symbolBits()-c.CRC
	switch {
	case sections > most:
		return c, 0, invalid.Errorf(field, "it makes %d sections of size %d, past the limit of 2^28 entries; "+
			"use at most %d sections, or about %d message bits", sections, c.SectionSize, most,
			int(float64(room)*float64(most)/float64(sections)))
	case c.SectionSize == 1 && sections > 1<<22:
		return c, 0, invalid.Errorf(field, "it makes %d sections of one entry, past the limit of 2^22", sections)
	case room < 1:
		return c, 0, invalid.Errorf("CRC", "its %d bits leave no room for a message; use a longer frame", c.CRC)
	case c.MessageBits == 0:
		c.MessageBits = room
	case c.payloadSymbols() != symbols:
		return c, 0, invalid.Errorf(
			"MessageBits", "the sections or the outer matrix fix the message at %d bits, not %d; leave one of them out",
			room, c.MessageBits)
	}
	return c, sections, nil
}

func (c Config) symbolsFor(bits int) int { return (bits + c.symbolBits() - 1) / c.symbolBits() }

// payloadSymbols hold the message and its CRC.
func (c Config) payloadSymbols() int { return c.symbolsFor(c.MessageBits + c.CRC) }

// withTuning fills in a tuned code, if nothing else states the section.
func (c Config) withTuning() (Config, error) {
	statesSection := c.SectionSize != 0 || c.PSK > 1 || c.PAM != 0 || c.Bend != 0
	if c.MessageBits == 0 || c.Sections != 0 || statesSection || c.Outer != nil {
		const reason = "a tuned code takes the message bits and the rate, and no sections, alphabet or outer code"
		if c.TunedFor != "" {
			return c, invalid.Errorf("TunedFor", reason)
		}
		if c.Table != 0 {
			return c, invalid.Errorf("Table", reason)
		}
		return c, nil
	}
	_, isFull := c.Design.(coupling.Full)
	if c.Design != nil && !isFull || c.ForceHadamard || c.Transform == coupling.Gaussian ||
		c.Transform == coupling.Fourier {
		return c, invalid.Errorf("SectionSize",
			"it is missing; only a tuned code needs none, and that has the full design and the orthogonal matrix")
	}
	choice, err := tuned.Pick(tuned.Request{Table: cmp.Or(c.TunedFor, tuned.AWGN), Edition: c.Table,
		Bits: c.MessageBits, Rate: c.Rate, CheckBits: c.CRC, Unmixed: c.Transform == coupling.Identity})
	c.SectionSize, c.PSK, c.PAM, c.Bend = choice.SectionSize, choice.PSK, choice.PAM, choice.Bend
	c.TunedFor, c.Table, c.Outer = "", 0, choice.Outer
	return c, err
}

func (c Config) checkSection() error {
	switch {
	case c.PSK < 0 || !isPowerOfTwo(c.phases()) || c.PSK > maxPSK:
		return invalid.Errorf("PSK", "%d is not allowed; use a power of two from 1 to %d", c.PSK, maxPSK)
	case c.PAM != 0 && (!isPowerOfTwo(c.PAM) || c.PAM < 2 || c.PAM > maxField):
		return invalid.Errorf("PAM", "%d is not allowed; use a power of two from 2 to %d", c.PAM, maxField)
	case c.PAM != 0 && (c.SectionSize != 1 || c.PSK > 1):
		return invalid.Errorf("PAM", "it is for sections of one entry with no phases; make %v 1, and leave out %v",
			invalid.Field("SectionSize"), invalid.Field("PSK"))
	case c.Bend != 0 && c.PAM == 0:
		return invalid.Errorf("Bend", "it shapes the amplitudes of %v; give that too", invalid.Field("PAM"))
	case !isPowerOfTwo(c.SectionSize) || c.SectionSize > maxSectionSize:
		return invalid.Errorf("SectionSize", "%d is not allowed; use a power of two from 2 to %d",
			c.SectionSize, maxSectionSize)
	case c.symbolBits() == 0:
		return invalid.Errorf("SectionSize", "1 carries no bit; use a power of two from 2 to %d, or add %v 2 or %v",
			maxSectionSize, invalid.Field("PSK"), invalid.Field("PAM"))
	case c.PSK > 2 && !c.Complex:
		return invalid.Errorf("PSK", "a real code has at most 2 phases; use the complex field for %d", c.PSK)
	case c.Outer != nil && 1<<c.symbolBits() > maxField:
		return invalid.Errorf(
			"SectionSize", "a section has %d values, and an outer code's field at most %d; use a smaller section",
			1<<c.symbolBits(), maxField)
	}
	return cmp.Or(invalid.Range("Bend", c.Bend, 0, 10), invalid.Range("MessageBits", c.MessageBits, 0, 1<<30))
}

const maxField = 256

// size returns the sections that are sent, and the symbols of a message.
func (c Config) size() (sections, symbols int, err error) {
	if matrix, isMatrix := c.Outer.(*ldpc.Matrix); isMatrix {
		sections = tanner.Of(matrix).Sent
		if values := 1 << c.symbolBits(); matrix.FieldSize() != values {
			return 0, 0, invalid.Errorf("Outer", "the matrix is over GF(%d), but a section has %d values; "+
				"leave out %[3]v, or make it times %[4]v, or %[5]v, %[1]d",
				matrix.FieldSize(), values, invalid.Field("SectionSize"), invalid.Field("PSK"), invalid.Field("PAM"))
		}
		if c.Sections != 0 && c.Sections != sections {
			return 0, 0, invalid.Errorf("Sections", "the outer matrix fixes them at %d; leave them out", sections)
		}
		return sections, matrix.Dimension(), nil
	}
	if c.Sections < 0 || c.Sections == 0 && c.MessageBits == 0 {
		return 0, 0, invalid.Errorf("Sections", "%d is not allowed; use 1 or more", c.Sections)
	}
	if ensemble, isEnsemble := c.ensemble(); isEnsemble {
		columns, rows, err := ensemble.Size(c.payloadSymbols(), c.Sections)
		return columns, columns - rows, err
	}
	sections = cmp.Or(c.Sections, c.payloadSymbols())
	return sections, sections, nil
}

func (c Config) ensemble() (ldpc.Ensemble, bool) {
	if pointer, isPointer := c.Outer.(*ldpc.Ensemble); isPointer && pointer != nil {
		return *pointer, true
	}
	ensemble, isEnsemble := c.Outer.(ldpc.Ensemble)
	return ensemble, isEnsemble
}
