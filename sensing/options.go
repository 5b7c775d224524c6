package sensing

import (
	"cmp"
	"math/cmplx"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
)

// Model describes a signal and the noise of its measurements.
type Model struct {
	Density float64 // from 1e-6 to 1
	// Mean and Variance are those of a non-zero. The mean of a real signal is real.
	Mean          complex128
	Variance      float64
	NoiseVariance float64
}

// Known says which parts of a Model are given. Join them with |.
type Known int

// The parts of a Model.
const (
	KnownDensity Known = 1 << iota
	KnownMean
	KnownVariance
	KnownNoise
	KnownAll = KnownDensity | KnownMean | KnownVariance | KnownNoise
)

// Options holds a recoverer's settings. The zero value is a good default: Bayes-optimal
// VAMP, which learns the whole model by expectation-maximisation.
type Options struct {
	Model Model
	Known Known
	// Lasso uses a soft threshold, which needs more measurements and no model.
	Lasso bool
	// PlainAMP uses AMP on a fast transform too, as the paper does. It stalls at
	// high density. The Gaussian matrix always has AMP.
	PlainAMP bool
	Schedule decoder.Schedule
	// MaxIterations caps the sweeps over the block columns. Default 10000.
	MaxIterations int
	// Tolerance is the squared error, relative to the signal's energy, that is small
	// enough to stop at. Default 1e-11, close to the rounding error of float32.
	Tolerance float64
	// Threads lets one large signal use several cores. It changes no result. Default 1.
	Threads int
	// OnIteration, if set, is called after each sweep, counted from 1.
	OnIteration func(iteration int)

	// Basis and Prior say what the signal is like. All but the Identity basis, and the Local
	// prior, need a sensor without coupling. For a photograph take Wavelet and Local.
	Basis Basis
	Prior Prior
	// Shape is the signal's rows, columns and perhaps channels, the last running fastest.
	// Three channels are red, green and blue. Default: one row.
	Shape []int
	// Denoise, if set, takes the place of Prior. It too needs a sensor without coupling.
	Denoise DenoiseFunc
}

// DefaultMaxIterations is what the zero MaxIterations stands for.
const DefaultMaxIterations = 10000

func (o Options) knows(part Known) bool { return o.Known&part != 0 }

func (o Options) solverConfig(c Config) decoder.Config {
	config := decoder.Config{
		Schedule:      o.Schedule,
		MaxIterations: cmp.Or(o.MaxIterations, DefaultMaxIterations),
		Threads:       o.Threads,
		OnIteration:   o.OnIteration,
	}
	if !o.PlainAMP && c.Transform != coupling.Gaussian {
		config.Algorithm = decoder.VAMP
	}
	return config
}

// Check returns the error that NewRecoverer would, without allocating.
func (o Options) Check(c Config) error {
	layout, err := c.Layout()
	if err != nil {
		return err
	}
	if o.knows(KnownMean) && !c.Complex && imag(o.Model.Mean) != 0 {
		return invalid.Errorf("Mean", "a real signal needs a real mean")
	}
	for _, part := range []struct {
		Known
		err error
	}{
		{KnownDensity, invalid.Range("Density", o.Model.Density, 1e-6, 1)},
		{KnownMean, invalid.Range("Mean", cmplx.Abs(o.Model.Mean), 0, 1e25)},
		{KnownVariance, invalid.Range("Variance", o.Model.Variance, 1e-50, 1e50)},
		{KnownNoise, invalid.Range("NoiseVariance", o.Model.NoiseVariance, 0, 1e50)},
	} {
		if o.knows(part.Known) && part.err != nil {
			return part.err
		}
	}
	// The solver keeps every slot, as it does for VAMP.
	padded := decoder.Config{Algorithm: Options{}.solverConfig(c).Algorithm}
	return cmp.Or(
		o.checkPrior(c, len(layout.Columns)),
		invalid.Range("Tolerance", o.Tolerance, 0, 1),
		o.solverConfig(c).Check(layout),
		padded.Check(layout),
	)
}

// scaled returns the model of the signal times factor.
func (m Model) scaled(factor float64) Model {
	return Model{
		m.Density,
		m.Mean * complex(factor, 0),
		m.Variance * factor * factor,
		m.NoiseVariance * factor * factor,
	}
}

// power is the mean square of a non-zero, for each of its d real dimensions.
func (m Model) power(d int) float64 { return m.Variance + real(m.Mean*cmplx.Conj(m.Mean))/float64(d) }
