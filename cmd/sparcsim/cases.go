package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/ldpc"
)

// caseFlags choose codes, a decoder and noise levels.
type caseFlags struct {
	flags *pflag.FlagSet
	setup frames.Setup
	grid  frames.Grid
	noise noiseFlags

	outer        string
	coefficients ldpc.Coefficients
	tunedFor     string
	file         codefile.Code
	// codeFlags are those that --code stands for.
	codeFlags []string
	settled   bool
}

const defaultRate = "1.5"

// addSize adds -L, -B, -R and the alphabet.
func (c *caseFlags) addSize(flags *pflag.FlagSet, rate string) {
	c.flags = flags
	flags.SortFlags = false
	flags.VarP(cli.Integers(&c.grid.Bits, ""), "message-bits", "k", "bits in a message, in place of -L; with -R alone, a tuned code")
	flags.VarP(cli.Integers(&c.grid.Sections, "1024"), "sections", "L", "sections in a frame")
	flags.VarP(cli.Integers(&c.grid.SectionSizes, "256"), "section-size", "B", "entries in a section: a power of two from 2 to 65536, or 1 with --psk 2 or --pam")
	flags.VarP(cli.Numbers(&c.grid.Rates, rate), "rate", "R", "message bits per real channel use")
	flags.Var(cli.Switch(&c.setup.Complex, "real", "complex"), "field", "kind of channel")
	flags.Var(cli.Integer(&c.setup.PSK, "1", 1, 256), "psk", "phases of each non-zero: 1 or 2, or if complex a power of two")
	flags.Var(cli.Choice(&c.setup.Transform, coupling.Hadamard, coupling.Fourier, coupling.Gaussian, coupling.Orthogonal), "matrix",
		"entries of the blocks; orthogonal is the default with an outer code, gaussian is the dense baseline, and fourier is for cssim")
	flags.Var(cli.Choice(&c.setup.Modes, coupling.LiveModes, coupling.PaperModes), "modes", "Hadamard rows to draw: those that carry information, or as the paper does")
	cli.AddSeed(flags, &c.setup.Seed)
}

// addCode adds all that defines a code.
func (c *caseFlags) addCode(flags *pflag.FlagSet, rate string) {
	c.addSize(flags, rate)
	addDesign(flags, &c.setup.Design, "seeded")
	flags.Var(cli.Integer(&c.setup.PAM, "", 2, 256), "pam", "amplitudes of a section of one entry: a power of two")
	flags.Var(cli.Number(&c.setup.Bend, "", 0, 10), "bend", "shapes those amplitudes as u + bend·u³")
	flags.StringVar(&c.outer, "outer", "", "outer `CODE`: ldpc:rate=0.94,d3=0.5,d4=0.5 or a matrix file; the design is then full by default")
	flags.Var(cli.Choice(&c.coefficients, ldpc.Unstated, ldpc.Values, ldpc.Exponents), "outer-entries", "how a non-binary matrix file writes its coefficients")
	flags.Var(cli.Choice(&c.tunedFor, tuned.AWGN, tuned.Rayleigh), "tuned-for", "which tuned code -k and -R take")
	flags.VisitAll(func(flag *pflag.Flag) { c.codeFlags = append(c.codeFlags, flag.Name) })
	flags.Var(cli.Value(&c.file, "FILE", "", codefile.Load), "code", "code file, in place of the flags above")
}

func addDesign(flags *pflag.FlagSet, dst *design.Spec, initial string) {
	cli.AddDesign(flags, dst, initial, "power:kind=iterative|exponential,..., ")
}

func addReceiver(flags *pflag.FlagSet, r *frames.Receiver) {
	flags.Var(cli.Choice(&r.Algorithm, decoder.AMP, decoder.VAMP), "decoder", "message-passing rule; vamp is the default with an outer code")
	cli.AddSchedule(flags, &r.Schedule, &r.MaxIterations, decoder.DefaultMaxIterations)
	flags.Var(cli.Number(&r.Patience, fmt.Sprint(decoder.DefaultPatience), 0.01, 1e9), "patience",
		"sequential decoding gives up after this many times the work without progress")
}

// addChannel adds the noise, and the choice of codebooks.
func (c *caseFlags) addChannel(flags *pflag.FlagSet) {
	c.noise.add(flags, "15")
	flags.Var(cli.Value(&c.setup.Channel, "CHANNEL", "awgn", func(text string) (p channel.Profile, err error) {
		err = p.UnmarshalText([]byte(text))
		return p, err
	}),
		"channel", "awgn, rayleigh, rician:k=K, erasure:p=P (each but awgn with block=N) or burst:p=P")
	flags.Var(cli.Switch(&c.setup.FreshCodebook, "fixed", "fresh"), "codebook", "one codebook for all frames, or a new one for each")
}

// cases checks the flags against each other, and every point of the sweep.
func (c *caseFlags) cases() ([]frames.Case, error) {
	err := c.settle()
	if err != nil {
		return nil, err
	}
	if c.grid.Unit, c.grid.Levels, err = c.noise.levels(c.flags); err != nil {
		return nil, err
	}
	if c.flags.Changed("patience") && c.setup.Schedule == decoder.Flooding {
		return nil, invalid.Errorf("patience", "flooding never gives up; leave it out, or use --schedule sequential")
	}
	g := c.grid
	if err := cli.CheckPoints("-k, -L, -B, -R and --"+string(g.Unit), max(len(g.Sections), len(g.Bits)), len(g.SectionSizes), len(g.Rates), len(g.Levels)); err != nil {
		return nil, err
	}
	return g.Cases(c.setup)
}

// single is cases for a command that takes no sweep.
func (c *caseFlags) single() (frames.Case, error) {
	cases, err := c.cases()
	if err != nil {
		return frames.Case{}, err
	}
	if len(cases) > 1 {
		return frames.Case{}, invalid.Errorf("-k, -L, -B, -R and --"+string(c.grid.Unit), "this command takes one value of each, not a sweep")
	}
	return cases[0], nil
}
