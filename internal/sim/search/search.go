// Package search looks for the design with the lowest frame error rate at one point.
//
// State evolution screens the named families, and a model of stalls refines the best. Monte
// Carlo on common frames then races the rest, refines the leaders, and races again. Until the
// last race it runs at a higher, stressed rate, where stalls are frequent enough to count quickly.
//
// A frame fails when the wave stops, or when it passes and leaves a wrong section in a weak block column.
// Simulation counts the first kind, state evolution predicts the second, and the search adds them. The model
// of stalls is state evolution with a random offset for each block column. Refining is CMA-ES over the sizes
// and gains of the blocks at both ends, a tilt along the diagonal, each diagonal's gain and a column's powers.
package search

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/theory"
)

// Best is a leading design.
type Best struct {
	Name string
	Base coupling.Matrix
}

// Request describes a search.
type Request struct {
	frames.Case // but for its design
	MaxTime     time.Duration
	Threads     int
	// Keep is given each new leader.
	Keep func(Best) error
	// Progress is told the stage and the share of the time that has passed.
	Progress func(stage string, done float64)
}

// Entry is a design with its errors on frames that the search never used.
type Entry struct {
	Name string
	frames.Result
}

type searcher struct {
	Request
	searchSeed uint64
	start      time.Time
	stage      string
	best       *candidate
	stress     float64
	err        error

	frames                      uint64
	recentFrames, recentSeconds float64
}

// Check refuses a point at which no design can work.
func Check(c frames.Case) error {
	if limit := c.Channel.Ergodic(c.SNR); c.ActualRate() >= limit {
		return invalid.Errorf(
			"rate",
			"%.4g is not below the capacity %.4g at snr %.4g, so no design can work; "+
				"use a lower rate or an snr above %.4g",
			c.ActualRate(),
			limit,
			c.SNR,
			c.Channel.ErgodicSNR(c.ActualRate()),
		)
	}
	if c.TunedFor == "" && !theory.Describes(c) {
		return invalid.Errorf(
			"channel",
			"the search for a coupling is for sections of several entries on AWGN; "+
				"give -k and -R alone to search for an outer code",
		)
	}
	return nil
}

// Run searches for most of the time, and spends the rest to measure the winner and,
// if it fits, the paper's design. If ctx ends, it returns what has been measured.
func (r Request) Run(ctx context.Context) ([]Entry, error) {
	s := &searcher{
		Request:       r,
		searchSeed:    random.Key(r.Seed, uint64(random.Search)),
		start:         time.Now(),
		stress:        1,
		recentSeconds: 1e-9,
	}
	var field []*candidate
	s.during(ctx, "screening", 0.1, func(ctx context.Context, _ time.Duration) { field = s.screen(ctx) })
	if len(field) == 0 {
		return nil, cmp.Or(ctx.Err(), invalid.Errorf("max-time", "no design could be screened; allow more time"))
	}
	s.lead(field[0])
	modelling := min(float64(time.Since(s.start)+modellingTime)/float64(s.MaxTime), 0.6)
	s.during(ctx, "refining by a model",
		modelling, func(ctx context.Context, _ time.Duration) { field = s.modelled(ctx, field) })
	s.lead(field[0])
	s.during(ctx, "racing the families",
		modelling+0.04, func(ctx context.Context, span time.Duration) { s.calibrate(ctx, field[0], span) })
	s.during(
		ctx,
		"racing the families",
		min(modelling+s.racingShare(), 0.78),
		func(ctx context.Context, span time.Duration) { field = s.raceStressed(ctx, field, 3, span) },
	)
	finalists := slices.Clone(field)
	s.during(ctx, "refining the leaders", 0.42, func(ctx context.Context, span time.Duration) {
		finalists = append(finalists, s.refineEach(ctx, field, span)...)
	})
	s.during(
		ctx,
		"racing the leaders",
		0.47,
		func(ctx context.Context, span time.Duration) { finalists = s.raceStressed(ctx, finalists, 2, span) },
	)
	s.during(ctx, "refining the best", 0.78, func(ctx context.Context, span time.Duration) {
		finalists = append(finalists, s.refine(ctx, finalists[0], span)...)
	})
	s.during(ctx, "racing the finalists",
		0.81, func(ctx context.Context, span time.Duration) { finalists = s.raceStressed(ctx, finalists, 3, span) })
	s.during(ctx, "deciding", 0.9, func(ctx context.Context, span time.Duration) { s.decide(ctx, finalists, span) })
	if err := cmp.Or(s.err, ctx.Err()); err != nil {
		return nil, err
	}
	return s.validate(ctx)
}

// modellingTime is enough for the refinement by the model to settle.
const modellingTime = 20 * time.Second

// racingShare returns the share of the time for which the families race. A short
// search gains more from choosing well than from a few generations of refinement.
func (s *searcher) racingShare() float64 {
	const enoughFrames = 15_000
	return max(enoughFrames/float64(s.framesIn(s.MaxTime)), 0.18)
}

// during runs a stage until a share of the whole time has passed.
func (s *searcher) during(ctx context.Context, stage string, until float64, run func(context.Context, time.Duration)) {
	deadline := s.start.Add(time.Duration(until * float64(s.MaxTime)))
	if stage != "screening" && (ctx.Err() != nil || s.err != nil || time.Now().After(deadline)) {
		return
	}
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	s.stage = stage
	s.report()
	run(ctx, time.Until(deadline))
}

func (s *searcher) report() { s.Progress(s.stage, float64(time.Since(s.start))/float64(s.MaxTime)) }

func (s *searcher) lead(c *candidate) {
	if c != s.best && s.err == nil {
		s.best, s.err = c, s.Keep(Best{c.name, c.base})
	}
}

// race halves the field after each round, until so many are left. Each round has an
// equal share of the time, so the survivors get ever more frames.
func (s *searcher) race(
	ctx context.Context,
	field []*candidate,
	keep int,
	span time.Duration,
	round func(field []*candidate, frames uint64),
	score func(*candidate) float64,
) []*candidate {
	deadline := time.Now().Add(span * 95 / 100)
	for rounds := max(1, int(math.Ceil(math.Log2(float64(len(field))/float64(keep))))); rounds > 0; rounds-- {
		round(field, s.framesIn(time.Until(deadline)/time.Duration(rounds*len(field))))
		slices.SortStableFunc(field, func(a, b *candidate) int { return cmp.Compare(score(a), score(b)) })
		field = field[:max(min(keep, len(field)), (len(field)+1)/2)]
		if ctx.Err() != nil {
			break
		}
		s.lead(field[0])
	}
	return field[:min(keep, len(field))]
}

func (s *searcher) raceStressed(ctx context.Context, field []*candidate, keep int, span time.Duration) []*candidate {
	start := time.Now()
	s.calibrate(ctx, field[0], span/20)
	// Leave out what there is no time to give 30 frames.
	field = field[:min(len(field), max(keep+1, int(s.framesIn(span/4)/30)))]
	field = s.race(ctx, field, keep, span-time.Since(start), func(field []*candidate, frames uint64) {
		if leader := field[0].stressed; leader.stress == s.stress && leader.stallRate() < aimedStalls/3 {
			s.adjustStress(leader.stallRate(), 1)
		}
		first := s.frames
		for _, c := range field {
			s.strain(ctx, c, first, frames)
		}
	}, s.extrapolated)
	s.lead(field[0])
	return field
}

// calibrate raises the stress until a candidate stalls now and then.
func (s *searcher) calibrate(ctx context.Context, c *candidate, span time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, span)
	defer cancel()
	for {
		s.strain(ctx, c, s.frames, 40)
		if ctx.Err() != nil || c.stressed.stalls > 0 {
			return
		}
		s.stress *= math.Exp(max(s.spread(), 0.02))
	}
}

// refineEach shares the time among some candidates, as far as it allows each a few generations.
func (s *searcher) refineEach(ctx context.Context, field []*candidate, span time.Duration) (refined []*candidate) {
	n := min(len(field), max(1, int(s.framesIn(span)/(population*15*60))))
	for _, c := range field[:n] {
		share, cancel := context.WithTimeout(ctx, span/time.Duration(n))
		refined = append(refined, s.refine(share, c, span/time.Duration(n))...)
		cancel()
	}
	return refined
}

// decide races the finalists at the real rate.
func (s *searcher) decide(ctx context.Context, finalists []*candidate, span time.Duration) {
	for _, c := range finalists {
		c.prior = s.extrapolated(c)
	}
	s.lead(s.race(ctx, finalists, 1, span, func(field []*candidate, frames uint64) {
		for _, c := range field {
			s.simulate(ctx, &c.actual, frames, nil)
		}
	}, (*candidate).measured)[0])
}

// validate uses the request's own seed, and so the frames and codebook of a plain run.
func (s *searcher) validate(ctx context.Context) (entries []Entry, err error) {
	s.stage = "measuring on new frames"
	left := max(time.Until(s.start.Add(s.MaxTime)), s.MaxTime/20)
	for _, contender := range []struct {
		name   string
		design coupling.Design
		time   time.Duration
	}{{s.best.name, s.best.base, left * 4 / 5}, {"the paper's, " + PaperDesign.String(), PaperDesign, left / 5}} {
		setup := s.Setup
		setup.Design = design.Of(contender.design)
		c, unfit := setup.Case(s.Point)
		if unfit != nil {
			continue
		}
		entry := Entry{contender.name, frames.Result{Case: c}}
		budget := montecarlo.Budget{Frames: montecarlo.EndlessFrames, Errors: 1000, MaxTime: contender.time}
		budget.Threads = s.Threads
		if err := entry.Simulate(ctx, budget, func(frames.Outcome) error { s.report(); return nil }); err != nil {
			return entries, err
		}
		if entry.Frames > 0 {
			entries = append(entries, entry)
		}
	}
	return entries, ctx.Err()
}
