package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/invalid"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// noiseFlags are the three ways to state the noise.
type noiseFlags struct{ snr, dB, ebN0 []float64 }

func (n *noiseFlags) add(flags *pflag.FlagSet, defaultSNR string) {
	flags.Var(cli.Numbers(&n.snr, defaultSNR), string(frames.Linear), "signal-to-noise ratio, linear")
	flags.Var(cli.Numbers(&n.dB, ""), string(frames.DB), "signal-to-noise ratio in dB")
	flags.Var(cli.Numbers(&n.ebN0, ""), string(frames.EbN0), "Eb/N0 in dB")
}

func (n *noiseFlags) levels(flags *pflag.FlagSet) (frames.Unit, []float64, error) {
	unit, levels, given := frames.Linear, n.snr, flags.Changed(string(frames.Linear))
	for _, other := range []struct {
		unit   frames.Unit
		levels []float64
	}{{frames.DB, n.dB}, {frames.EbN0, n.ebN0}} {
		if other.levels == nil {
			continue
		}
		if given {
			return "", nil, invalid.Errorf(string(other.unit), "--%s states the noise already; give one of --snr, --snr-db and --ebn0", unit)
		}
		unit, levels, given = other.unit, other.levels, true
	}
	return unit, levels, nil
}

// caseFlags choose codes, a decoder and noise levels.
type caseFlags struct {
	flags *pflag.FlagSet
	setup frames.Setup
	grid  frames.Grid
	noise noiseFlags
}

const defaultRate = "1.5"

// addSize adds -L, -B, -R and the alphabet.
func (c *caseFlags) addSize(flags *pflag.FlagSet, rate string) {
	c.flags = flags
	flags.VarP(cli.Integers(&c.grid.Sections, "1024"), "sections", "L", "sections in a frame")
	flags.VarP(cli.Integers(&c.grid.SectionSizes, "256"), "section-size", "B", "entries in a section: a power of two from 2 to 65536")
	flags.VarP(cli.Numbers(&c.grid.Rates, rate), "rate", "R", "bits per real channel use")
	flags.Var(cli.Switch(&c.setup.Complex, "real", "complex"), "field", "kind of channel")
	flags.Var(cli.Integer(&c.setup.PSK, "1", 1, 256), "psk", "phases of each non-zero: 1 or 2, or if complex a power of two")
	flags.Var(cli.Choice(&c.setup.Transform, coupling.Hadamard, coupling.Fourier, coupling.Gaussian), "matrix", "entries of the blocks; gaussian is the dense baseline, and fourier is for cssim")
	flags.Var(cli.Choice(&c.setup.Modes, coupling.LiveModes, coupling.PaperModes), "modes", "Hadamard rows to draw: those that carry information, or as the paper does")
	cli.AddSeed(flags, &c.setup.Seed)
}

// addCode adds all that defines a code.
func (c *caseFlags) addCode(flags *pflag.FlagSet, rate string) {
	c.addSize(flags, rate)
	addDesign(flags, &c.setup.Design, "seeded")
}

func addDesign(flags *pflag.FlagSet, dst *design.Spec, initial string) {
	cli.AddDesign(flags, dst, initial, "power:kind=iterative|exponential,..., ")
}

func addReceiver(flags *pflag.FlagSet, r *frames.Receiver) {
	flags.Var(cli.Choice(&r.Algorithm, decoder.AMP, decoder.VAMP), "decoder", "message-passing rule")
	cli.AddSchedule(flags, &r.Schedule, &r.MaxIterations, decoder.DefaultMaxIterations)
	flags.Var(cli.Number(&r.Patience, fmt.Sprint(decoder.DefaultPatience), 0.01, 1e9), "patience",
		"sequential decoding gives up after this many times the work without progress")
}

// addChannel adds the noise, and the choice of codebooks.
func (c *caseFlags) addChannel(flags *pflag.FlagSet) {
	c.noise.add(flags, "15")
	flags.Var(cli.Switch(&c.setup.FreshCodebook, "fixed", "fresh"), "codebook", "one codebook for all frames, or a new one for each")
}

// cases checks the flags against each other, and every point of the sweep.
func (c *caseFlags) cases() ([]frames.Case, error) {
	var err error
	if c.grid.Unit, c.grid.Levels, err = c.noise.levels(c.flags); err != nil {
		return nil, err
	}
	if c.flags.Changed("patience") && c.setup.Schedule == decoder.Flooding {
		return nil, invalid.Errorf("patience", "flooding never gives up; leave it out, or use --schedule sequential")
	}
	g := c.grid
	if err := cli.CheckPoints("-L, -B, -R and --"+string(g.Unit), len(g.Sections), len(g.SectionSizes), len(g.Rates), len(g.Levels)); err != nil {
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
		return frames.Case{}, invalid.Errorf("-L, -B, -R and --"+string(c.grid.Unit), "this command takes one value of each, not a sweep")
	}
	return cases[0], nil
}
