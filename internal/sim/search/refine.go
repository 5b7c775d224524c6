package search

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

const (
	population  = 16
	generations = 40
	firstStep   = 0.2
)

// refine improves a design on real frames until ctx ends, in about the time given.
func (s *searcher) refine(ctx context.Context, start *candidate, span time.Duration) []*candidate {
	var generation tally
	var first, frames uint64
	newGeneration := func() { // all of it see the same, new frames
		if generation.frames > 0 {
			s.adjustStress(generation.stallRate(), 0.5)
		}
		generation, first, frames = tally{}, s.frames, max(s.framesIn(span/(population*generations)), 40)
	}
	return s.minimise(ctx, start, newGeneration, func(c *candidate) float64 {
		s.strain(ctx, c, first, frames)
		generation.frames += c.stressed.frames
		generation.stalls += min(c.stressed.stalls, c.stressed.frames/2)
		return s.extrapolated(c)
	})
}

// modelled ranks the field by the model, and adds the refinements of its leaders by it.
func (s *searcher) modelled(ctx context.Context, field []*candidate) []*candidate {
	m, err := s.newModel()
	if err != nil {
		return field
	}
	fer := func(c *candidate) float64 { return c.floor + distuv.UnitNormal.CDF(c.modelZ) }
	rank := func(ctx context.Context, field []*candidate, draws uint64) {
		// No job fails, and those that ctx cuts off go last.
		_, _ = montecarlo.Map(context.WithoutCancel(ctx), s.Threads, len(field), func(i int) (struct{}, error) {
			if c := field[i]; ctx.Err() == nil {
				c.modelZ, c.modelWeight = 0, modelWorth
				for draw := range draws {
					c.modelZ += m.stallZ(c.base, s.searchSeed+draw) / float64(draws)
				}
			}
			return struct{}{}, nil
		})
		slices.SortStableFunc(field, func(a, b *candidate) int {
			return cmp.Or(cmp.Compare(b.modelWeight, a.modelWeight), cmp.Compare(fer(a), fer(b)))
		})
	}
	rank(ctx, field, 1)
	refined, _ := montecarlo.Map(
		context.WithoutCancel(ctx),
		s.Threads,
		min(s.Threads, len(field), 8),
		func(i int) ([]*candidate, error) {
			seed := s.searchSeed + 100
			return s.minimise(ctx, field[i], func() { seed++ }, func(c *candidate) float64 {
				return c.floor + distuv.UnitNormal.CDF(m.stallZ(c.base, seed))
			}), nil
		},
	)
	if added := slices.Concat(refined...); len(added) > 0 {
		field = append(added, field...)
		rank(context.WithoutCancel(ctx), field[:len(added)+len(refined)], 4)
	}
	return field
}

// minimise lowers a noisy error rate by CMA-ES until ctx ends. It returns a few means of the
// recent populations, which are less noisy than any one member.
func (s *searcher) minimise(
	ctx context.Context,
	start *candidate,
	newGeneration func(),
	fer func(*candidate) float64,
) (means []*candidate) {
	form := shape{start.base}
	var history [][]float64
	objective := func(x []float64) float64 {
		if len(history)%population == 0 {
			newGeneration()
		}
		history = append(history, slices.Clone(x))
		c := s.newCandidate(form.at(x), "")
		if c == nil || ctx.Err() != nil {
			return math.MaxFloat32
		}
		return math.Log(max(fer(c), 1e-300))
	}
	// It ends only by ctx, and its own best point is just the luckiest.
	_, _ = optimize.Minimize(
		optimize.Problem{
			Func:   objective,
			Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
		},
		make([]float64, form.parameters()),
		&optimize.Settings{Converger: optimize.NeverTerminate{}},
		&optimize.CmaEsChol{InitStepSize: firstStep, Population: population, ForgetBest: true, StopLogDet: math.NaN(),
			InitCholesky: isotropic(form.parameters(), firstStep), Src: rand.NewPCG(s.searchSeed, s.frames)},
	)
	// Noise makes the population drift where nothing pulls it, so a longer mean, or
	// one drawn back towards the start, is often better than the last.
	for _, choice := range []struct{ recent, reach float64 }{{0.15, 1}, {0.5, 1}, {0.3, 0.6}} {
		recent := history[len(history)-int(choice.recent*float64(len(history))):]
		mean := make([]float64, form.parameters())
		for _, x := range recent {
			floats.AddScaled(mean, choice.reach/float64(len(recent)), x)
		}
		c := s.newCandidate(form.at(mean), "refined from "+strings.TrimPrefix(start.name, "refined from "))
		if c != nil && len(recent) >= population {
			means = append(means, c)
		}
	}
	return means
}

func isotropic(n int, deviation float64) *mat.Cholesky {
	var factor mat.Cholesky
	factor.Factorize(mat.NewDiagDense(n, slices.Repeat([]float64{deviation * deviation}, n)))
	return &factor
}
