package capacity

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/invalid"
)

// Bound is a statement on the best frame error rate of 2^k codewords of equal power, in n real
// uses of the AWGN channel.
type Bound int

const (
	// Converse is Shannon's sphere-packing bound of 1959. No code does better.
	Converse Bound = iota
	// Normal is the approximation of FiniteLength. It is no bound: short codes can beat it.
	Normal
	// Achievable is Shannon's union bound on random spherical codes. Some code does as well.
	Achievable
)

var bounds = invalid.Choices[Bound]{Names: []string{"converse", "normal approximation", "achievability bound"}}

func (b Bound) String() string { return bounds.Name(b) }

// mostBoundRate keeps the integrals short.
const mostBoundRate = 10

// FER returns the frame error rate at an snr. It needs 2 bits and 3 channel uses or more, and a rate up to 10.
func (b Bound) FER(bits, channelUses int, snr channel.SNR) float64 {
	curve := b.curve(bits, channelUses)
	if curve == nil || !(snr > 0) {
		return math.NaN()
	}
	return curve(float64(snr))
}

// SNR returns the snr at which FER is fer, which is from 1e-30 to below 1.
func (b Bound) SNR(bits, channelUses int, fer float64) channel.SNR {
	curve := b.curve(bits, channelUses)
	if curve == nil || !(fer >= 1e-30 && fer < 1) {
		return channel.SNR(math.NaN())
	}
	limit := float64(ShannonSNR(float64(bits) / float64(channelUses)))
	low, high := limit/1e3, limit*1e12
	if curve(low) <= fer || curve(high) > fer {
		return channel.SNR(math.NaN())
	}
	return channel.SNR(bisect(low, high, 1e-6, func(snr float64) bool { return curve(snr) > fer }))
}

// curve returns the frame error rate as a function of the snr, or nil outside the domain.
func (b Bound) curve(bits, channelUses int) func(snr float64) float64 {
	k, n := float64(bits), float64(channelUses)
	if bits < 2 || channelUses < 3 || k > mostBoundRate*n {
		return nil
	}
	s := sphere{n}
	switch b {
	case Converse: // each codeword gets a cone with an equal share of the sphere
		angle := s.angleOf(-k * math.Ln2)
		return func(snr float64) float64 { return s.outside(angle, snr) }
	case Achievable:
		return s.unionBound(k*math.Ln2 + math.Log1p(-math.Exp2(-k)))
	case Normal:
		return func(snr float64) float64 {
			spare := n*Shannon(channel.SNR(snr)) + math.Log2(n)/2 - k
			return distuv.UnitNormal.Survival(spare / math.Sqrt(n*dispersion(snr)))
		}
	}
	return nil
}

// sphere is that of the codewords, in n dimensions.
type sphere struct{ n float64 }

// legendre has the nodes and weights of Gauss-Legendre quadrature on [0, 1].
var legendre = sync.OnceValues(func() (nodes, weights []float64) {
	nodes, weights = make([]float64, 64), make([]float64, 64)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
})

// logDensity is that of the angle between two random directions: sin^(n−2), normalised.
func (s sphere) logDensity(angle float64) float64 {
	top, _ := math.Lgamma(s.n / 2)
	bottom, _ := math.Lgamma((s.n - 1) / 2)
	return top - bottom - math.Log(math.SqrtPi) + (s.n-2)*math.Log(math.Sin(angle))
}

// innerAngle returns where that density has fallen by so many nats from its value at an angle.
func (s sphere) innerAngle(angle, nats float64) float64 {
	return math.Asin(math.Sin(angle) * math.Exp(-nats/(s.n-2)))
}

// logShare returns the logarithm of the share of the sphere within an angle, up to a right one.
func (s sphere) logShare(angle float64) float64 {
	nodes, weights := legendre()
	inner, edge := s.innerAngle(angle, 40), s.logDensity(angle)
	sum := 0.0
	for i, node := range nodes {
		sum += weights[i] * math.Exp(s.logDensity(inner+node*(angle-inner))-edge)
	}
	return edge + math.Log(sum*(angle-inner))
}

func (s sphere) angleOf(logShare float64) float64 {
	return bisect(1e-9, math.Pi/2, 1e-14, func(angle float64) bool { return s.logShare(angle) < logShare })
}

// outside returns the chance that noise turns a codeword by more than an angle. With the length χ of
// the noise across the codeword, that is the mean of Φ(χ·cot(angle) − √(n·snr)).
func (s sphere) outside(angle, snr float64) float64 {
	slope, length := 1/math.Tan(angle), math.Sqrt(s.n*snr)
	if slope > 2.5 {
		return s.outsideNarrow(slope, length)
	}
	const step = 0.2
	mode := math.Sqrt(s.n - 2)
	var sum, total float64
	for chi := max(mode-6, step/2); chi < mode+12; chi += step {
		offset := chi - mode
		density := math.Exp((s.n-2)*math.Log1p(offset/mode) - offset*(chi+mode)/2)
		sum += density * normalTail(length-chi*slope)
		total += density
	}
	return sum / total
}

// outsideNarrow is outside for a narrow cone, where Φ is too steep in χ. It takes the mean over the noise z along
// the codeword instead, of the chance that χ exceeds (length − z)/slope.
func (s sphere) outsideNarrow(slope, length float64) (chance float64) {
	const step = 0.5
	for z := -8.0; z < 14; z += step {
		chi := max(length-z, 0) / slope
		chance += step * normalDensity(z) * mathext.GammaIncRegComp((s.n-1)/2, chi*chi/2)
	}
	return min(chance, 1)
}

// unionBound returns the mean of min(1, others·share(φ)), where φ is the angle by which the noise
// turns the codeword. By parts, that is an integral of outside(φ) up to the angle where the minimum changes.
func (s sphere) unionBound(logOthers float64) func(snr float64) float64 {
	nodes, weights := legendre()
	outer := s.angleOf(-logOthers)
	inner := s.innerAngle(outer, 85)
	return func(snr float64) (fer float64) {
		for i, node := range nodes {
			angle := inner + node*(outer-inner)
			fer += weights[i] * (outer - inner) * math.Exp(logOthers+s.logDensity(angle)) * s.outside(angle, snr)
		}
		return min(fer, 1)
	}
}
