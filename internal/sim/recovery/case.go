// Package recovery runs compressed-sensing experiments on random signals.
package recovery

import (
	"cmp"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/sensing"
)

// Setup is what all points of a run share.
type Setup struct {
	Design            design.Spec
	Complex, Gaussian bool
	Seed              uint64
	// Mean and Variance are those of a non-zero.
	Mean     complex128
	Variance float64
	// Learn keeps the model from the recoverer.
	Learn, Lasso, PlainAMP bool
	Schedule               decoder.Schedule
	MaxIterations          int
}

// Point is one place in the phase diagram.
type Point struct {
	Length                int
	Density, Alpha, Noise float64
}

// Case is a point of a setup that has passed every check.
type Case struct {
	Setup
	Point
	Measurements int
}

// Measurements returns α·N as a whole number.
func Measurements(alpha float64, length int) (int, error) {
	if err := invalid.Range("alpha", alpha, 1e-8, 16); err != nil {
		return 0, err
	}
	return int(min(math.Round(alpha*float64(length)), math.MaxInt32)), nil
}

// Case checks a point, without building its operator.
func (s Setup) Case(p Point) (Case, error) {
	measurements, err := Measurements(p.Alpha, p.Length)
	c := Case{s, p, measurements}
	strict := c.options()
	strict.Known = sensing.KnownAll
	return c, cmp.Or(err, strict.Check(c.Sensor(c.Length, c.Measurements)))
}

// Sensor returns the configuration of an operator.
func (s Setup) Sensor(length, measurements int) sensing.Config {
	config := sensing.Config{
		Length:       length,
		Measurements: measurements,
		Complex:      s.Complex,
		Design:       s.Design.At(0),
		Seed:         s.Seed,
	}
	if s.Gaussian {
		config.Transform = coupling.Gaussian
	}
	return config
}

// Options returns the recoverer's settings, with nothing known.
func (s Setup) Options() sensing.Options {
	return sensing.Options{Lasso: s.Lasso, PlainAMP: s.PlainAMP, Schedule: s.Schedule, MaxIterations: s.MaxIterations}
}

func (c Case) options() sensing.Options {
	o := c.Options()
	o.Model = sensing.Model{Density: c.Density, Mean: c.Mean, Variance: c.Variance, NoiseVariance: c.Noise}
	o.Tolerance = exactMSE / 100
	if !c.Learn {
		o.Known = sensing.KnownAll
	}
	return o
}

func (s Setup) dimensions() int {
	if s.Complex {
		return 2
	}
	return 1
}

// ActualAlpha returns M/N after rounding.
func (c Case) ActualAlpha() float64 { return float64(c.Measurements) / float64(c.Length) }

// Signal returns the case's signal, for theory.
func (c Case) Signal() capacity.Sparse {
	return capacity.Sparse{Density: c.Density, Complex: c.Complex, Mean: c.Mean, Variance: c.Variance}
}

// exactMSE is the error of a success without noise, for non-zeros of power 1.
const exactMSE = 1e-6

// goal is the MSE below which a trial succeeds. With noise that is ten times its
// variance, but at most a tenth of the signal's power.
func (c Case) goal() float64 {
	d := float64(c.dimensions())
	power := c.Variance + (real(c.Mean)*real(c.Mean)+imag(c.Mean)*imag(c.Mean))/d
	return exactMSE*power + d*min(10*c.Noise, c.Density*power/10)
}

// key seeds the trials. It leaves out the operator and the algorithm, so that they
// can be compared on the same signals.
func (c Case) key() uint64 {
	return random.Key(
		c.Seed,
		uint64(c.Length),
		uint64(c.Measurements),
		math.Float64bits(c.Density),
		math.Float64bits(c.Noise),
	)
}

// Grid is the product of the swept parameters.
type Grid struct {
	Lengths                   []int
	Densities, Alphas, Noises []float64
}

// Cases checks every point of a grid. α varies fastest.
func (g Grid) Cases(setup Setup) ([]Case, error) {
	var cases []Case
	for _, length := range g.Lengths {
		for _, noise := range g.Noises {
			for _, density := range g.Densities {
				for _, alpha := range g.Alphas {
					c, err := setup.Case(Point{length, density, alpha, noise})
					if err != nil {
						return nil, err
					}
					cases = append(cases, c)
				}
			}
		}
	}
	return cases, nil
}

// Algorithm returns the paper's name: BP, c-BP, LASSO or c-LASSO.
func (s Setup) Algorithm() string {
	name := "BP"
	if s.Lasso {
		name = "LASSO"
	}
	if s.Complex {
		return "c-" + name
	}
	return name
}

// Matrix names the kind of operator.
func (s Setup) Matrix() string {
	switch {
	case s.Gaussian:
		return "gaussian"
	case s.Complex:
		return "fourier"
	}
	return "hadamard"
}
