package capacity

import (
	"errors"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/invalid"
)

// ErrNoTransition means that there is no threshold to give: the error changes
// smoothly with the rate, or no snr puts the threshold at the rate asked for.
var ErrNoTransition = errors.New("no transition")

// ErrOutOfReach is the ErrNoTransition of a rate that lies above the threshold at any snr: such a
// code never decodes.
var ErrOutOfReach = fmt.Errorf("%w: no snr is enough", ErrNoTransition)

// The range of the theory: an snr within ±200 dB.
const minSNR, maxSNR = 1e-20, 1e20

func checkSNR(snr channel.SNR) error { return invalid.Range("snr", float64(snr), minSNR, maxSNR) }
func checkRate(rate float64) error   { return invalid.Range("Rate", rate, 1e-9, 1e9) }

// branches describes the curve of fixed points R(λ) = k/(λ·(Δ + mmse(λ))) where
// it has an S shape: it falls to a valley, rises to a crest and falls again.
type branches struct {
	rate          func(sigma float64) float64 // of σ = √λ
	valley, crest float64                     // values of σ
}

func (s *Sections) branches(snr channel.SNR) (branches, error) {
	if err := checkSNR(snr); err != nil {
		return branches{}, err
	}
	mmse, noise := s.quickMMSE(), s.noise(snr)
	b := branches{rate: func(sigma float64) float64 { return s.bits() / (sigma * sigma * (noise + mmse(sigma*sigma))) }}
	const step = 0.02
	previous := math.Inf(1)
	for sigma := 0.5; sigma < s.table().last+2*step; sigma += step {
		rate := b.rate(sigma)
		if b.valley == 0 && rate > previous {
			b.valley, _ = minimum(b.rate, sigma-step, step)
		} else if b.valley > 0 && rate < previous {
			b.crest, _ = minimum(func(x float64) float64 { return -b.rate(x) }, sigma-step, step)
			return b, nil
		}
		previous = rate
	}
	return branches{}, ErrNoTransition
}

// BPRate returns the BP threshold: the highest rate at which AMP decodes without
// coupling or power allocation.
func (s *Sections) BPRate(snr channel.SNR) (float64, error) {
	b, err := s.branches(snr)
	if err != nil {
		return 0, err
	}
	return b.rate(b.valley), nil
}

// OptimalRate returns the optimal threshold: the highest rate at which any
// decoder can, and the limit of AMP with long, wide coupling.
func (s *Sections) OptimalRate(snr channel.SNR) (float64, error) {
	b, err := s.branches(snr)
	if err != nil {
		return 0, err
	}
	mmse := s.quickMMSE()
	potential := func(rate, lowSigma, highSigma float64) float64 {
		sigma := bisect(lowSigma, highSigma, 1e-10, func(sigma float64) bool { return b.rate(sigma) > rate })
		return s.Potential(mmse(sigma*sigma), rate, snr)
	}
	// Φ(bad) − Φ(good) is close to linear in 1/R, so secants need few integrals.
	gap := func(inverse float64) float64 {
		return potential(1/inverse, 1e-12, b.valley) - potential(1/inverse, b.crest, 1e12)
	}
	return 1 / falsePosition(gap, 1/min(b.rate(b.crest), 2*Shannon(snr)+1), 1/b.rate(b.valley)), nil
}

// falsePosition finds where f rises through 0, by the Illinois method.
func falsePosition(f func(float64) float64, low, high float64) float64 {
	fLow, fHigh, x, side := f(low), f(high), (low+high)/2, 0
	for i := 0; i < 50 && fLow < 0 && fHigh > 0; i++ {
		previous := x
		x = (low*fHigh - high*fLow) / (fHigh - fLow)
		if i > 0 && math.Abs(x-previous) < 1e-10*x {
			break
		}
		if value := f(x); value < 0 {
			if side < 0 {
				fHigh /= 2
			}
			low, fLow, side = x, value, -1
		} else {
			if side > 0 {
				fLow /= 2
			}
			high, fHigh, side = x, value, 1
		}
	}
	return x
}

// BPSNR returns the snr at which the BP threshold is rate.
func (s *Sections) BPSNR(rate float64) (channel.SNR, error) { return invert(s.BPRate, rate, 1e-8) }

// OptimalSNR returns the snr at which the optimal threshold is rate.
func (s *Sections) OptimalSNR(rate float64) (channel.SNR, error) {
	return invert(s.OptimalRate, rate, 1e-6)
}

// invert solves threshold(snr) = rate, for a threshold that rises with the snr
// from the point at which it first exists.
func invert(threshold func(channel.SNR) (float64, error), rate, tolerance float64) (channel.SNR, error) {
	if err := checkRate(rate); err != nil {
		return 0, err
	}
	short := func(snr float64) bool {
		reached, err := threshold(channel.SNR(snr))
		return err != nil || reached < rate
	}
	low := min(max(float64(ShannonSNR(rate))/2, minSNR), maxSNR)
	high := min(4*low, maxSNR)
	for ; short(high); low, high = high, min(8*high, maxSNR) {
		if high < maxSNR {
			continue
		}
		if _, err := threshold(maxSNR); err != nil {
			return 0, ErrNoTransition
		}
		return 0, ErrOutOfReach
	}
	snr := bisect(low, high, tolerance, short)
	// If the threshold first appears above the rate, the search ends on that edge.
	_, err := threshold(channel.SNR(max(snr*(1-2*tolerance), minSNR)))
	return channel.SNR(snr), err
}
