package codefile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/ldpc"
)

// versionKeys lists the keys that each version adds. A file has them all, even those that are
// empty, so that a lost one shows.
var versionKeys = [][]string{
	{"sections", "section_size", "rate", "design", "matrix", "modes", "complex", "psk", "seed"},
	{"message_bits", "outer", "pam", "bend"},
	{"scheme", "qam", "rv", "crc", "increments", "peak_db", "adc_bits"},
	{"adc_gain"},
}

type firstFile struct {
	jsonfile.Header
	Code
}

type secondFile struct {
	firstFile
	MessageBits int     `json:"message_bits"`
	PAM         int     `json:"pam"`
	Bend        float64 `json:"bend"`
	Outer       Outer   `json:"outer"`
}

type thirdFile struct {
	secondFile
	Scheme     Scheme           `json:"scheme"`
	QAM        int              `json:"qam"`
	RV         int              `json:"rv"`
	CRC        int              `json:"crc"`
	Increments codec.Increments `json:"increments"`
	PeakDB     float64          `json:"peak_db"`
	ADCBits    int              `json:"adc_bits"`
}

type fourthFile struct {
	thirdFile
	ADCGain float64 `json:"adc_gain"`
}

// Load reads and checks a code file.
func Load(path string) (Code, error) {
	text, err := jsonfile.ReadText(path)
	if err != nil {
		return Code{}, err
	}
	code, err := Parse(text)
	if err != nil {
		return Code{}, fmt.Errorf("%s: %v", path, err)
	}
	return code, nil
}

// Parse is Load for a file's text.
func Parse(text []byte) (Code, error) {
	file, err := jsonfile.Decode[firstFile](text, header, false)
	if err != nil {
		return Code{}, err
	}
	if err := jsonfile.Require(text, slices.Concat(versionKeys[:file.Version]...)...); err != nil {
		return Code{}, err
	}
	return file.Code, file.check()
}

var errUnresolved = errors.New("it must state its section and outer code, or its QAM, and leave nothing to a table")

func (c Code) check() error {
	if c.TunedFor != "" || c.Table != 0 || c.SectionSize == 0 || c.ADCGain == Best {
		return errUnresolved
	}
	return formats[c.Scheme].check(c)
}

func (c Code) checkNR() error {
	if c.QAM <= 0 {
		return errUnresolved
	}
	_, err := c.NRConfig().Resolve()
	return err
}

func (c Code) checkSPARC() error {
	layout, err := c.Config(0).Layout()
	if err == nil && layout.Sections != c.Sections {
		return fmt.Errorf("it contradicts itself: its message bits and outer code make %d sections, not %d",
			layout.Sections, c.Sections)
	}
	return err
}

// version returns the oldest that can hold the code's options, so that as many releases as possible read it.
func (c Code) version() int {
	hasFrontEnd := c.PeakDB != 0 || c.ADCBits != 0
	ensemble, _ := c.Outer.Source.(ldpc.Ensemble)
	switch {
	case c.ADCGain != 0 && c.ADCGain != 1:
		return 4
	case c.CRC != 0 || c.Increments[0] != 0 || hasFrontEnd:
		return 3
	case c.Transform == coupling.Identity || ensemble.Mend:
		return 3
	case c.MessageBits != 0 || c.Outer.Source != nil || c.SectionSize == 1 || c.Transform == coupling.Orthogonal:
		return 2
	}
	return 1
}

// Text returns the content of the code's file.
func (c Code) Text() ([]byte, error) {
	if c.ADCGain == 1 {
		c.ADCGain = 0
	}
	first := firstFile{jsonfile.Header{Format: header.Format, Version: max(c.version(), formats[c.Scheme].since)}, c}
	second := secondFile{first, c.MessageBits, c.PAM, c.Bend, c.Outer}
	third := thirdFile{second, c.Scheme, c.QAM, c.RV, c.CRC, c.Increments, c.PeakDB, c.ADCBits}
	switch first.Version {
	case 1:
		return jsonfile.Text(first)
	case 2:
		return jsonfile.Text(second)
	case 3:
		return jsonfile.Text(third)
	}
	return jsonfile.Text(fourthFile{third, c.ADCGain})
}

// Save writes a code file.
func (c Code) Save(path string) error {
	text, err := c.Text()
	if err != nil {
		return err
	}
	return jsonfile.WriteText(path, text)
}
