package decoder

import (
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Sections is the denoiser for sections with one non-zero each, of the
// operator's amplitude s: mean = s·softmax(s·ρ/Variance). It keeps no state.
type Sections struct {
	operator  *coupling.Operator
	rotations []float32
}

// roundingVariance is the variance for each section below which 1 − |mean|² is
// rounding error in float32, and counts as 0.
const roundingVariance = 1e-6

// NewSections returns the denoiser for an operator's sections. With phases = 1
// the non-zero is positive, and with 2 it has either sign. With a larger power
// of two, pairs of floats are complex numbers and it has one of that many phases.
func NewSections(operator *coupling.Operator, phases int) *Sections {
	s := &Sections{operator: operator}
	for k := range (phases + 2) / 4 { // each rotation covers four points, or two pairs of signs
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(phases))
		s.rotations = append(s.rotations, float32(cos), float32(sin))
	}
	return s
}

// Energy implements Denoiser.
func (s *Sections) Energy(column int) float64 { return kernel.Energy(s.operator.Amplitudes(column)) }

// Denoise implements Denoiser.
func (s *Sections) Denoise(mean []float32, o Observation) float64 {
	softmax := kernel.Softmax{
		Size:       s.operator.SectionSize,
		Amplitudes: s.operator.Amplitudes(o.Column),
		XGain:      float32(1 / o.Variance),
		FieldGain:  float32(o.Step / o.Variance),
		Rotations:  s.rotations,
		Team:       kernel.Team(o.Threads),
	}
	energy := s.Energy(o.Column)
	variance := energy - softmax.Apply(mean, o.Estimate, o.Field)
	if variance < roundingVariance*energy {
		return 0
	}
	return variance
}
