package link

import (
	"fmt"
	"math"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/sim/need"
)

func (sparcScheme) choose(code codefile.Code, _ channel.Profile, _ decoder.Receiver) codefile.Code {
	return code
}

func (sparcScheme) spec(code codefile.Code, snr channel.SNR) (Spec, error) {
	config, err := code.Config(snr).Resolve()
	if err != nil {
		return Spec{}, err
	}
	layout, err := config.Layout()
	if err != nil {
		return Spec{}, err
	}
	unit := 1
	if code.Complex {
		unit = 2
	}
	ends, err := harq.Ends(layout.Rows, code.Increments[:], unit)
	resolved := &sparcSpec{asked: code, config: config, sections: layout.Sections, ends: ends}
	s := Spec{Resolved: resolved, Ends: ends, messageBits: config.MessageBits}
	s.SentSections, s.Size = layout.Sections, config.SectionSize
	return s, err
}

// sparcSpec is a resolved SPARC.
type sparcSpec struct {
	asked    codefile.Code
	config   codec.Config
	sections int
	ends     []int
}

func (s *sparcSpec) ConverterGain() float64      { return s.config.ADCGain }
func (*sparcSpec) Order() int                    { return 0 }
func (s *sparcSpec) SPARC() (codec.Config, bool) { return s.config, true }

func (s *sparcSpec) SymbolBits() int {
	return math.Ilogb(float64(s.config.SectionSize * max(s.config.PSK, 1) * max(s.config.PAM, 1)))
}

func (s *sparcSpec) SampleBits() float64 {
	if s.config.Transform == coupling.Identity {
		return float64(s.SymbolBits())
	}
	return math.Inf(1)
}

func (s *sparcSpec) Stored() codefile.Code {
	code := s.asked.With(s.config)
	code.Sections = s.sections
	return code
}

func (s *sparcSpec) Name() string {
	switch c := s.asked; {
	case c.TunedFor != "" && c.Transform == coupling.Identity:
		return "tuned, without mixing"
	case c.TunedFor != "" && c.Table > 1:
		return fmt.Sprintf("tuned for %s, edition %d", c.TunedFor, c.Table)
	case c.TunedFor != "":
		return "tuned for " + c.TunedFor
	case s.config.Outer != nil:
		return c.Outer.String()
	}
	return s.asked.Design.String()
}

func (s *sparcSpec) DescribeCodebook(fresh bool) string {
	c := s.asked
	if c.TunedFor == "" {
		c = s.Stored()
	}
	field, transform, codebook := fieldName(c.Complex), c.Transform.String(), "fixed codebook"
	if fresh {
		codebook = "fresh codebooks"
	}
	switch {
	case c.PAM > 0:
		field += fmt.Sprintf(" %d-PAM with bend %v", c.PAM, c.Bend)
	case c.PSK > 1:
		field += fmt.Sprintf(" %d-PSK", c.PSK)
	case c.Transform == coupling.Hadamard:
		transform += fmt.Sprintf(" with %s modes", c.Modes)
	}
	return strings.Join([]string{field, transform, codebook}, ", ")
}

func (s *sparcSpec) DescribeDecoder(config decoder.Config) string {
	text := fmt.Sprintf("%s, %s, at most %d iterations", config.Algorithm, config.Schedule, config.MaxIterations)
	if s.config.Transform == coupling.Identity {
		text = fmt.Sprintf("layered sum-product, at most %d iterations", config.MaxIterations)
	}
	if config.Schedule == decoder.Sequential {
		text += fmt.Sprintf(", patience %g", config.Patience)
	}
	return text
}

func (s *sparcSpec) Memory(algorithm decoder.Algorithm, fresh bool) memory.Need {
	return need.SPARC(s.config, s.ends, algorithm, fresh)
}

func (s *sparcSpec) CheckDecoder(config decoder.Config) error {
	layout, err := s.config.Layout()
	if err != nil {
		return err
	}
	return config.Check(layout)
}

func (s *sparcSpec) Build() (Code, error) {
	code, err := codec.New(s.config)
	return sparcCode{code}, err
}
