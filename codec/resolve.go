package codec

import (
	"cmp"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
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
	if c, err = c.withTuning(); err != nil {
		return c, 0, err
	}
	matrix, isMatrix := c.Outer.(*ldpc.Matrix)
	switch {
	case isMatrix && matrix == nil:
		return c, 0, invalid.Errorf("Outer", "the matrix is nil")
	case c.SectionSize != 0:
	case c.PAM > 1:
		c.SectionSize = 1
	case isMatrix && matrix.FieldSize() == 2:
		c.SectionSize, c.PSK = 1, max(c.PSK, 2)
	case isMatrix:
		c.SectionSize = max(matrix.FieldSize()/c.phases(), 1)
	}
	if c.Outer != nil && c.Transform == coupling.Hadamard && !c.ForceHadamard {
		c.Transform = coupling.Orthogonal
	}
	if err := c.checkSection(); err != nil {
		return c, 0, err
	}
	sections, symbols, err := c.size()
	if err != nil {
		return c, 0, err
	}
	width, size := c.symbolBits(), map[bool]string{true: "Sections", false: "MessageBits"}[c.Sections > 0]
	most := 1 << 28 / (c.SectionSize * c.planes())
	switch {
	case sections > most:
		return c, 0, invalid.Errorf(size, "%d sections of size %d are past the limit of 2^28 entries; use at most %d", sections, c.SectionSize, most)
	case c.SectionSize == 1 && sections > 1<<22:
		return c, 0, invalid.Errorf(size, "%d sections of one entry are past the limit of 2^22", sections)
	case c.MessageBits == 0:
		c.MessageBits = symbols * width
	case c.messageSymbols() != symbols:
		return c, 0, invalid.Errorf("MessageBits", "the sections or the outer matrix fix the message at %d bits, not %d; leave one of them out", symbols*width, c.MessageBits)
	}
	return c, sections, nil
}

func (c Config) messageSymbols() int { return (c.MessageBits + c.symbolBits() - 1) / c.symbolBits() }

// withTuning fills in a tuned code, if nothing else states the section.
func (c Config) withTuning() (Config, error) {
	if c.MessageBits == 0 || c.Sections != 0 || c.SectionSize != 0 || c.PSK > 1 || c.PAM != 0 || c.Bend != 0 || c.Outer != nil {
		if c.TunedFor != "" {
			return c, invalid.Errorf("TunedFor", "a tuned code takes the message bits and the rate, and no sections, alphabet or outer code")
		}
		return c, nil
	}
	if _, isFull := c.Design.(coupling.Full); c.Design != nil && !isFull || c.ForceHadamard || c.Transform != coupling.Hadamard && c.Transform != coupling.Orthogonal {
		return c, invalid.Errorf("SectionSize", "it is missing; only a tuned code needs none, and that has the full design and the orthogonal matrix")
	}
	choice, err := tuned.Pick(cmp.Or(c.TunedFor, tuned.AWGN), c.MessageBits, c.Rate)
	c.TunedFor, c.SectionSize, c.PSK, c.PAM, c.Bend, c.Outer = "", choice.SectionSize, choice.PSK, choice.PAM, choice.Bend, choice.Outer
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
		return invalid.Errorf("SectionSize", "%d is not allowed; use a power of two from 2 to %d", c.SectionSize, maxSectionSize)
	case c.symbolBits() == 0:
		return invalid.Errorf("SectionSize", "1 carries no bit; use a power of two from 2 to %d, or add %v 2 or %v",
			maxSectionSize, invalid.Field("PSK"), invalid.Field("PAM"))
	case c.PSK > 2 && !c.Complex:
		return invalid.Errorf("PSK", "a real code has at most 2 phases; use the complex field for %d", c.PSK)
	case c.Outer != nil && 1<<c.symbolBits() > maxField:
		return invalid.Errorf("SectionSize", "a section has %d values, and an outer code's field at most %d; use a smaller section", 1<<c.symbolBits(), maxField)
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
		columns, rows, err := ensemble.Size(c.messageSymbols(), c.Sections)
		return columns, columns - rows, err
	}
	sections = cmp.Or(c.Sections, c.messageSymbols())
	return sections, sections, nil
}

func (c Config) ensemble() (ldpc.Ensemble, bool) {
	if pointer, isPointer := c.Outer.(*ldpc.Ensemble); isPointer && pointer != nil {
		return *pointer, true
	}
	ensemble, isEnsemble := c.Outer.(ldpc.Ensemble)
	return ensemble, isEnsemble
}

// matrix returns the outer code's. Sections of one entry share its denoiser, so without one
// they get a matrix of no rows.
func (c Config) matrix(sections int) (*ldpc.Matrix, error) {
	if ensemble, isEnsemble := c.ensemble(); isEnsemble {
		return ensemble.Draw(1<<c.symbolBits(), c.messageSymbols(), c.Sections, c.Seed)
	}
	if matrix, isMatrix := c.Outer.(*ldpc.Matrix); isMatrix {
		return matrix, nil
	}
	return ldpc.NewMatrix(1<<c.symbolBits(), sections, nil, nil)
}
