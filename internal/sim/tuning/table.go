package tuning

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/radio"
)

// Class is the lengths that share the knots of a table. A knot is the code at one rate; the
// table blends the two around any other.
type Class struct {
	FromBits, TunedBits int
	// FloorBits is the length at which the floor is judged.
	FloorBits int
	// MostFloor, if not 0, bounds the floor after the search, in a class too short for the search to do so.
	MostFloor float64
	// Effort is that of the search for the highest knot of a band. The others get half. With 0 the
	// base's knots are only refined.
	Effort float64
	// A refined band that ends between these rates also tries heavy columns. Above them those gain
	// little, and the largest fields of the longest frames would take an hour.
	HeavyFrom, HeavyUpTo float64
}

// Plan says how to make a table from an earlier one.
type Plan struct {
	Channel radio.Channel
	// Base gives the rates of the knots, and a start for each.
	Base    tuned.Table
	Classes []Class
	Threads int
	// KeepsKinds searches each knot by itself, within the base's kind. FloorLimit then bounds the floor of a long one.
	KeepsKinds bool
	FloorLimit float64
	// Done has bands that were made before, and are kept as they are.
	Done tuned.Table
	// Made is told each new band, from any goroutine.
	Made func(tuned.Table) error
}

// Bands splits a table into its runs of rising rates. The knots of a band have one kind of section.
func Bands(table tuned.Table) (bands []tuned.Table) {
	for i, knot := range table {
		if i == 0 || knot.FromBits != table[i-1].FromBits || knot.Rate <= table[i-1].Rate {
			bands = append(bands, nil)
		}
		bands[len(bands)-1] = append(bands[len(bands)-1], knot)
	}
	return bands
}

// Table makes a table. It depends on the plan and the kernel, and not on the clock or the threads.
func (p Plan) Table(ctx context.Context) (tuned.Table, error) {
	base := Bands(p.Base)
	slices.Reverse(base) // the longest searches come first
	bands, err := montecarlo.Map(ctx, p.Threads, len(base), func(i int) (tuned.Table, error) {
		first := base[i][0]
		for j, knot := range p.Done {
			// A band starts at the rate at which the one before it ends.
			rest := p.Done[j:min(j+len(base[i]), len(p.Done))]
			samePlace := func(a, b tuned.Knot) bool { return a.FromBits == b.FromBits && a.Rate == b.Rate }
			if samePlace(knot, first) && slices.EqualFunc(rest, base[i], samePlace) {
				return rest, nil
			}
		}
		band, err := p.Band(ctx, base[i])
		if err != nil {
			return nil, fmt.Errorf("the band from %d bits and the rate %v: %w", first.FromBits, first.Rate, err)
		}
		return band, p.Made(band)
	})
	slices.Reverse(bands)
	return slices.Concat(bands...), err
}

// Band remakes one band of the base. It chooses the kind at the highest rate, and carries it down,
// since a kind fails quickly above the rates that suit it, and slowly below.
func (p Plan) Band(ctx context.Context, base tuned.Table) (tuned.Table, error) {
	place := slices.IndexFunc(p.Classes, func(c Class) bool { return c.FromBits == base[0].FromBits })
	if place < 0 {
		return nil, errors.New("the plan has no such class")
	}
	class := p.Classes[place]
	if class.Effort == 0 {
		return p.refineBand(ctx, class, base), ctx.Err()
	}
	if p.KeepsKinds {
		return p.searchKnots(ctx, class, base)
	}
	band, err := p.searchBand(ctx, class, base, true)
	if err == nil && p.losesToBase(ctx, class, band, base) {
		band, err = p.searchBand(ctx, class, base, false)
	}
	p.limitFloors(ctx, class, band)
	return band, cmp.Or(err, ctx.Err())
}

// searchKnots starts a long code where its transfer curve meets the channel's best.
func (p Plan) searchKnots(ctx context.Context, class Class, base tuned.Table) (tuned.Table, error) {
	band := slices.Clone(base)
	for i, knot := range base {
		r := p.request(class, knot)
		r.OnlyStarts, r.Link.Complex = true, p.Channel.HasMatrices()
		if r.Bits >= longBits {
			r.floorLimit = p.FloorLimit
			r.Starts[0] = r.newSearcher().descend(ctx, shapeOf(knot.Choice)).choice()
		}
		found, err := r.Run(ctx)
		if err != nil {
			return nil, err
		}
		start := r.withLowFloor(ctx, shapeOf(r.Starts[0]))
		band[i].Choice = r.contest(ctx, class.contestFER(), start, shapeOf(found.Choice)).mended()
	}
	p.limitFloors(ctx, class, band)
	return band, ctx.Err()
}

// limitFloors adds weight to the knots of a class that has a MostFloor.
func (p Plan) limitFloors(ctx context.Context, class Class, band tuned.Table) {
	for i := 0; i < len(band) && class.MostFloor > 0; i++ {
		r := p.request(class, band[i])
		r.floorLimit = class.MostFloor
		band[i].Choice = r.withLowFloor(ctx, shapeOf(band[i].Choice)).mended()
	}
}

func (p Plan) refineBand(ctx context.Context, class Class, base tuned.Table) tuned.Table {
	band, end := slices.Clone(base), base[len(base)-1].Rate
	triesHeavy := class.HeavyFrom <= end && end <= class.HeavyUpTo
	for i, knot := range base {
		band[i].Choice = p.request(class, knot).refine(ctx, shapeOf(knot.Choice), triesHeavy).mended()
	}
	return band
}

func (p Plan) searchBand(ctx context.Context, class Class, base tuned.Table, anyKind bool) (tuned.Table, error) {
	band := slices.Clone(base)
	for i := range slices.Backward(band) {
		r := p.request(class, base[i])
		r.OnlyStarts = !anyKind
		if i < len(band)-1 {
			r.OnlyStarts, r.Effort = true, class.Effort/2
			if band[i+1].Kind() != base[i].Kind() {
				r.Starts[0] = carried(band[i+1], r.Rate)
			}
		}
		found, err := r.Run(ctx)
		if err != nil {
			return nil, err
		}
		// A search can end worse than it began.
		start := r.withLowFloor(ctx, shapeOf(r.Starts[0]))
		band[i].Choice = r.contest(ctx, class.contestFER(), start, shapeOf(found.Choice)).mended()
	}
	return band, nil
}

// losesToBase reports a new kind that is worse than the base's at the band's lowest rate.
func (p Plan) losesToBase(ctx context.Context, class Class, band, base tuned.Table) bool {
	if band[0].Kind() == base[0].Kind() {
		return false
	}
	r := p.request(class, base[0])
	old := r.withLowFloor(ctx, shapeOf(base[0].Choice))
	return r.contest(ctx, class.contestFER(), shapeOf(band[0].Choice), old) == old
}

// contestFER is as low as the length can afford.
func (c Class) contestFER() float64 { return min(float64(c.TunedBits)*3e-5, 0.1) }

// mostSlowdown bounds the work of a knot's iteration, against that of the base.
const mostSlowdown = 1.7

func (p Plan) request(class Class, base tuned.Knot) Request {
	r := Request{Bits: class.TunedBits, ShortestBits: class.FloorBits, Rate: base.Rate}
	r.Threads, r.Effort = 1, class.Effort
	r.Link.Channel, r.Link.Seed = p.Channel, random.Key(uint64(r.Bits), math.Float64bits(r.Rate))
	r.Progress, r.Keep = func(string) {}, func(tuned.Choice) error { return nil }
	r.Starts, r.MostWork = []tuned.Choice{base.Choice}, mostSlowdown*r.iterationWork(shapeOf(base.Choice))
	return r
}

// carried moves a knot to another rate, as the guesses move.
func carried(from tuned.Knot, rate float64) tuned.Choice {
	at := shapeOf(from.Choice)
	here, _ := guess(at.kind, from.Rate)
	there, _ := guess(at.kind, rate)
	for i := range at.x {
		at.x[i] += there.x[i] - here.x[i]
	}
	return at.clamped().choice()
}

// SecondEdition returns the plan of edition 2 of a table.
func SecondEdition(name string) Plan {
	plan := Plan{Base: tuned.Get(name, 1)}
	plan.Channel.Fading = name == tuned.Rayleigh
	plan.Classes = []Class{
		{FromBits: 64, TunedBits: 96, Effort: 3, MostFloor: 8e-5},
		{FromBits: 160, TunedBits: 256, Effort: 5},
		{FromBits: 512, TunedBits: 1024, Effort: 5},
		{FromBits: 1800, TunedBits: 3000, FloorBits: 2400, HeavyUpTo: tuned.MaxRate},
		{FromBits: 4400, TunedBits: 6000, FloorBits: 5000, HeavyUpTo: 1.1},
		{FromBits: 14_000, TunedBits: 16_000, HeavyFrom: 0.4, HeavyUpTo: 0.7},
	}
	return plan
}
