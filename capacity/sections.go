package capacity

import (
	"math"
	"sync"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/invalid"
)

// Ensemble is a family of codes with infinitely many sections.
type Ensemble struct {
	// SectionSize is B, from 2 to 65536.
	SectionSize int
	// PSK is the number of phases, a power of two up to 256. Default 1.
	PSK int
	// LiveModes selects the codec's default operator, which acts as independent
	// entries do at snr·B/(B−1). The zero value is the paper's ensemble. It
	// changes nothing with PSK.
	LiveModes bool
}

// Sections is the theory of one ensemble. Goroutines may share it. Its integrals
// are right to about 1e-8, or 1e-3 with PSK.
type Sections struct {
	size, phases int
	gain         float64 // b
	table        func() *logSpline
}

// The effective snrs between which the position of a non-zero is in doubt:
// below, a series is exact, and above, its error is under 1e-23.
const faintLambda, clearLambda = 1e-4, 256

// NewSections checks an ensemble. The first threshold or evolution then takes
// some 50 ms to tabulate mmse.
func NewSections(e Ensemble) (*Sections, error) {
	if err := invalid.Range("SectionSize", e.SectionSize, 2, 1<<16); err != nil {
		return nil, err
	}
	if e.PSK < 0 || e.PSK > 256 || e.PSK&(e.PSK-1) != 0 {
		return nil, invalid.Errorf("PSK", "%d is not allowed; use a power of two from 1 to 256", e.PSK)
	}
	s := &Sections{size: e.SectionSize, phases: max(e.PSK, 1), gain: 1}
	if e.LiveModes && s.phases == 1 {
		s.gain = float64(s.size) / float64(s.size-1)
	}
	s.table = sync.OnceValue(s.tabulate)
	return s, nil
}

func (s *Sections) bits() float64 { return math.Log2(float64(s.size * s.phases)) }

// priorError is mmse(0).
func (s *Sections) priorError() float64 {
	if s.phases > 1 {
		return 1
	}
	return 1 - 1/float64(s.size)
}

// certainSigma is the √λ above which the error is negligible, phase included.
func (s *Sections) certainSigma() float64 {
	return max(math.Sqrt(clearLambda), 7/math.Sin(math.Pi/float64(max(s.phases, 2))))
}

// errorAndEntropy returns mmse(λ) and the posterior entropy in nats.
func (s *Sections) errorAndEntropy(lambda float64) (mmse, entropy float64) {
	sigma := math.Sqrt(lambda)
	var law *positionLaw
	switch {
	case !(lambda >= 0):
		return math.NaN(), math.NaN()
	case lambda < faintLambda:
		// mmse′(0) is minus the squared norm of the prior's covariance.
		slope := s.priorError() / float64(s.size*min(max(s.phases/2, 1), 2))
		return s.priorError() - slope*lambda, s.bits()*math.Ln2 - lambda/2*(s.priorError()-slope*lambda/2)
	case sigma > s.certainSigma():
		return 0, 0
	case s.phases == 1:
		law = plainLaw(sigma)
	default:
		law = keyedLaw(sigma, s.phases, lambda > clearLambda)
	}
	if law.empty != nil {
		mmse, entropy = law.contest(s.size, sigma)
	}
	return mmse + law.phaseError, entropy + law.phaseEntropy
}

// MMSE returns the least mean squared error of a section at the effective snr λ.
func (s *Sections) MMSE(lambda float64) float64 {
	mmse, _ := s.errorAndEntropy(lambda)
	return mmse
}

// Information returns the mutual information of a section at λ, in nats.
func (s *Sections) Information(lambda float64) float64 {
	_, entropy := s.errorAndEntropy(lambda)
	return s.bits()*math.Ln2 - entropy
}

// SER returns the chance that the likeliest symbol of a section is wrong at λ.
func (s *Sections) SER(lambda float64) float64 {
	if !(lambda >= 0) {
		return math.NaN()
	}
	sigma := math.Sqrt(lambda)
	if s.phases > 1 {
		return s.keyedSER(sigma)
	}
	const step = 0.1
	sum := 0.0
	for z := -tailSigmas - min(sigma/2, 30); z < tailSigmas; z += step {
		sum += step * normalDensity(z) * anyOf(s.size-1, normalTail(z+sigma))
	}
	return sum
}

// keyedSER integrates over x, the true position's projection on its phase. The
// symbol is wrong if another phase is nearer, or if another position lies outside
// the regular K-gon of inradius x.
func (s *Sections) keyedSER(sigma float64) float64 {
	const step, angles = 0.05, 16
	half := math.Pi / float64(s.phases)
	sum := normalTail(sigma)
	for x := max(0, sigma-30) + step/2; x < sigma+tailSigmas && sigma < 1e4; x += step {
		outside := 0.0
		for i := range angles {
			cos := math.Cos(half * (float64(i) + 0.5) / angles)
			outside += math.Exp(-x*x/(2*cos*cos)) / angles
		}
		turned := 2 * normalTail(x*math.Tan(half))
		sum += step * normalDensity(x-sigma) * (turned + (1-turned)*anyOf(s.size-1, outside))
	}
	return sum
}

// Potential returns the replica potential Φ(E) at a rate and an snr, for a mean
// squared error E of a section. Its minima are the stable fixed points of state evolution.
func (s *Sections) Potential(mse, rate float64, snr channel.SNR) float64 {
	if !(mse >= 0 && rate > 0 && snr > 0) {
		return math.NaN()
	}
	noise, load := s.noise(snr), s.bits()/rate
	return s.Information(load/(noise+mse)) + load/2*(math.Log1p(mse/noise)-mse/(noise+mse))
}

// noise is the Δ at which independent entries behave as this ensemble does.
func (s *Sections) noise(snr channel.SNR) float64 { return snr.NoiseVariance() / s.gain }

// tabulate fits ln mmse against √λ, in which it is close to a parabola.
func (s *Sections) tabulate() *logSpline {
	var nodes []float64
	for sigma := 0.0; sigma < s.certainSigma(); sigma += max(0.1, (sigma-6)/25) {
		nodes = append(nodes, sigma)
	}
	return newLogSpline(nodes, func(sigma float64) float64 { return s.MMSE(sigma * sigma) })
}

// quickMMSE returns MMSE from the table.
func (s *Sections) quickMMSE() func(lambda float64) float64 {
	table := s.table()
	return func(lambda float64) float64 {
		if sigma := math.Sqrt(lambda); sigma < table.last {
			return table.at(sigma)
		}
		return 0
	}
}
