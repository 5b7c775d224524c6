package capacity

import (
	"cmp"
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
)

// powerLevel is a share of the sections of a block column, with their power.
type powerLevel struct{ share, power float64 }

// powerLevels scales an allocation to mean 1. It joins equal powers, and
// averages neighbours where there are more than 64.
func powerLevels(powers []float64) (levels []powerLevel) {
	n := float64(len(powers))
	for group := range slices.Chunk(slices.Sorted(slices.Values(powers)), (len(powers)+63)/64) {
		level := powerLevel{float64(len(group)) / n, floats.Sum(group) * n / float64(len(group))}
		if last := len(levels) - 1; last >= 0 && levels[last].power == level.power {
			levels[last].share += level.share
		} else {
			levels = append(levels, level)
		}
	}
	return levels
}

func (s *Sections) evolution(base coupling.Matrix, rate float64, snr channel.SNR) *evolution {
	mmse, levels := s.quickMMSE(), powerLevels(base.Powers)
	// The decoder starts from a = 0, with an error of 1, of which live modes see 1/b.
	return newEvolution(base, s.noise(snr), s.bits()/rate, 1/s.gain, func(lambda float64) (sum float64) {
		for _, level := range levels {
			sum += level.share * level.power * mmse(lambda*level.power)
		}
		return sum
	})
}

// Evolve returns the state evolution of flooding AMP on a design, up to its fixed
// point. Each State reuses the slices of the one before.
func (s *Sections) Evolve(design coupling.Design, rate float64, snr channel.SNR) (iter.Seq[State], error) {
	return s.EvolveOn(channel.Profile{}, design, rate, snr)
}

// EvolveOn is Evolve on a channel with gains, which it takes to be independent.
func (s *Sections) EvolveOn(
	profile channel.Profile,
	design coupling.Design,
	rate float64,
	snr channel.SNR,
) (iter.Seq[State], error) {
	if err := cmp.Or(checkRate(rate), checkSNR(snr), profile.Check()); err != nil {
		return nil, err
	}
	base, err := design.Base(rate)
	if err != nil {
		return nil, err
	}
	return restartable(func() *evolution {
		e := s.evolution(base, rate, snr)
		e.profile = profile
		return e
	}), nil
}

// BlockSER returns the section error rate of a block column at λ. base is the
// result of a design's Base, and gives the power allocation.
func (s *Sections) BlockSER(base coupling.Matrix, lambda float64) (ser float64) {
	if len(base.Powers) == 0 {
		return s.SER(lambda)
	}
	for _, level := range powerLevels(base.Powers) {
		ser += level.share * s.SER(lambda*level.power)
	}
	return ser
}

// DesignRate returns the threshold of a base matrix: the highest rate at which
// state evolution brings every block column to the good branch of fixed points.
// For the full design that is BPRate. The tolerance is relative, from 1e-6 to
// 0.1, and the time grows as it shrinks, since the wave slows near the threshold.
func (s *Sections) DesignRate(base coupling.Matrix, snr channel.SNR, tolerance float64) (float64, error) {
	base, err := base.Base(0)
	if err := cmp.Or(err, checkTolerance(tolerance)); err != nil {
		return 0, err
	}
	b, err := s.branches(snr)
	if err != nil {
		return 0, err
	}
	low := b.rate(b.valley) / 1.1
	decodes := s.decodes(base, snr, b)
	for !decodes(low) {
		low /= 2
		if low < 1e-9 {
			return 0, ErrNoTransition
		}
	}
	return bisect(low, min(b.rate(b.crest), 1.5*Shannon(snr))*1.01, tolerance, decodes), nil
}

// decodes returns the test of a rate, for rates below all that failed before. The
// error only grows with the rate, so each test starts where the last failure stuck.
func (s *Sections) decodes(base coupling.Matrix, snr channel.SNR, b branches) func(rate float64) bool {
	target := s.quickMMSE()(b.crest * b.crest)
	var stuck []float64
	return func(rate float64) bool {
		e := s.evolution(base, rate, snr)
		copy(e.MSE, stuck)
		for state := range e.states() {
			if slices.Max(state.MSE) <= target {
				return true
			}
		}
		stuck = e.MSE
		return false
	}
}

func checkTolerance(tolerance float64) error { return invalid.Range("Tolerance", tolerance, 1e-6, 0.1) }

// DesignSNR returns the snr at which DesignRate is rate, within a relative tolerance.
func (s *Sections) DesignSNR(base coupling.Matrix, rate, tolerance float64) (channel.SNR, error) {
	base, err := base.Base(0)
	if err := cmp.Or(err, checkTolerance(tolerance)); err != nil {
		return 0, err
	}
	// Only the side of rate matters to the search, and one evolution tells that.
	return invert(func(snr channel.SNR) (float64, error) {
		b, err := s.branches(snr)
		if err != nil || !s.decodes(base, snr, b)(rate) {
			return 0, err
		}
		return rate, nil
	}, rate, tolerance)
}
