package tuning

import (
	"math"

	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/ldpc"
)

// shape is a code of one kind, as a point that a search can move.
type shape struct {
	kind tuned.Kind
	x    vector
}

// vector holds the logit of the outer rate, the mean weight of the light columns, the bend,
// and the share of heavy columns.
type vector [4]float64

const (
	logitRate = iota
	lightWeight
	bend
	heavyShare

	heavyWeight = 12
	// leastHeavyBits is the length from which heavy columns gain.
	leastHeavyBits = 512
	// Signs without mixing are a plain binary LDPC code, which gains from fewer and heavier columns.
	heavyBinaryWeight = 16
)

func heavyWeightOf(kind tuned.Kind) int {
	if kind.Unmixed && kind.Values == 2 {
		return heavyBinaryWeight
	}
	return heavyWeight
}

// kinds are the signed sections of 64 down to 2 values, and those of 4 to 32 amplitudes.
var kinds = []tuned.Kind{
	{Values: 64}, {Values: 32}, {Values: 16}, {Values: 8}, {Values: 4}, {Values: 2},
	{Values: 4, Amplitudes: true}, {Values: 8, Amplitudes: true},
	{Values: 16, Amplitudes: true}, {Values: 32, Amplitudes: true},
}

func (s shape) values() int { return s.kind.Values }

func (s shape) bits() float64 { return math.Log2(float64(s.values())) }

func (s shape) outerRate() float64 { return 1 / (1 + math.Exp(-s.x[logitRate])) }

func (s shape) clamped() shape {
	low, high := vector{-3.8, 2, 0, 0}, vector{4.5, 4, 3, 0.3}
	for i, x := range s.x {
		s.x[i] = min(max(x, low[i]), high[i])
	}
	return s
}

func thousandths(x float64) float64 { return math.Round(1000*x) / 1000 }

func (s shape) choice() tuned.Choice {
	c := tuned.Choice{SectionSize: s.values() / 2, PSK: 2}
	if s.kind.Amplitudes {
		c = tuned.Choice{SectionSize: 1, PSK: 1, PAM: s.values(), Bend: thousandths(s.x[bend])}
	}
	c.Unmixed = s.kind.Unmixed
	heavy, weight := thousandths(s.x[heavyShare]), s.x[lightWeight]
	four := thousandths((1 - heavy) * max(weight-3, 0))
	three := thousandths((1-heavy)*min(weight-2, 1) - four)
	c.Outer = ldpc.Ensemble{
		Rate:   thousandths(s.outerRate()),
		Shares: map[int]float64{3: three, 4: four, heavyWeightOf(s.kind): heavy},
	}
	return c
}

// mended returns the choice as it is given out. Mending takes too long for each simulation of a search.
func (s shape) mended() tuned.Choice {
	c := s.choice()
	c.Outer.Mend = s.values() > 2
	return c
}

// shapeOf keeps the edges of the heavy columns, whatever their weight.
func shapeOf(c tuned.Choice) shape {
	shares := c.Outer.Shares
	heavy := 0.0
	for weight := 5; weight <= heavyBinaryWeight; weight++ {
		heavy += shares[weight] * float64(weight) / float64(heavyWeightOf(c.Kind()))
	}
	light := 2 + (shares[3]+2*shares[4])/(1-heavy)
	return shape{c.Kind(), vector{math.Log(c.Outer.Rate / (1 - c.Outer.Rate)), light, c.Bend, heavy}}
}

// guess returns a rough shape of a kind for a rate, if the kind can serve there. Its
// constants follow the best codes at about 6000 bits.
func guess(kind tuned.Kind, rate float64) (s shape, serves bool) {
	s.kind = kind
	if kind.Amplitudes {
		outerRate := (0.22 + 0.68*rate/s.bits())
		s.x[logitRate], serves = math.Log(outerRate/math.Abs(1-outerRate)), outerRate > 0.45 && outerRate < 0.97
	} else {
		s.x[logitRate] = 2.4*rate + 0.9*max(rate-1.1, 0)*s.bits() - 1.9 + 0.12*s.bits()
		serves = rate < 2.35-0.25*s.bits() && rate > 0.8-0.2*s.bits()
	}
	return s.withUsualProfile(), serves
}

func (s shape) withUsualProfile() shape {
	s.x[lightWeight] = 2 + s.outerRate()*[]float64{1.6, 0.75, 0.4, 0.25, 0.15, 0.1}[int(s.bits())-1]
	if s.kind.Amplitudes {
		s.x[bend] = 1.5 - 1.3*s.outerRate()
	}
	return s.clamped()
}
