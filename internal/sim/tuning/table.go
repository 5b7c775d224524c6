package tuning

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// Class is the lengths that share the knots of a table.
type Class struct {
	FromBits, TunedBits int
	// Effort is that of the highest rate of a band. The others get half.
	Effort float64
	// Kinds fixes the kind of section of the bands that start at some rates.
	Kinds map[float64]int
	// Bands, if not nil, replace those of the plan.
	Bands [][]float64
}

// Plan says how to make a table.
type Plan struct {
	Channel channel.Profile
	// Bands are rising rates. Each has one kind of section, and starts where the last one ends.
	Bands [][]float64
	// Classes are searched in this order. Each starts from the nearest one before it.
	Classes []Class
	Threads int
	// Found is told each knot, from any goroutine.
	Found func(Class, float64, Found)
}

// Table makes a table. It depends on the plan and the kernel, and not on the clock or the threads.
func (p Plan) Table(ctx context.Context) (table tuned.Table, err error) {
	for i, class := range p.Classes {
		var neighbour Class
		for _, other := range p.Classes[:i] {
			distance := func(c Class) float64 { return math.Abs(math.Log(float64(c.TunedBits) / float64(class.TunedBits))) }
			if distance(other) < distance(neighbour) {
				neighbour = other
			}
		}
		knots, err := p.class(ctx, class, func(rate float64) (starts []tuned.Choice) {
			if i > 0 {
				starts = append(starts, table.At(neighbour.FromBits, rate))
			}
			return starts
		})
		if err != nil {
			return nil, err
		}
		table = append(table, knots...)
		slices.SortStableFunc(table, func(a, b tuned.Knot) int { return a.FromBits - b.FromBits })
	}
	return table, nil
}

func (p Plan) search(ctx context.Context, class Class, r Request) (tuned.Knot, error) {
	r.Bits, r.Channel, r.Threads, r.Seed = class.TunedBits, p.Channel, 1, random.Key(uint64(class.TunedBits), math.Float64bits(r.Rate))
	r.Progress, r.Keep = func(string) {}, func(tuned.Choice) error { return nil }
	found, err := r.Run(ctx)
	if err != nil {
		return tuned.Knot{}, fmt.Errorf("%d bits at the rate %v: %w", r.Bits, r.Rate, err)
	}
	p.Found(class, r.Rate, found)
	return tuned.Knot{FromBits: class.FromBits, Rate: r.Rate, Choice: found.Choice}, nil
}

// class chooses each band's kind at its highest rate, and carries it down. A kind fails
// quickly above the rates that suit it, and slowly below.
func (p Plan) class(ctx context.Context, class Class, starts func(rate float64) []tuned.Choice) (tuned.Table, error) {
	if class.Bands != nil {
		p.Bands = class.Bands
	}
	bands, err := montecarlo.Map(ctx, p.Threads, len(p.Bands), func(i int) (knots tuned.Table, err error) {
		for _, rate := range slices.Backward(p.Bands[i]) {
			r := Request{Rate: rate, Starts: starts(rate - 1e-6), Effort: class.Effort}
			if kind := class.Kinds[p.Bands[i][0]]; kind != 0 && len(knots) == 0 {
				if r.OnlyStarts = true; len(r.Starts) == 0 || r.Starts[0].Kind() != kind {
					at, _ := guess(kind, rate)
					r.Starts = []tuned.Choice{at.choice()}
				}
			}
			if len(knots) > 0 {
				r = Request{Rate: rate, Starts: []tuned.Choice{carried(knots[0], rate)}, OnlyStarts: true, Effort: class.Effort / 2}
				if other := starts(rate + 1e-6); len(other) > 0 && other[0].Kind() == knots[0].Kind() {
					r.Starts = other
				}
			}
			knot, err := p.search(ctx, class, r)
			if err != nil {
				return nil, err
			}
			knots = slices.Insert(knots, 0, knot)
		}
		return knots, nil
	})
	return slices.Concat(bands...), err
}

// carried moves a knot to another rate, as the guesses move.
func carried(from tuned.Knot, rate float64) tuned.Choice {
	at := shapeOf(from.Choice)
	here, _ := guess(at.kind, from.Rate)
	there, _ := guess(at.kind, rate)
	floats.Add(at.x[:], floats.SubTo(there.x[:], there.x[:], here.x[:]))
	return at.clamped().choice()
}
