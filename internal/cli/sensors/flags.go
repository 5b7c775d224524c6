// Package sensors has the flags that choose a sensor and its recovery. cssim parses them from the
// command line, and the C interface from its caller's options.
package sensors

import (
	"fmt"
	"math/cmplx"
	"regexp"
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

// MaxValues limits the entries of a signal.
const MaxValues = 1 << 26

// Flags holds what was parsed.
type Flags struct {
	Set        *pflag.FlagSet
	Setup      recovery.Setup
	MatrixFile string
	Algorithm  decoder.Algorithm
	Model      sensing.Model
	Shape      []int

	matrix coupling.Transform
	basis  sensing.Basis
	prior  sensing.Prior
}

// AddOperator adds what defines a sensor, but for its size.
func (f *Flags) AddOperator(flags *pflag.FlagSet) {
	f.Set = flags
	flags.Var(cli.Switch(&f.Setup.Complex, "real", "complex"), "field", "kind of signal")
	flags.Var(
		cli.Choice(&f.matrix, coupling.Hadamard, coupling.Fourier, coupling.Gaussian),
		"matrix",
		"entries of the blocks; complex signals get fourier",
	)
	cli.AddDesign(flags, &f.Setup.Design, "full", "")
	cli.AddSeed(flags, &f.Setup.Seed)
}

// AddAlgorithm adds the rule, of which the first is the default.
func (f *Flags) AddAlgorithm(flags *pflag.FlagSet, first, second decoder.Algorithm) {
	flags.Var(cli.Switch(&f.Setup.Lasso, "bayes", "lasso"), "algorithm", "posterior mean (BP) or soft threshold")
	flags.Var(cli.Choice(&f.Algorithm, first, second), "decoder", "message-passing rule; the gaussian matrix gets amp")
}

// AddRecovery adds the rule and the schedule.
func (f *Flags) AddRecovery(flags *pflag.FlagSet) {
	f.AddAlgorithm(flags, decoder.VAMP, decoder.AMP)
	cli.AddSchedule(flags, &f.Setup.Schedule, &f.Setup.MaxIterations, sensing.DefaultMaxIterations)
}

// AddNonZeros adds --mean and --variance.
func AddNonZeros(flags *pflag.FlagSet, mean *complex128, variance *float64, defaultMean, defaultVariance string) {
	flags.Var(cli.Value(mean, "X", defaultMean, func(text string) (complex128, error) {
		value, err := strconv.ParseComplex(strings.Replace(text, "j", "i", 1), 128)
		if err != nil || !(cmplx.Abs(value) <= 1e25) {
			return 0, fmt.Errorf("%q is not allowed; use a number such as 1.5 or 1+2i, of size at most 1e25", text)
		}
		return value, nil
	}), "mean", "mean of a non-zero")
	flags.Var(
		cli.Number(variance, defaultVariance, 1e-50, 1e50),
		"variance",
		"variance of a non-zero, for each real dimension",
	)
}

// Resolve checks the flags against each other. The Fourier matrix implies a complex signal.
func (f *Flags) Resolve() error {
	s, given := &f.Setup, f.Set.Changed
	s.Gaussian, s.PlainAMP = f.matrix == coupling.Gaussian, f.Algorithm == decoder.AMP
	s.Complex = s.Complex || f.matrix == coupling.Fourier && !given("field")
	switch {
	case f.matrix == coupling.Fourier && !s.Complex:
		return invalid.Errorf("matrix", "fourier is for complex signals; use --field complex, or hadamard")
	case f.matrix == coupling.Hadamard && s.Complex && given("matrix") && f.MatrixFile == "":
		return invalid.Errorf("matrix", "hadamard is for real signals; use fourier for complex ones")
	case s.Gaussian && !s.PlainAMP && given("decoder"):
		return invalid.Errorf("decoder", "vamp needs orthogonal rows; use amp with the gaussian matrix")
	}
	return nil
}

// AddModel adds what is known of the signal.
func (f *Flags) AddModel(flags *pflag.FlagSet) {
	flags.Var(
		cli.Value(&f.Shape, "SHAPE", "", parseShape),
		"shape",
		"rows, columns and perhaps channels, such as 480x640x3",
	)
	flags.Var(
		cli.Choice(&f.basis, sensing.Identity, sensing.DCT, sensing.Wavelet),
		"basis",
		"where the signal is simple",
	)
	flags.Var(
		cli.Choice(
			&f.prior,
			sensing.GaussBernoulli,
			sensing.Mixture,
			sensing.Local,
			sensing.NonNegative,
			sensing.Binary,
		),
		"prior",
		"what its coefficients are like",
	)
	flags.Var(cli.Number(&f.Model.Density, "", 1e-6, 1), "rho", "share of entries that are not zero")
	AddNonZeros(flags, &f.Model.Mean, &f.Model.Variance, "", "")
	flags.Var(cli.Number(&f.Model.NoiseVariance, "", 0, 1e50), "noise", "noise variance, for each real dimension")
}

func parseShape(text string) (shape []int, err error) {
	entries := 1.0
	for _, word := range regexp.MustCompile(`\s*[xX×,*]\s*`).Split(strings.Trim(text, "()[] "), -1) {
		side, err := strconv.Atoi(word)
		entries *= float64(side)
		if err != nil || side < 1 || entries > MaxValues {
			return nil, fmt.Errorf(
				"%q is not allowed; use rows x columns, such as 480x640 or 480x640x3, with at most 2^26 entries",
				text,
			)
		}
		shape = append(shape, side)
	}
	return shape, nil
}

// Options returns what the flags ask for. A picture's defaults hold unless another flag rules them out.
func (f *Flags) Options(threads int) sensing.Options {
	o, given := f.Setup.Options(), f.Set.Changed
	o.Model, o.Threads, o.Shape, o.Basis, o.Prior = f.Model, threads, f.Shape, f.basis, f.prior
	parts := map[string]sensing.Known{
		"rho":      sensing.KnownDensity,
		"mean":     sensing.KnownMean,
		"variance": sensing.KnownVariance,
		"noise":    sensing.KnownNoise,
	}
	for name, part := range parts {
		if given(name) {
			o.Known |= part
		}
	}
	isSparse := o.Known&^sensing.KnownNoise != 0 || o.Prior == sensing.NonNegative || o.Prior == sensing.Binary
	if len(f.Shape) > 1 && !given("basis") && !isSparse {
		o.Basis = sensing.Wavelet
	}
	if !given("prior") && !o.Lasso && !isSparse && (o.Basis != sensing.Identity) {
		o.Prior = sensing.Local
	}
	return o
}
