package theory

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// Rates holds the thresholds of an ensemble at an snr. NaN means no transition.
type Rates struct {
	capacity.Ensemble
	SNR                 channel.SNR
	BP, Optimal, Design float64
}

// SNRs holds the thresholds of an ensemble at a rate. NaN means that no snr gives one.
type SNRs struct {
	capacity.Ensemble
	Rate                float64
	BP, Optimal, Design channel.SNR
}

// fineTolerance gives a design's threshold to four decimals.
const fineTolerance = 2e-5

// RatesAt computes thresholds. base may be nil.
func RatesAt(e capacity.Ensemble, snr channel.SNR, base *coupling.Matrix, tolerance float64) (Rates, error) {
	s, err := sections(e)
	if err != nil {
		return Rates{}, err
	}
	var o optional
	rates := Rates{e, snr, o.of(s.BPRate(snr)), o.of(s.OptimalRate(snr)), math.NaN()}
	if base != nil {
		rates.Design = o.of(s.DesignRate(*base, snr, tolerance))
	}
	return rates, o.err
}

func snrsAt(e capacity.Ensemble, rate float64, base *coupling.Matrix, tolerance float64) (SNRs, error) {
	s, err := sections(e)
	if err != nil {
		return SNRs{}, err
	}
	var o optional
	snrs := SNRs{e, rate, o.ofSNR(s.BPSNR(rate)), o.ofSNR(s.OptimalSNR(rate)), channel.SNR(math.NaN())}
	if base != nil {
		snrs.Design = o.ofSNR(s.DesignSNR(*base, rate, tolerance))
	}
	return snrs, o.err
}

// Request asks for a table of thresholds.
type Request struct {
	capacity.Ensemble // but for its size
	SectionSizes      []int
	// Base, if not nil, gives a design whose threshold is wanted too, at an snr.
	Base     func(channel.SNR) (coupling.Matrix, error)
	BaseName string
	Threads  int
}

func (r Request) base(snr channel.SNR) (*coupling.Matrix, error) {
	if r.Base == nil {
		return nil, nil
	}
	base, err := r.Base(snr)
	return &base, err
}

func (r Request) ensemble(i int) capacity.Ensemble {
	r.SectionSize = r.SectionSizes[i%len(r.SectionSizes)]
	return r.Ensemble
}

// Check reports a bad ensemble, before any work.
func (r Request) Check() error {
	for i := range r.SectionSizes {
		if _, err := sections(r.ensemble(i)); err != nil {
			return err
		}
	}
	return nil
}

// Rates computes a row for each snr and section size.
func (r Request) Rates(ctx context.Context, snrs []channel.SNR) ([]Rates, error) {
	return montecarlo.Map(ctx, r.Threads, len(snrs)*len(r.SectionSizes), func(i int) (Rates, error) {
		snr := snrs[i/len(r.SectionSizes)]
		base, err := r.base(snr)
		if err != nil {
			return Rates{}, err
		}
		return RatesAt(r.ensemble(i), snr, base, fineTolerance)
	})
}

// SNRs computes a row for each rate and section size.
func (r Request) SNRs(ctx context.Context, rates []float64) ([]SNRs, error) {
	base, err := r.base(0)
	if err != nil {
		return nil, err
	}
	return montecarlo.Map(ctx, r.Threads, len(rates)*len(r.SectionSizes), func(i int) (SNRs, error) {
		return snrsAt(r.ensemble(i), rates[i/len(r.SectionSizes)], base, 5*fineTolerance)
	})
}
