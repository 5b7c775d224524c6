package access

import (
	"cmp"
	"math"
	"math/bits"
)

// The rule is part of the codebook (docs/codebook.md). Its knots were found by simulation, for the least Eb/N0
// at a per-user error of 0.05. Its arithmetic is exact or rounded, so that every machine agrees.

// mostLoad is the last knot. Beyond it, the rule stays as it is there.
const mostLoad = 3.0

var loadKnots = []float64{0.34, 0.5, 0.66, 1, 1.33, 2, mostLoad}

// These have a value for each of the loadKnots. The first three go by the crowding.
var (
	outerRates   = []float64{0.37, 0.43, 0.53, 0.55, 0.58, 0.63, 0.67}
	powerSpreads = []float64{0, 0.9, 2.7, 5.2, 7.4, 13, 21.5} // in dB
	strongShares = []float64{0.6, 0.6, 0.7, 0.84, 0.89, 0.97, 1}
	// preambleShares are of the energy, and preambleLengths of the uses, at 100 bits and 2^8 preambles for each user.
	preambleShares  = []float64{0.128, 0.119, 0.119, 0.1, 0.088, 0.064, 0.04}
	preambleLengths = []float64{0.086, 0.091, 0.089, 0.103, 0.12, 0.167, 0.24}
)

// The preamble of a longer message has more bits, or can afford more energy. These have that factor.
var bitKnots, energyFactors = []float64{32, 100, 200, 512}, []float64{0.64, 1, 1.22, 1.55}

// interpolate is linear between knots, and constant outside them.
func interpolate(x float64, knots, values []float64) float64 {
	x = min(max(x, knots[0]), knots[len(knots)-1])
	i := 1
	for x > knots[i] {
		i++
	}
	return values[i-1] + float64((values[i]-values[i-1])*(x-knots[i-1]))/(knots[i]-knots[i-1])
}

func thousandths(x float64) float64 { return math.Round(1000*x) / 1000 }

// byRule fills in what is 0. It takes the largest field whose chips fit the frame.
func (c Config) byRule() (chosen Config) {
	fields := []int{128, 64, 32, 16, 8, leastField}
	if c.FieldSize != 0 {
		fields = []int{c.FieldSize}
	}
	for i, field := range fields {
		c.FieldSize = field
		leastRates := []float64{0, 0.5}
		if i == len(fields)-1 {
			leastRates = append(leastRates, 0.65, 0.8)
		}
		for _, leastRate := range leastRates {
			if chosen = c.withPreamble().withData(leastRate); chosen.checkFit() == nil {
				return chosen
			}
		}
	}
	return chosen
}

// withPreamble chooses bits that leave whole symbols for the data, if they are within one of the aim.
func (c Config) withPreamble() Config {
	k, width := c.MessageBits, c.symbolBits()
	aim := max(min(k/4+3, 16), bits.Len(uint(c.Users))+min(k/6, 7))
	symbols := (k - aim - 1 + width - 1) / width
	c.PreambleBits = cmp.Or(c.PreambleBits, max(k-symbols*width, aim-1))

	ofLoad := func(values []float64) float64 { return interpolate(c.load(), loadKnots, values) * 100 / float64(k) }
	energyFactor := interpolate(float64(k), bitKnots, energyFactors)
	c.PreambleShare = cmp.Or(c.PreambleShare, thousandths(ofLoad(preambleShares)*energyFactor))

	information := thousandths(max(float64(c.PreambleBits)-math.Log2(float64(c.Users)), 4) / 8)
	uses := int(math.Round(thousandths(min(ofLoad(preambleLengths)*information, 0.6)) * float64(c.ChannelUses)))
	c.PreambleUses = cmp.Or(c.PreambleUses, max(min(uses, 1<<c.PreambleBits/2), leastPreambleUses))
	return c
}

// withData goes by the crowding: the bits for each use of the data that one user's interferers send. It counts
// one standard deviation more of those, since the powers of a few are often above their mean.
func (c Config) withData(leastRate float64) Config {
	others := float64(c.Users - 1)
	crowding := (others + math.Sqrt(others)) * float64(c.dataBits()) / float64(max(c.ChannelUses-c.PreambleUses, 1))
	of := func(values []float64) float64 { return interpolate(crowding, loadKnots, values) }
	c.OuterRate = cmp.Or(c.OuterRate, max(thousandths(of(outerRates)), leastRate))
	c.PowerRatio = cmp.Or(c.PowerRatio, thousandths(math.Pow(10, of(powerSpreads)/10)))
	c.StrongShare = cmp.Or(c.StrongShare, thousandths(of(strongShares)))
	return c
}
