package sensing

import (
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
)

const maxLength = 1 << 26

// Config defines an operator. Measuring and recovering need the same one.
type Config struct {
	// Length is N and Measurements is M, each from 1 to 2^26.
	Length, Measurements int
	Complex              bool
	// Design is the coupling. Default coupling.Full{}.
	Design coupling.Design
	// Transform is coupling.Gaussian for the dense baseline. The default is a fast
	// transform: Hadamard, or Fourier if Complex.
	Transform coupling.Transform
	Seed      uint64
}

// dimensions is the number of floats in an entry.
func (c Config) dimensions() int {
	if c.Complex {
		return 2
	}
	return 1
}

func (c Config) alpha() float64 { return float64(c.Measurements) / float64(c.Length) }

// Layout checks the configuration against every limit, and returns the block
// structure of its operator. It allocates nothing that grows with the signal.
func (c Config) Layout() (*coupling.Layout, error) {
	if err := invalid.Range("Length", c.Length, 1, maxLength); err != nil {
		return nil, err
	}
	if c.Measurements < 1 || c.Measurements > maxLength {
		return nil, invalid.Errorf("Measurements", "it gives %d measurements; use from 1 to 2^26", c.Measurements)
	}
	if c.Transform == coupling.Identity {
		return nil, invalid.Errorf("Transform", "identity is for codes; use hadamard, fourier or gaussian")
	}
	if c.Design == nil {
		c.Design = coupling.Full{}
	}
	base, err := c.Design.Base(c.alpha())
	if err != nil {
		return nil, err
	}
	if len(base.Powers) > 1 {
		return nil, invalid.Errorf(
			"Design",
			"a power allocation is for codes; use full, seeded, band or a matrix of variances",
		)
	}
	shape := coupling.Config{
		Base:        base,
		Rows:        c.Measurements * c.dimensions(),
		Sections:    c.Length,
		SectionSize: c.dimensions(),
		Signal:      coupling.Real,
		Transform:   c.Transform,
	}
	if c.Complex {
		shape.Signal = coupling.Complex
		if c.Transform == coupling.Hadamard {
			shape.Transform = coupling.Fourier
		}
	}
	return coupling.NewLayout(shape)
}

// Sensor is one measurement operator.
type Sensor struct {
	config   Config
	operator *coupling.Operator // padded
	// entries has the signal's entry for each slot of each block column.
	entries [][]uint32
	// signs has a value for each float of each block column: ±1, or 0 in an empty slot.
	signs [][]float32
	dense *dense // if not nil, it stands for all but config
}

// New builds the operator that a configuration and its seed define. They define
// the same operator on every machine and in every release.
func New(config Config) (*Sensor, error) {
	layout, err := config.Layout()
	if err != nil {
		return nil, err
	}
	s, order := &Sensor{config: config}, make(chan []uint32, 1)
	go func() { // it takes about as long as the rest
		shuffle := random.New(config.Seed, random.Permutation, 0)
		order <- shuffle.Permutation(config.Length)
	}()
	s.operator = layout.Operator(config.Seed).Padded()
	s.drawSigns()
	s.placeEntries(<-order)
	return s, nil
}

func (s *Sensor) drawSigns() {
	d, flips := s.config.dimensions(), random.New(s.config.Seed, random.Signs, 0)
	for c := range s.operator.Columns {
		amplitudes := s.operator.Amplitudes(c)
		signs := kernel.Floats(d * len(amplitudes))
		for slot, amplitude := range amplitudes {
			if amplitude != 0 {
				sign := math.Float32frombits(math.Float32bits(1) | uint32(flips.Uint64())<<31)
				signs[d*slot], signs[d*slot+d-1] = sign, sign
			}
		}
		s.signs = append(s.signs, signs)
	}
}

// placeEntries gives the entries, in an order, to the slots that are not empty.
func (s *Sensor) placeEntries(order []uint32) {
	for c := range s.operator.Columns {
		amplitudes := s.operator.Amplitudes(c)
		if !slices.Contains(amplitudes, 0) {
			s.entries, order = append(s.entries, order[:len(amplitudes)]), order[len(amplitudes):]
			continue
		}
		entries := kernel.Array[uint32](len(amplitudes))
		for slot, amplitude := range amplitudes {
			if amplitude != 0 {
				entries[slot], order = order[0], order[1:]
			}
		}
		s.entries = append(s.entries, entries)
	}
}

// Measure writes F·signal to dst. signal has Length entries and dst Measurements,
// each of two floats if Complex. They may overlap.
func (s *Sensor) Measure(dst, signal []float32) error {
	if err := s.checkLengths(signal, dst); err != nil {
		return err
	}
	if _, err := rootMeanSquare("signal", signal); err != nil {
		return err
	}
	if kernel.Overlap(dst, signal) {
		signal = slices.Clone(signal)
	}
	if s.dense != nil {
		multiply(dst, s.dense.matrix, signal, 1)
	} else {
		s.operator.Apply(dst, func(c int, x []float32) { s.placement(c, signal, x).fillColumn() })
	}
	if _, err := rootMeanSquare("measurement", dst); err != nil {
		return fmt.Errorf("the signal is too large for float32: %w", err)
	}
	return nil
}

func (s *Sensor) checkLengths(signal, measurements []float32) error {
	if d := s.config.dimensions(); len(signal) != d*s.config.Length || len(measurements) != d*s.config.Measurements {
		return fmt.Errorf("got %d floats of signal and %d of measurements, but the operator has %d and %d",
			len(signal), len(measurements), d*s.config.Length, d*s.config.Measurements)
	}
	return nil
}

// rootMeanSquare sums in float64, where no finite float32 overflows.
func rootMeanSquare(what string, values []float32) (float64, error) {
	sum := 0.0
	for i, v := range values {
		sum += float64(v) * float64(v)
		if !(sum <= math.MaxFloat64) {
			return 0, fmt.Errorf("%s value %d is %v", what, i, v)
		}
	}
	return math.Sqrt(sum / float64(len(values))), nil
}
