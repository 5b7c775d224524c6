package coupling

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Allocation is a rule for sharing the power among sections.
type Allocation int

const (
	// Iterative gives each group in turn the least power at which it decodes, until
	// an equal share of what is left is more (Greig and Venkataramanan 2018).
	Iterative Allocation = iota
	// Exponential gives section l of L a power in proportion to 2^(−2·C·l/L)
	// (Barron and Joseph 2010).
	Exponential
)

// Power is a power allocation, alone or repeated in each block column of a band.
type Power struct {
	Allocation Allocation
	// SNR is the linear snr that it is made for, at most MaxPowerSNR. Default 15.
	SNR float64
	// Groups is the number of steps in power. Default 32, or 1024 if Exponential.
	Groups int
	// Factor multiplies the rate that Iterative plans for (R_PA/R), or the exponent
	// of Exponential. Less is flatter. Default 1.
	Factor float64
	// Band is the coupling. Default none.
	Band Band
}

// MaxPowerSNR limits Power.SNR, so that the weakest section stands clear of float32 rounding.
const MaxPowerSNR = 1e4

func (p Power) groups() int {
	if p.Allocation == Exponential {
		return cmp.Or(p.Groups, 1024)
	}
	return cmp.Or(p.Groups, 32)
}

// Base implements Design.
func (p Power) Base(rate float64) (Matrix, error) {
	snr, factor := cmp.Or(p.SNR, 15), cmp.Or(p.Factor, 1)
	switch {
	case p.Allocation != Iterative && p.Allocation != Exponential:
		return Matrix{}, designError("allocation %d is not known", p.Allocation)
	case !(snr > 0 && snr <= MaxPowerSNR):
		return Matrix{}, designError("snr=%v: use a value above 0 and at most %g", snr, MaxPowerSNR)
	case p.groups() < 1 || p.groups() > maxPowers:
		return Matrix{}, designError("groups=%d: use a value from 1 to %d", p.Groups, maxPowers)
	case !(factor > 0 && factor <= 2):
		return Matrix{}, designError("factor=%v: use a value above 0 and at most 2", factor)
	case p.Allocation == Iterative && !(rate > 0):
		return Matrix{}, designError(
			"an iterative allocation depends on the rate; use it in a code, or use kind=exponential",
		)
	}
	m, err := cmp.Or(p.Band, Band{1, 1}).Base(rate)
	if err != nil {
		return Matrix{}, err
	}
	m.Powers = make([]float64, p.groups())
	if p.Allocation == Exponential {
		for g := range m.Powers {
			m.Powers[g] = math.Pow(1+snr, -factor*float64(g)/float64(len(m.Powers)))
		}
	} else if !allocate(m.Powers, snr, factor*rate) {
		return Matrix{}, designError("groups=%d is too few for the rate %v; use %.0f or more",
			len(m.Powers), rate, math.Ceil(4*factor*rate))
	}
	return m.Base(rate)
}

// allocate fills powers of mean about 1. A group decodes once its power is 2·ln2·R
// times the noise and the power of the groups not yet decoded.
func allocate(powers []float64, snr, rate float64) bool {
	n, left := float64(len(powers)), 1.0
	for g := range powers {
		needed, even := 2*math.Ln2*rate*(1/snr+left), left*n/(n-float64(g))
		if needed <= even {
			for ; g < len(powers); g++ {
				powers[g] = even
			}
			break
		}
		powers[g], left = needed, left-needed/n
	}
	return slices.Min(powers) > 0
}

func (p Power) String() string {
	text := fmt.Sprintf(
		"power:kind=%s,groups=%d,factor=%v",
		map[Allocation]string{Iterative: "iterative", Exponential: "exponential"}[p.Allocation],
		p.groups(),
		cmp.Or(p.Factor, 1),
	)
	if p.SNR != 0 {
		text += fmt.Sprintf(",snr=%v", p.SNR)
	}
	if p.Band != (Band{}) {
		text += fmt.Sprintf(",omega=%d,lambda=%d", p.Band.Omega, p.Band.Lambda)
	}
	return text
}
