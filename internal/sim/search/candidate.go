package search

import (
	"cmp"
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/theory"
)

// candidate is a design with what is known of it. A frame fails in one of two ways.
// The wave stalls, which the model and Monte Carlo show. Or it passes and leaves a few wrong
// sections, the floor, which state evolution gives even where it is too rare to count.
type candidate struct {
	name       string
	base       coupling.Matrix
	floor      float64 // the expected wrong sections of a frame
	iterations int     // of state evolution
	// modelZ is the model's normal quantile of the stall rate, which counts as modelWeight frames.
	modelZ, modelWeight float64
	stressed            tally // at the searcher's stress
	actual              frames.Result
	prior               float64 // the estimate before any actual frame
}

// tally counts stalls.
type tally struct {
	stress         float64
	frames, stalls float64
	wrong          float64 // the summed share of wrong sections
}

// newCandidate returns nil for a design that the code's size does not allow.
func (s *searcher) newCandidate(d coupling.Design, name string) *candidate {
	base, err := d.Base(s.Rate)
	if err != nil {
		return nil
	}
	c, err := s.caseOf(base, 1)
	if err != nil {
		return nil
	}
	ser, iterations := theory.Predict(c)
	if math.IsNaN(ser) {
		return nil
	}
	return &candidate{
		name:       name,
		base:       base,
		floor:      ser * float64(s.Sections),
		iterations: iterations,
		actual:     frames.Result{Case: c},
	}
}

// caseOf gives every design the same frames, with the rate multiplied by stress.
func (s *searcher) caseOf(base coupling.Matrix, stress float64) (frames.Case, error) {
	setup, point := s.Setup, s.Point
	setup.Design, setup.Seed, setup.FreshCodebook = design.Of(base), s.searchSeed, true
	point.Rate *= stress
	return setup.Case(point)
}

// simulate adds frames to a result, and keeps track of the speed.
func (s *searcher) simulate(
	ctx context.Context,
	result *frames.Result,
	count uint64,
	watch func(frames.Outcome) error,
) {
	start, before := time.Now(), result.Frames
	err := result.Simulate(ctx, montecarlo.Budget{Frames: before + count, Threads: s.Threads}, watch)
	s.err = cmp.Or(s.err, err)
	const memory = 0.9
	s.recentFrames = memory*s.recentFrames + float64(result.Frames-before)
	s.recentSeconds = memory*s.recentSeconds + time.Since(start).Seconds()
	s.frames += result.Frames - before
	s.report()
}

// framesIn returns how many frames fit a time, and at least one for each thread.
func (s *searcher) framesIn(d time.Duration) uint64 {
	return uint64(max(d.Seconds()*s.recentFrames/s.recentSeconds, float64(s.Threads)))
}

// strain adds frames at the current stress, from frame number first on.
func (s *searcher) strain(ctx context.Context, c *candidate, first, count uint64) {
	if c.stressed.stress != s.stress {
		c.stressed = tally{stress: s.stress}
	}
	harder, err := s.caseOf(c.base, s.stress)
	if err != nil { // a block row has lost its last row
		c.stressed.frames, c.stressed.stalls, c.stressed.wrong = 1, 1, 1
		return
	}
	sections := float64(s.Sections)
	s.simulate(
		ctx,
		&frames.Result{Case: harder, Counts: frames.Counts{Frames: first}},
		count,
		func(o frames.Outcome) error {
			c.stressed.frames++
			c.stressed.wrong += float64(o.SectionErrors) / sections
			if float64(o.SectionErrors) > 2+0.01*sections+min(3*c.floor, 0.05*sections) {
				c.stressed.stalls++
			}
			return nil
		},
	)
}

// stallRate is kept off 0 and 1. Where all frames stall, those that get further count less.
func (t tally) stallRate() float64 { return (0.9*t.stalls + 0.1*t.wrong + 0.5) / (t.frames + 1) }

// spread is the standard deviation of the logarithm of the rate at which a frame stalls.
func (s *searcher) spread() float64 { return 0.9 / math.Sqrt(float64(s.Sections)) }

// extrapolated estimates the FER at the real rate from stalls at the stressed one.
func (s *searcher) extrapolated(c *candidate) float64 {
	weight := c.stressed.frames + c.modelWeight
	if weight == 0 {
		return c.floor + 1
	}
	z := distuv.UnitNormal.Quantile(c.stressed.stallRate()) - math.Log(max(c.stressed.stress, 1))/s.spread()
	return c.floor + distuv.UnitNormal.CDF((z*c.stressed.frames+c.modelZ*c.modelWeight)/weight)
}

// measured estimates the FER from actual frames, with the prior counting as two
// errors. The SER decides where every frame fails.
func (c *candidate) measured() float64 {
	frames, errors := float64(c.actual.Frames), float64(c.actual.FrameErrors)
	wrongSections := float64(c.actual.SectionErrors) / max(frames, 1) / float64(c.actual.Sections)
	return (errors+2)/(frames+2/max(c.prior, 1e-300)) + wrongSections
}

// aimedStalls is the stall rate at which a frame tells most about a better one.
const aimedStalls = 0.1

// adjustStress moves the stress towards aimedStalls, given the stall rate that it has now.
func (s *searcher) adjustStress(stallRate, boldness float64) {
	shift := distuv.UnitNormal.Quantile(aimedStalls) - distuv.UnitNormal.Quantile(stallRate)
	s.stress = max(s.stress*math.Exp(boldness*shift*s.spread()), 1)
}
