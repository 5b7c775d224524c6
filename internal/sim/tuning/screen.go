package tuning

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sparcsim/sparc/internal/sim/transfer"
)

// curves keeps the denoisers' curves, which no rate or channel changes.
var curves = struct {
	sync.Mutex
	known map[shape]transfer.Curve
}{known: map[shape]transfer.Curve{}}

// screenBits is the length at which a curve is good enough to rank the kinds.
const screenBits = 16_000

// threshold returns a shape's, in dB of snr.
func (s *searcher) threshold(ctx context.Context, at shape) float64 {
	c, err := s.caseOf(at, 0)
	if err != nil || ctx.Err() != nil {
		return math.Inf(1)
	}
	curves.Lock()
	curve, known := curves.known[at]
	curves.Unlock()
	if !known {
		config, _ := c.SPARC()
		config.Seed, config.Complex, config.CRC = 0, false, 0
		curve, err = transfer.Measure(ctx, config, screenBits)
		if err != nil {
			return math.Inf(1)
		}
		curves.Lock()
		curves.known[at] = curve
		curves.Unlock()
	}
	return transfer.LinearOf(c).Threshold(curve).DB()
}

// screen moves each kind's outer rate along a grid to its lowest threshold, and keeps the
// kinds that come near the best.
func (s *searcher) screen(ctx context.Context) (field []*contender) {
	const grid = 0.2
	if s.Link.Channel.Layers() > 1 {
		return s.screenWidely(ctx)
	}
	for _, kind := range kinds {
		at, serves := guess(kind, s.Rate)
		if !serves || s.MostWork > 0 && s.iterationWork(at) > s.MostWork {
			continue
		}
		onGrid := func(i float64) shape { return shape{kind, vector{logitRate: i * grid}}.withUsualProfile() }
		i := math.Round(at.x[logitRate] / grid)
		best := s.threshold(ctx, onGrid(i))
		for _, step := range []float64{1, -1} {
			for moves := 0; moves < 12; moves++ {
				next := s.threshold(ctx, onGrid(i+step))
				if next >= best && !(math.IsInf(best, 1) && step < 0) {
					break
				}
				i, best = i+step, next
			}
		}
		s.Progress("screening by transfer curves")
		if !math.IsInf(best, 1) {
			field = append(field, &contender{centre: onGrid(i), level: best})
		}
	}
	slices.SortStableFunc(field, func(a, b *contender) int { return cmp.Compare(a.level, b.level) })
	if len(field) == 0 {
		return nil
	}
	near := field[0].level + 0.15 + s.spread
	return slices.DeleteFunc(field[:min(len(field), 4)], func(c *contender) bool { return c.level > near })
}

// screenWidely is for gains that may spread so far that the guesses say little. It tries the small sections at
// outer rates far above those, with few checks for a symbol, and then improves the best two.
func (s *searcher) screenWidely(ctx context.Context) (field []*contender) {
	const stride, strides, lightness = 0.6, 6, 0.4
	for _, kind := range kinds {
		at, serves := guess(kind, s.Rate)
		if !serves || kind.Values > 8 {
			continue
		}
		best := &contender{level: math.Inf(1)}
		for i := range strides {
			next := shape{kind, vector{logitRate: at.x[logitRate] + stride*float64(i)}}.withUsualProfile()
			next.x[lightWeight] = 2 + lightness*(next.x[lightWeight]-2)
			if kind.Amplitudes {
				next.x[bend] = 1.5
			}
			if threshold := s.threshold(ctx, next); threshold < best.level {
				best = &contender{centre: next, level: threshold}
			}
		}
		s.Progress("screening by transfer curves")
		if !math.IsInf(best.level, 1) {
			field = append(field, best)
		}
	}
	slices.SortStableFunc(field, func(a, b *contender) int { return cmp.Compare(a.level, b.level) })
	field = field[:min(len(field), 2)]
	for _, c := range field {
		c.centre = s.descend(ctx, c.centre)
	}
	return field
}

// descend moves a shape's outer rate and bend in steps, for as long as its threshold falls.
func (s *searcher) descend(ctx context.Context, at shape) shape {
	const leastGain = 0.02 // in dB, about the noise of a curve
	steps := []vector{{logitRate: 0.1}, {logitRate: -0.1}}
	if at.kind.Amplitudes {
		steps = append(steps, vector{bend: 0.2}, vector{bend: -0.2},
			vector{logitRate: 0.1, bend: 0.2}, vector{logitRate: -0.1, bend: -0.2})
	}
	for best, from := s.threshold(ctx, at), (shape{}); at != from; {
		from = at
		for _, step := range steps {
			next := from
			floats.Add(next.x[:], step[:])
			if threshold := s.threshold(ctx, next.clamped()); threshold < best-leastGain {
				at, best = next.clamped(), threshold
			}
		}
	}
	return at
}
