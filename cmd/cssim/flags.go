package main

import (
	"cmp"
	"fmt"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/sensing"
)

// setupFlags choose an operator and an algorithm.
type setupFlags struct {
	flags      *pflag.FlagSet
	setup      recovery.Setup
	matrix     coupling.Transform
	matrixFile string
	algorithm  decoder.Algorithm
}

func (f *setupFlags) addOperator(flags *pflag.FlagSet) {
	f.flags = flags
	flags.Var(cli.Switch(&f.setup.Complex, "real", "complex"), "field", "kind of signal")
	flags.Var(cli.Choice(&f.matrix, coupling.Hadamard, coupling.Fourier, coupling.Gaussian), "matrix", "entries of the blocks; complex signals get fourier")
	cli.AddDesign(flags, &f.setup.Design, "full", "")
	cli.AddSeed(flags, &f.setup.Seed)
}

func (f *setupFlags) addAlgorithm(flags *pflag.FlagSet, first, second decoder.Algorithm) {
	flags.Var(cli.Switch(&f.setup.Lasso, "bayes", "lasso"), "algorithm", "posterior mean (BP) or soft threshold")
	flags.Var(cli.Choice(&f.algorithm, first, second), "decoder", "message-passing rule; the gaussian matrix gets amp")
}

func (f *setupFlags) addRecovery(flags *pflag.FlagSet) {
	f.addAlgorithm(flags, decoder.VAMP, decoder.AMP)
	cli.AddSchedule(flags, &f.setup.Schedule, &f.setup.MaxIterations, sensing.DefaultMaxIterations)
}

func addNonZeros(flags *pflag.FlagSet, mean *complex128, variance *float64, defaultMean, defaultVariance string) {
	flags.Var(cli.Value(mean, "X", defaultMean, func(text string) (complex128, error) {
		value, err := strconv.ParseComplex(strings.Replace(text, "j", "i", 1), 128)
		if err != nil || !(cmplx.Abs(value) <= 1e25) {
			return 0, fmt.Errorf("%q is not allowed; use a number such as 1.5 or 1+2i, of size at most 1e25", text)
		}
		return value, nil
	}), "mean", "mean of a non-zero")
	flags.Var(cli.Number(variance, defaultVariance, 1e-50, 1e50), "variance", "variance of a non-zero, for each real dimension")
}

// resolve checks the flags against each other. The Fourier matrix implies a complex signal.
func (f *setupFlags) resolve() error {
	s, given := &f.setup, f.flags.Changed
	s.Gaussian, s.PlainAMP = f.matrix == coupling.Gaussian, f.algorithm == decoder.AMP
	s.Complex = s.Complex || f.matrix == coupling.Fourier && !given("field")
	switch {
	case f.matrix == coupling.Fourier && !s.Complex:
		return invalid.Errorf("matrix", "fourier is for complex signals; use --field complex, or hadamard")
	case f.matrix == coupling.Hadamard && s.Complex && given("matrix") && f.matrixFile == "":
		return invalid.Errorf("matrix", "hadamard is for real signals; use fourier for complex ones")
	case s.Gaussian && !s.PlainAMP && given("decoder"):
		return invalid.Errorf("decoder", "vamp needs orthogonal rows; use amp with the gaussian matrix")
	}
	return nil
}

// caseFlags add random signals to a setup.
type caseFlags struct {
	setupFlags
	grid recovery.Grid
}

func (f *caseFlags) addSignals(flags *pflag.FlagSet, defaultAlpha string) {
	flags.VarP(cli.Integers(&f.grid.Lengths, "65536"), "length", "N", "entries in a signal")
	flags.Var(cli.Numbers(&f.grid.Densities, "0.1"), "rho", "share of entries that are not zero")
	flags.Var(cli.Numbers(&f.grid.Alphas, defaultAlpha), "alpha", "measurements for each entry")
	flags.Var(cli.Numbers(&f.grid.Noises, "0"), "noise", "noise variance, for each real dimension of a measurement")
	addNonZeros(flags, &f.setup.Mean, &f.setup.Variance, "0", "1")
	f.addOperator(flags)
}

func (f *caseFlags) cases() ([]recovery.Case, error) {
	g := f.grid
	if err := cmp.Or(f.resolve(), cli.CheckPoints(sweptFlags, len(g.Lengths), len(g.Densities), len(g.Alphas), len(g.Noises))); err != nil {
		return nil, err
	}
	return g.Cases(f.setup)
}

const sweptFlags = "-N, --rho, --alpha and --noise"
