package link

import (
	"math"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/nr"
)

// Spec is a code that has passed every check, with nothing left to a table. It is not built yet.
type Spec struct {
	// Config is a SPARC's. For another scheme it has only the fields that the schemes share.
	Config codec.Config
	// NR is the zero value unless the scheme is that.
	NR nr.Config
	// Ends has the real samples after each round.
	Ends []int
	// SentSections and Size are L and B. A code without sections has one of size 1 for each bit.
	SentSections, Size int
}

// SpecOf checks a code. A power allocation is made for the snr, or for its default if that is 0.
func SpecOf(code codefile.Code, snr channel.SNR) (s Spec, err error) {
	if code.Scheme == codefile.NR {
		return specOfNR(code)
	}
	s.Config, err = code.Config(snr).Resolve()
	if err != nil {
		return s, err
	}
	layout, err := s.Config.Layout()
	if err != nil {
		return s, err
	}
	s.SentSections, s.Size = layout.Sections, s.Config.SectionSize
	unit := 1
	if code.Complex {
		unit = 2
	}
	s.Ends, err = harq.Ends(layout.Rows, code.Increments[:], unit)
	return s, err
}

func specOfNR(code codefile.Code) (s Spec, err error) {
	s.NR, err = code.NRConfig().Resolve()
	if err != nil {
		return s, err
	}
	if code.Complex && s.NR.QAM == 2 {
		return s, invalid.Errorf("QAM", "2 is for real channel uses; use 4 on complex ones")
	}
	s.Config = codec.Config{MessageBits: code.MessageBits, Rate: code.Rate, Complex: code.Complex, Seed: code.Seed,
		CRC: code.CRC, Increments: code.Increments, PeakDB: code.PeakDB, ADCBits: code.ADCBits}
	s.SentSections, s.Size = code.MessageBits, 1
	s.Ends, err = s.NR.RoundEnds()
	return s, err
}

// IsNR tells the scheme.
func (s Spec) IsNR() bool { return s.NR.MessageBits > 0 }

// IsPlain reports a SPARC with no outer code and sections of several entries.
func (s Spec) IsPlain() bool { return s.Config.Outer == nil && s.Size > 1 }

// HasFrontEnd reports a peak limit or a converter.
func (s Spec) HasFrontEnd() bool { return s.Config.PeakDB != 0 || s.Config.ADCBits != 0 }

// SymbolBits returns the bits in a symbol of the message.
func (s Spec) SymbolBits() int {
	if s.IsNR() {
		return 1
	}
	return math.Ilogb(float64(s.Size * max(s.Config.PSK, 1) * max(s.Config.PAM, 1)))
}

// CheckDecoder returns the error that NewDecoder would.
func (s Spec) CheckDecoder(config decoder.Config) error {
	if s.IsNR() {
		return nil
	}
	layout, err := s.Config.Layout()
	if err != nil {
		return err
	}
	return config.Check(layout)
}

// Build draws the code.
func (s Spec) Build() (Code, error) {
	if s.IsNR() {
		code, err := nr.New(s.NR)
		return &nrCode{Code: code}, err
	}
	code, err := codec.New(s.Config)
	return sparcCode{code}, err
}
