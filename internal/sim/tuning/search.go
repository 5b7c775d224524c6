// Package tuning looks for the section and the outer code that need the least snr for a frame
// error rate of 1e-3, at one length, rate and channel.
//
// Transfer curves narrow the kinds of section. Simulation then moves each survivor's outer
// rate, weights and bend, at an snr where errors are frequent enough to count, and drops
// the worse kinds. Every simulation has a new codebook and new frames.
package tuning

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// Request describes a search.
type Request struct {
	Bits int
	Rate float64
	// Link has the channel, the hardware, the CRC and the increments to tune for, and the seed.
	Link    frames.Setup
	Threads int
	// Starts are tried beside what the curves suggest, or alone if OnlyStarts is set.
	Starts     []tuned.Choice
	OnlyStarts bool
	// ShortestBits, if not 0, is the length at which the floor must be low, in place of Bits.
	ShortestBits int
	// MostWork, if not 0, leaves out the kinds whose iteration costs more than that, by the model.
	MostWork float64
	// Effort is in seconds of one fast core, by a model of the work, so that a search can be
	// repeated. MaxTime, if not 0, goes by the clock in its place.
	Effort  float64
	MaxTime time.Duration
	// Progress is told the stage, and Keep each new leader. Neither may be nil.
	Progress func(stage string)
	Keep     func(tuned.Choice) error

	// floorLimit, if not 0, takes the place of the usual mostFloor.
	floorLimit float64
}

// Found is a code, with the snr that the search expects it to need. That is no measurement.
type Found struct {
	tuned.Choice
	SNRdB float64
	// Spread is the width of its waterfall: a standard deviation, in dB.
	Spread float64
}

// contender is the search within one kind.
type contender struct {
	centre       shape
	level, score float64 // the snr to simulate at, and the one that the centre needs; in dB
	samples      []sample
	// mostGrowth bounds cycleGrowth. It is that of the start, if the start needed weight for its floor.
	mostGrowth float64
}

type searcher struct {
	Request
	stream      random.Stream
	start       time.Time
	work        float64 // in seconds, by the model
	spread      float64 // the standard deviation of the snr that a frame needs, in dB
	aim         float64 // the frame error rate to simulate at
	steps       vector
	simulations uint64
}

const (
	// targetZ is the normal quantile of the frame error rate 1e-3.
	targetZ = -3.09
	// floorWeight is how many more frames a failure counts for if it belongs to the floor. The
	// simulations do not mend their graphs, so they see more of those already.
	floorWeight = 1
	// errorsEach ends a simulation, of which a search plans so many.
	errorsEach, plannedSimulations = 25, 70
)

func (r Request) newSearcher() *searcher {
	s := &searcher{Request: r, stream: random.New(r.Link.Seed, random.Search, 0), start: time.Now(), aim: 0.2}
	s.spread = s.waterfallSpread()
	stride := min(max(math.Sqrt(s.spread/0.14), 0.7), 2.5)
	s.steps = vector{0.07 * stride, 0.06 * stride, 0.1 * stride, 0.012}
	return s
}

// Run returns the best code that it found, or ctx's error.
func (r Request) Run(ctx context.Context) (Found, error) {
	s := r.newSearcher()
	var field []*contender
	if !r.OnlyStarts {
		screening, cancel := context.WithTimeout(ctx, cmp.Or(r.MaxTime/4, time.Hour))
		field = s.screen(screening)
		cancel()
	}
	for _, start := range slices.Backward(r.Starts) {
		if s.Link.Channel.Layers() > 1 && !r.OnlyStarts { // a table's code may be far from this channel's
			field = append(field, s.contenderOf(shapeOf(start)))
			continue
		}
		field = slices.DeleteFunc(field, func(c *contender) bool { return c.centre.kind == start.Kind() })
		field = slices.Insert(field, 0, s.contenderOf(shapeOf(start)))
	}
	for i, c := range field {
		c.score = math.Inf(1)
		if i == 0 || s.spent() < 0.4 {
			s.boundFloor(ctx, c)
			s.calibrate(ctx, c)
		}
	}
	for _, round := range []struct {
		keep  int
		until float64
	}{{3, 0.35}, {2, 0.6}, {1, 1}} {
		field = slices.DeleteFunc(field, func(c *contender) bool { return math.IsInf(c.score, 1) })
		slices.SortStableFunc(field, func(a, b *contender) int { return cmp.Compare(a.score, b.score) })
		field = field[:min(len(field), round.keep)]
		if len(field) == 0 {
			return Found{}, cmp.Or(ctx.Err(), errNoCode)
		}
		if err := cmp.Or(s.Keep(field[0].centre.mended()), ctx.Err()); err != nil {
			return Found{}, err
		}
		for turn := 0; s.spent() < round.until && ctx.Err() == nil; turn++ {
			s.Progress(fmt.Sprintf("simulating %d of the kinds of section", len(field)))
			s.explore(ctx, field[turn%len(field)])
		}
	}
	winner := s.withLowFloor(ctx, field[0].centre)
	best := Found{winner.mended(), field[0].score, s.spread}
	return best, cmp.Or(ctx.Err(), s.Keep(best.Choice))
}

var errNoCode = errors.New("no code that was tried decodes at this length and rate on this channel")

func (s *searcher) contenderOf(at shape) *contender {
	return &contender{centre: at, level: s.Link.Channel.ErgodicSNR(s.Rate).DB() + 0.5 + s.spread}
}

// boundFloor gives a contender a low floor, and keeps its neighbours near that. A start that needed
// no weight has some room.
func (s *searcher) boundFloor(ctx context.Context, c *contender) {
	s.Progress("searching for light codewords")
	start := c.centre.clamped()
	c.centre = s.withLowFloor(ctx, start)
	c.mostGrowth = s.cycleGrowth(c.centre)
	switch {
	case s.mostFloor() == 1:
		c.mostGrowth = math.Inf(1)
	case c.centre == start:
		c.mostGrowth *= 1.15
	}
}

func (s *searcher) spent() float64 {
	if s.MaxTime > 0 {
		return float64(time.Since(s.start)) / float64(s.MaxTime)
	}
	return s.work / s.Effort
}

// waterfallSpread is that of the normal approximation, widened as measured waterfalls are.
func (r Request) waterfallSpread() float64 {
	snr := r.Link.Channel.ErgodicSNR(r.Rate)
	share := float64(max(r.Link.Channel.Block, 1)) // of the samples' spread in capacity that a frame keeps
	if r.Link.Channel.HasMatrices() {              // eigenvalues repel each other
		share /= float64(r.Link.Channel.Layers())
	}
	variance := r.Link.Channel.Mean(func(power float64) float64 {
		x := power * float64(snr)
		dispersion := x * (x + 2) / (2 * (x + 1) * (x + 1)) * math.Log2E * math.Log2E
		return dispersion + share*math.Pow(capacity.Shannon(channel.SNR(x))-r.Rate, 2)
	})
	slope := (r.Link.Channel.Ergodic(snr*channel.FromDB(0.01)) - r.Rate) / 0.01
	spread := 1.4 * math.Sqrt(variance*r.Rate/float64(r.Bits)) / slope
	if c := r.Link.Channel; c.HasMatrices() && c.InBlocks() {
		fading := c.Outages(r.Bits, []int{int(float64(r.Bits) / r.Rate)}).Spread()
		if fading > spread && fading < 20 {
			return fading
		}
	}
	return spread
}

func (s *searcher) scaled(at shape) (x vector) {
	floats.DivTo(x[:], at.x[:], s.steps[:])
	return x
}

// calibrate finds the snr at which a contender has the error rate to aim at.
func (s *searcher) calibrate(ctx context.Context, c *contender) {
	s.Progress("finding the waterfalls")
	for try := 0; try < 14 && ctx.Err() == nil; try++ {
		before := s.spent()
		z, variance := s.simulate(ctx, c.centre, c.level)
		off := z - distuv.UnitNormal.Quantile(s.aim)
		if z < 1.5 && off > -1.2 {
			c.score = c.level + s.spread*(z-targetZ)
			c.samples = []sample{{s.scaled(c.centre), c.score, s.spread * s.spread * variance}}
			if s.simulations <= uint64(try+1) { // the first contender shows how many frames there is time for
				s.aim = min(max(distuv.UnitNormal.CDF(z)*(s.spent()-before)*plannedSimulations*0.7, 0.003), 0.3)
			}
			return
		}
		c.level += off * s.spread * (1 + float64(try)/4)
	}
}

// near returns a random neighbour.
func (s *searcher) near(c *contender, steps float64) shape {
	at := c.centre
	for i := range at.x {
		fixedRate := i == logitRate && at.kind.Unmixed // it has one section for each sample
		lightOnly := i == heavyShare && s.Bits < leastHeavyBits && at.values() > 2
		if i == bend && !at.kind.Amplitudes || fixedRate || lightOnly {
			continue
		}
		normal, _ := s.stream.NormalPair()
		at.x[i] += steps * s.steps[i] * normal
	}
	return s.withGrowthUpTo(at, c.mostGrowth)
}

// explore simulates a neighbour of the centre, and moves the centre down the smoothed scores.
func (s *searcher) explore(ctx context.Context, c *contender) {
	at := s.near(c, 1.1-0.5*s.spent())
	c.level = c.score + s.spread*(targetZ-distuv.UnitNormal.Quantile(s.aim))
	z, variance := s.simulate(ctx, at, c.level)
	if ctx.Err() != nil {
		return
	}
	c.samples = append(
		c.samples[max(len(c.samples)-200, 0):],
		sample{s.scaled(at), c.level + s.spread*(z-targetZ), s.spread * s.spread * variance},
	)
	smooth := fit(c.samples, s.spread)
	c.score = smooth.at(s.scaled(c.centre))
	for range 30 {
		if next := s.near(c, 0.3); smooth.at(s.scaled(next)) < c.score {
			c.centre, c.score = next, smooth.at(s.scaled(next))
		}
	}
}
