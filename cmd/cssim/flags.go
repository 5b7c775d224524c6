package main

import (
	"cmp"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/sensors"
	"github.com/sparcsim/sparc/internal/sim/recovery"
)

// caseFlags add random signals to a setup.
type caseFlags struct {
	sensors.Flags
	grid recovery.Grid
}

func (f *caseFlags) addSignals(flags *pflag.FlagSet, defaultAlpha string) {
	flags.VarP(cli.Integers(&f.grid.Lengths, "65536"), "length", "N", "entries in a signal")
	flags.Var(cli.Numbers(&f.grid.Densities, "0.1"), "rho", "share of entries that are not zero")
	flags.Var(cli.Numbers(&f.grid.Alphas, defaultAlpha), "alpha", "measurements for each entry")
	flags.Var(cli.Numbers(&f.grid.Noises, "0"), "noise", "noise variance, for each real dimension of a measurement")
	sensors.AddNonZeros(flags, &f.Setup.Mean, &f.Setup.Variance, "0", "1")
	f.AddOperator(flags)
}

func (f *caseFlags) cases() ([]recovery.Case, error) {
	g := f.grid
	tooMany := cli.CheckPoints(sweptFlags, len(g.Lengths), len(g.Densities), len(g.Alphas), len(g.Noises))
	if err := cmp.Or(f.Resolve(), tooMany); err != nil {
		return nil, err
	}
	return g.Cases(f.Setup)
}

const sweptFlags = "-N, --rho, --alpha and --noise"
