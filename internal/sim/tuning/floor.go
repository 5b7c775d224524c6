package tuning

import (
	"cmp"
	"context"
	"math"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/light"
	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/theory"
)

// longBits is the length from which a floor must be below 1e-5, half a decibel past FER 1e-3.
const longBits = 1000

// mostFloor returns the rate of undetected errors that a code may have at floorSNR. The shortest codes
// need no limit by default, since their undetected errors are frequent enough for simulation to count.
func (r Request) mostFloor() float64 {
	switch {
	case r.floorLimit > 0:
		return r.floorLimit
	case r.Bits >= longBits:
		return 7e-6
	case r.Bits >= 160:
		return 6e-5
	}
	return 1
}

// floorSNR returns the snr in dB at which a floor is judged. A tuned code reaches FER 1e-3 at about capacity,
// plus a gap that grows with the rate, plus three deviations of its waterfall. A long code is judged past that.
func (r Request) floorSNR() float64 {
	deviation := r.waterfallSpread() / 1.4 // by the normal approximation
	gap := 0.9 + 0.15*r.Rate + 3*deviation
	if r.Bits >= longBits {
		gap += 0.1 + deviation
	}
	if r.Link.Channel.Fading {
		gap += 0.4
	}
	return r.Link.Channel.ErgodicSNR(r.Rate).DB() + gap
}

// hasLowFloor mends and searches the graphs of two seeds. Where no floor can be estimated, any shape passes.
func (r Request) hasLowFloor(at shape) bool {
	const seeds = 2
	setup, sum := r.Link, 0.0
	setup.CRC, setup.Increments = 0, codec.Increments{}
	point := frames.Point{Bits: r.Bits, Rate: r.Rate, SNR: channel.FromDB(r.floorSNR())}
	for seed := uint64(0); seed < seeds && sum <= seeds*r.mostFloor() && r.mostFloor() < 1; seed++ {
		setup.Seed = random.Key(r.Link.Seed, uint64(random.Mending), seed)
		c, err := CaseOf(at.mended(), setup, point)
		if err != nil {
			return true // simulation will refuse it
		}
		sum += theory.FloorOnce(c)
	}
	return !(sum > seeds*r.mostFloor())
}

// weightStep is how much withLowFloor adds to the mean weight at a time.
const weightStep = 0.025

// withLowFloor adds weight until the floor is low enough, for the shortest frames that the code serves.
func (r Request) withLowFloor(ctx context.Context, at shape) shape {
	r.Bits = cmp.Or(r.ShortestBits, r.Bits)
	at = at.clamped()
	for at.x[lightWeight] < 3 && ctx.Err() == nil && !r.hasLowFloor(at) {
		at.x[lightWeight] += weightStep
	}
	return at
}

// cycleGrowth is the factor by which the union bound grows with each further symbol of a cycle of
// weight-2 columns: the ways on from a check, times the chance that a section is confused. It stands in
// for the floor among shapes of one kind, and costs no search.
func (r Request) cycleGrowth(at shape) float64 {
	choice := at.choice()
	share := (1 - at.x[heavyShare]) * max(3-at.x[lightWeight], 0)
	whole, part := math.Modf(2 * share / (1 - at.outerRate()))
	ways := whole * (whole - 1 + 2*part) / max(whole+part, 1)
	samples := at.bits() * at.outerRate() / r.Rate // for each section
	precision := samples * float64(channel.FromDB(r.floorSNR()))
	alphabet := section.New(choice.SectionSize, choice.PSK, choice.PAM, choice.Bend)
	return ways * light.Confusion(alphabet, precision)
}

// withGrowthUpTo adds weight until cycleGrowth is within a limit.
func (r Request) withGrowthUpTo(at shape, limit float64) shape {
	at = at.clamped()
	for at.x[lightWeight] < 3 && r.cycleGrowth(at) > limit {
		at.x[lightWeight] += weightStep / 4
	}
	return at
}
