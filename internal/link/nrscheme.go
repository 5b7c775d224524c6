package link

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/nr"
)

// nrScheme resolves the requests for the code of 5G.
type nrScheme struct{}

func (nrScheme) fields() []string { return nrFields }

func (nrScheme) drop(r *Request) []string {
	r.QAM, r.RV = 0, 0
	return nrFields
}

func (nrScheme) resolve(r *Request) (note string, err error) {
	if r.Stated("Algorithm") && r.Decoder.Algorithm != decoder.MinSum {
		return "", invalid.Errorf("Algorithm", "it is for the scheme sparc, unless it is min-sum; leave it out with nr")
	}
	if r.Decoder.Algorithm == decoder.MinSum && r.Decoder.Schedule == decoder.Flooding {
		return "", invalid.Errorf("Schedule", "min-sum is always layered; leave out flooding")
	}
	if len(r.Bits) == 0 {
		return "", invalid.Errorf("MessageBits", "the scheme nr needs it")
	}
	r.SectionSizes, r.Table = []int{1}, 0
	r.Design, r.Transform, r.Modes, r.PSK, r.PAM, r.Bend = design.Spec{}, coupling.Identity, coupling.LiveModes, 1, 0, 0
	if !r.Stated("TunedFor") {
		r.TunedFor = ""
	}
	if r.Defaults == Fair && r.firstStated("QAM", "Code") == "" {
		r.QAM = codefile.Best
	}
	if cmp.Or(r.ChannelTable, tuned.AWGN) != tuned.AWGN && r.QAM <= 0 &&
		r.firstStated("TunedFor", "Code") == "" { // the order follows it
		r.TunedFor = r.ChannelTable
	}
	if r.Defaults == FirstDecoder && !r.Stated("Receiver") {
		r.Receivers = []decoder.Receiver{decoder.Once}
	}
	if r.Defaults == FirstDecoder && !r.Stated("Effort") {
		r.Decoder.Effort = decoder.Quick
	}
	if r.Decoder.Effort == decoder.Quick && !r.Stated("MaxIterations") {
		r.Decoder.MaxIterations = nr.DefaultMaxIterations
	}
	return "", nil
}

// A frame of at most fewFades is lost or saved by its best ones, which carry about slowFadingLoad times the rate.
const fewFades, slowFadingLoad = 8, 1.25

// choose goes by the rate that the useful samples must carry.
func (nrScheme) choose(code codefile.Code, p channel.Profile, r decoder.Receiver) codefile.Code {
	if code.QAM != codefile.Best {
		return code
	}
	config := code.NRConfig()
	load, fades := 1/(1-p.Erasure), float64(code.MessageBits)/code.Rate/float64(max(p.Block, 1))
	if code.Complex {
		fades /= 2
	}
	if config.TunedFor == tuned.MIMO { // its layers have different gains, however slowly those change
		fades = math.Inf(1)
	}
	if p.Fading && fades <= 1 { // one gain is AWGN to the frame
		config.TunedFor = tuned.AWGN
	} else if p.Fading && fades <= fewFades {
		load = slowFadingLoad
	}
	config.Rate = max(min(config.Rate*load, 5), config.Rate)
	code.QAM = config.BestQAM(r)
	return code
}

func (nrScheme) spec(code codefile.Code, _ channel.SNR) (Spec, error) {
	config, err := code.NRConfig().Resolve()
	if err != nil {
		return Spec{}, err
	}
	if code.Complex && config.QAM == 2 {
		return Spec{}, invalid.Errorf("QAM", "2 is for real channel uses; use 4 on complex ones")
	}
	ends, err := config.RoundEnds()
	s := Spec{Resolved: &nrSpec{code, config, ends}, Ends: ends, messageBits: code.MessageBits}
	s.SentSections, s.Size = code.MessageBits, 1
	return s, err
}

// nrSpec is a resolved code of 5G.
type nrSpec struct {
	asked  codefile.Code
	config nr.Config
	ends   []int
}

func (*nrSpec) SymbolBits() int                   { return 1 }
func (s *nrSpec) SampleBits() float64             { return max(math.Log2(float64(s.config.QAM))/2, 1) }
func (s *nrSpec) Order() int                      { return s.config.QAM }
func (s *nrSpec) ConverterGain() float64          { return s.config.ADCGain }
func (*nrSpec) SPARC() (codec.Config, bool)       { return codec.Config{}, false }
func (*nrSpec) Name() string                      { return "5G NR LDPC on QAM" }
func (*nrSpec) CheckDecoder(decoder.Config) error { return nil }

func (s *nrSpec) Stored() codefile.Code {
	code := s.asked
	code.Sections, code.SectionSize = code.MessageBits, 1
	code.QAM, code.ADCGain, code.TunedFor = s.config.QAM, s.config.ADCGain, ""
	return code
}

func (s *nrSpec) DescribeCodebook(bool) string { return fieldName(s.asked.Complex) + ", " + s.Name() }

func (*nrSpec) DescribeDecoder(config decoder.Config) string {
	schedule, rule := "layered", "sum-product"
	if config.Schedule == decoder.Flooding {
		schedule = "flooding"
	}
	if config.Algorithm == decoder.MinSum {
		rule = "offset min-sum in 16 bits"
	}
	return fmt.Sprintf("exact demapping, %s %s, at most %d iterations", schedule, rule, config.MaxIterations)
}

// Memory allows a codeword up to 5.2 bits for each of the message, and 20 edges.
func (s *nrSpec) Memory(decoder.Algorithm, bool) memory.Need {
	samples, bits := int64(slices.Max(s.ends)), int64(s.config.MessageBits)
	coded := samples * int64(s.SampleBits())
	return memory.Need{Shared: 12 * coded, Each: 16*samples + 4*coded + 150*bits + 1<<20}
}

func (s *nrSpec) Build() (Code, error) {
	code, err := nr.New(s.config)
	return &nrCode{Code: code}, err
}
