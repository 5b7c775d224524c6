package tuning

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// CaseOf returns the case of a choice, on the link of a setup.
func CaseOf(choice tuned.Choice, setup frames.Setup, point frames.Point) (frames.Case, error) {
	setup.Design, setup.Transform, setup.TunedFor, setup.Table = design.Spec{}, coupling.Orthogonal, "", 0
	if choice.Unmixed {
		setup.Transform = coupling.Identity
	}
	setup.PSK, setup.PAM, setup.Bend = choice.PSK, choice.PAM, choice.Bend
	setup.Outer.Source, point.SectionSize = choice.Outer, choice.SectionSize
	point.Chosen = frames.Chosen{}
	return setup.Case(point)
}

// caseOf has a new codebook for each simulation.
func (s *searcher) caseOf(at shape, dB float64) (frames.Case, error) {
	setup := s.Link
	setup.Receiver = frames.Receiver{Algorithm: decoder.VAMP, MaxIterations: 300, Patience: 1.5}
	setup.Seed, setup.FreshCodebook = random.Key(s.Link.Seed, uint64(random.Search), s.simulations), false
	return CaseOf(at.choice(), setup, frames.Point{Bits: s.Bits, Rate: s.Rate, SNR: channel.FromDB(dB)})
}

// inTurn gives the simulations the rounds of a frame in turn, each as far from its capacity as the first.
func (s *searcher) inTurn(c frames.Case) (frames.Case, error) {
	if len(c.Ends) == 1 {
		return c, nil
	}
	point := c.Point
	point.Round = 1 + int(s.simulations%uint64(len(c.Ends)))
	rate := float64(s.Bits) / float64(c.Ends[point.Round-1])
	point.SNR *= c.Channel.ErgodicSNR(rate) / c.Channel.ErgodicSNR(c.ActualRate())
	return c.Setup.Case(point)
}

// simulate returns the normal quantile of a shape's frame error rate, with its variance. A wrong
// codeword, or a frame with few wrong sections, counts several times, as more snr helps those least.
func (s *searcher) simulate(ctx context.Context, at shape, dB float64) (z, variance float64) {
	return s.simulateUntil(ctx, at, dB, errorsEach)
}

func (s *searcher) simulateUntil(ctx context.Context, at shape, dB float64, errors uint64) (z, variance float64) {
	const hopelessZ = 3
	s.simulations++
	s.work += 2e-3
	c, err := s.caseOf(at, dB)
	if err == nil {
		c, err = s.inTurn(c)
	}
	if err != nil {
		return hopelessZ, 1
	}
	result, extra := frames.Result{Case: c}, 0.0
	budget := montecarlo.Budget{Frames: uint64(1.5 * float64(errors) / s.aim), Errors: errors, Threads: s.Threads}
	budget.MaxTime = s.MaxTime / 20
	err = result.Simulate(ctx, budget, func(o frames.Outcome) error {
		small := o.SectionErrors <= min(c.MessageSymbols()/150, 16)
		if o.SectionErrors > 0 && (small || o.Stop == decoder.Converged) {
			extra += floorWeight
		}
		return nil
	})
	if err != nil || result.Frames == 0 {
		return hopelessZ, 1
	}
	s.work += s.workOf(result, at)
	count := float64(result.Frames)
	p := (min(extra+float64(result.FrameErrors), count) + 0.5) / (count + 1)
	z = distuv.UnitNormal.Quantile(p)
	return z, p*(1-p)/count/math.Pow(distuv.UnitNormal.Prob(z), 2) + 0.01*max(z, 1)*max(z, 1)
}

// workOf models the seconds that a simulation takes on one fast core.
func (r Request) workOf(result frames.Result, at shape) float64 {
	return 5e-6*float64(result.Sections) + float64(result.Iterations)*r.iterationWork(at)
}

// iterationWork models the seconds of one iteration.
func (r Request) iterationWork(at shape) float64 {
	sections := float64(r.Bits) / at.bits() / at.outerRate()
	checks := 0.35e-9 * sections * float64(at.values()) * (at.x[lightWeight] + heavyWeight*at.x[heavyShare] + 2)
	if sections*(1-at.outerRate()) < 128 { // not lifted
		checks *= 3
	}
	mixing := 1.5e-9 * max(sections*float64(at.choice().SectionSize), float64(r.Bits)/r.Rate)
	return checks + mixing + 1e-6
}
