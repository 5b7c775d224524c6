// Package cases has the flags that choose codes, a decoder and a channel. The commands parse them
// from the command line, and the C interface from its caller's options.
package cases

import (
	"encoding"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/ldpc"
)

// Flags holds what was parsed.
type Flags struct {
	Set *pflag.FlagSet
	// Request has the code and the decoder. Setup has the rest, and after Cases those too.
	Request link.Request
	Setup   frames.Setup
	Noise   Noise
	// Unit is that of the noise, after Cases.
	Unit frames.Unit
	// Schemes lists those that --scheme names.
	Schemes []codefile.Scheme
	// Unrelated names the fields whose flags mean something else to the command.
	Unrelated []string
	// Warn is told of a likely mistake. It may be nil.
	Warn func(string)

	resolved *link.Request
	channel  ChannelFlags
}

// The defaults of the modem. The rate is far enough below the default code's threshold and error
// floor at that snr for large files to come through.
const (
	ModemRate = "1"
	ModemSNR  = "15"
)

// The groups of flags in the help.
const (
	GroupCode     = "The code"
	GroupChannel  = "The channel"
	GroupLink     = "Checks, retransmission and hardware"
	GroupDecoder  = "The decoder"
	GroupSections = "A code of your own"
)

// AddSize adds the length, the rate and the sections.
func (f *Flags) AddSize(flags *pflag.FlagSet, rate string) {
	r := &f.Request
	f.Set, f.Warn, flags.SortFlags = flags, cli.Warn, false
	flags.VarP(
		cli.Integers(&r.Bits, ""),
		"message-bits",
		"k",
		"bits in a message, in place of -L; with -R alone, a tuned code",
	)
	flags.VarP(cli.Numbers(&r.Rates, rate), "rate", "R", "message bits per real channel use")
	flags.Var(cli.Switch(&r.Complex, "real", "complex"), "field", "kind of channel use")
	cli.AddSeed(flags, &r.Seed)
	cli.EndGroup(flags, GroupCode)
	flags.VarP(cli.Integers(&r.Sections, "1024"), "sections", "L", "sections in a frame")
	flags.VarP(cli.Integers(&r.SectionSizes, "256"), "section-size", "B",
		"entries in a section: a power of two from 2 to 65536, or 1 with --psk 2 or --pam")
	flags.Var(cli.Integer(&r.PSK, "1", 1, 256), "psk", "phases of each non-zero: 1 or 2, or if complex a power of two")
	transforms := []coupling.Transform{
		coupling.Hadamard, coupling.Fourier, coupling.Gaussian, coupling.Orthogonal, coupling.Identity,
	}
	flags.Var(
		cli.Named("KIND", cli.Choice(&r.Transform, transforms...)),
		"matrix",
		"hadamard; orthogonal, the default with an outer code; gaussian, the dense baseline; "+
			"or identity, for no mixing",
	)
	flags.Var(cli.Choice(&r.Modes, coupling.LiveModes, coupling.PaperModes), "modes",
		"Hadamard rows to draw: those that carry information, or as the paper does")
	cli.EndGroup(flags, GroupSections)
	f.addLink(flags)
}

func (f *Flags) addLink(flags *pflag.FlagSet) {
	r := &f.Request
	flags.Var(cli.Choice(&r.CRC, 0, 8, 16, 24), "crc", "check bits, which -k and -R do not count")
	flags.Var(cli.Text[codec.Increments](&r.Increments, "LIST", ""), "increments",
		"later transmissions, each as a share of the first one's channel uses")
	AddFrontEnd(flags, &r.PeakDB, &r.ADCBits)
	flags.Var(cli.OrBest(&r.ADCGain, "X", codefile.Best, cli.Number(&r.ADCGain, "", 0.1, 10)), "adc-gain",
		"gain before that converter (default best in a simulation, and otherwise 1)")
	cli.EndGroup(flags, GroupLink)
	flags.Var(cli.Value(&r.Receivers, "joint|once", "joint", parseList[decoder.Receiver]), "receiver",
		"whether the decoder's results go back to the demapper; a list in run and required")
	cli.EndGroup(flags, GroupDecoder)
}

// AddFrontEnd adds --peak-db and --adc-bits.
func AddFrontEnd(flags *pflag.FlagSet, peakDB *float64, adcBits *int) {
	flags.Var(cli.Number(peakDB, "", 1, 40), "peak-db", "no sample's power is more than so many dB above the mean")
	flags.Var(
		cli.Integer(adcBits, "", 1, 12),
		"adc-bits",
		"bits of a uniform converter on each real sample, after the noise",
	)
}

// AddCode adds all that defines a code.
func (f *Flags) AddCode(flags *pflag.FlagSet, rate string) {
	r := &f.Request
	f.AddSize(flags, rate)
	flags.Var(
		cli.Value(&f.Schemes, "sparc|nr", "sparc", parseList[codefile.Scheme]),
		"scheme",
		"kind of code; nr is the LDPC code of 5G on QAM",
	)
	flags.Var(
		cli.Choice(&r.TunedFor, tuned.AWGN, tuned.Rayleigh, tuned.MIMO),
		"tuned-for",
		"the channel that -k and -R choose the best code for",
	)
	flags.Var(cli.Choice(&r.Table, 1, 2), "table", "edition of the tuned codes; 2 is tuned for lower floors")
	flags.Var(
		cli.OrBest(&r.QAM, "N", codefile.Best, cli.Integer(&r.QAM, "", 2, 1024)),
		"qam",
		"points of the QAM of nr: 4, 16, 64, 256 or 1024 "+
			"(default best in a simulation, and otherwise fixed by the rate)",
	)
	flags.Var(cli.Value(&r.File, "FILE", "", codefile.Load), "code", "code file, in place of all flags of the code")
	cli.EndGroup(flags, GroupCode)
	AddDesign(flags, &r.Design, "seeded")
	flags.Var(cli.Integer(&r.PAM, "", 2, 256), "pam", "amplitudes of a section of one entry: a power of two")
	flags.Var(cli.Number(&r.Bend, "", 0, 10), "bend", "shapes those amplitudes as u + bend·u³")
	flags.StringVar(&r.OuterText, "outer", "",
		"outer `CODE`: ldpc:rate=0.94,d3=0.5,d4=0.5 or a matrix file; the design is then full by default")
	flags.Var(cli.Named("KIND", cli.Choice(&r.MatrixFile.Coefficients, ldpc.Unstated, ldpc.Values, ldpc.Exponents)),
		"outer-entries", "how a non-binary matrix file writes its coefficients: values or exponents")
	flags.Var(cli.Named("SIDE", cli.Choice(&r.MatrixFile.Order, ldpc.ByRank, ldpc.ColumnsFirst, ldpc.RowsFirst)),
		"outer-order", "what an alist lists first: columns or rows")
	flags.Var(
		cli.Integer(&r.MatrixFile.Lifting, "", 1, 1<<22),
		"lifting",
		"block size of a prototype matrix whose file does not give it",
	)
	flags.Var(cli.Integer(&r.RV, "", 0, 3), "rv", "redundancy version of the first transmission of nr")
	cli.EndGroup(flags, GroupSections)
}

// parseList reads names with commas between them, and drops repeats.
func parseList[T comparable, P interface {
	*T
	encoding.TextUnmarshaler
}](text string) (list []T, err error) {
	for name := range strings.SplitSeq(text, ",") {
		var item T
		if err := P(&item).UnmarshalText([]byte(name)); err != nil {
			return nil, err
		}
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list, nil
}

// AddDesign adds --design, with power allocations.
func AddDesign(flags *pflag.FlagSet, dst *design.Spec, initial string) {
	cli.AddDesign(flags, dst, initial, "power:kind=iterative|exponential,..., ")
}

// AddDecoder adds its settings.
func (f *Flags) AddDecoder(flags *pflag.FlagSet) {
	d := &f.Request.Decoder
	flags.Var(cli.Choice(&d.Algorithm, decoder.AMP, decoder.VAMP, decoder.MinSum), "decoder",
		"message-passing rule; vamp is the default with an outer code, and min-sum is for nr")
	cli.AddSchedule(flags, &d.Schedule, &d.MaxIterations, decoder.DefaultMaxIterations)
	flags.Lookup("max-iter").Usage = "most iterations of one run; 50 for nr with --effort quick"
	flags.Var(cli.Number(&d.Patience, fmt.Sprint(decoder.DefaultPatience), 0.01, 1e9), "patience",
		"sequential decoding gives up after this many times the work without progress")
	flags.Var(cli.Choice(&d.Effort, decoder.Normal, decoder.Quick, decoder.Thorough), "effort",
		"search for codewords where a short frame fails")
	cli.EndGroup(flags, GroupDecoder)
}

// AddChannel adds the gains, and the choice of codebooks.
func (f *Flags) AddChannel(flags *pflag.FlagSet) {
	f.channel.Add(flags)
	cli.EndGroup(flags, GroupChannel)
	flags.Var(
		cli.Switch(&f.Setup.FreshCodebook, "fixed", "fresh"),
		"codebook",
		"one codebook for all frames, or a new one for each",
	)
	cli.EndGroup(flags, GroupSections)
}

// AddEstimateNoise adds --estimate-noise.
func (f *Flags) AddEstimateNoise(flags *pflag.FlagSet) {
	flags.BoolVar(&f.Setup.EstimateNoise, "estimate-noise", false, "keep the noise variance from the decoder")
	cli.EndGroup(flags, GroupDecoder)
}
