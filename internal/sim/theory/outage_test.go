package theory

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/testkit"
)

func randomSetup(source *rand.Rand) (s frames.Setup) {
	pick := func(values ...float64) float64 { return values[source.IntN(len(values))] }
	s.Seed, s.Complex, s.Effort = source.Uint64(), source.IntN(2) == 0, decoder.Quick
	if s.Scheme = codefile.Scheme(source.IntN(2)); s.Scheme == codefile.SPARC {
		s.TunedFor, s.Algorithm = tuned.Rayleigh, decoder.VAMP
	}
	for i := range source.IntN(3) {
		s.Increments[i] = pick(0.3, 0.5, 1)
	}
	s.ADCBits, s.PeakDB = int(pick(0, 0, 3, 5)), pick(0, 0, 6)
	block := int(pick(1, 70, 200, 1024))
	s.Channel.Profile = []channel.Profile{
		{}, {Fading: true, Block: block}, {Fading: true, K: 3, Block: block}, {Erasure: 0.3, Block: block},
	}[source.IntN(4)]
	return s
}

// At the Eb/N0 that is printed as the limit for FER 0.3, no code may lose fewer frames than that, but for 3.5
// standard deviations. The outage of a channel with erasures moves in steps, so there it is taken at the snr.
func TestNoSimulationBeatsItsLimit(t *testing.T) {
	testkit.Slow(t)
	const fer, count = 0.3, 150
	source, checked := rand.New(rand.NewPCG(1, 2)), 0
	for range 40 {
		setup := randomSetup(source)
		point := frames.Point{Bits: 256, Rate: 0.4 + source.Float64(), SNR: 1}
		point.Round = len(setup.Increments) - countZeros(setup.Increments) + 1
		c, err := setup.Case(point)
		if err != nil {
			t.Fatal(err)
		}
		ideal := FrameOf(c)
		if InBlocks(c) { // the outage is printed for ideal hardware
			ideal.FrontEnd.ADCBits, ideal.FrontEnd.PeakDB = 0, 0
		}
		limit := ideal.Needs(fer).Capacity
		if math.IsNaN(limit) || math.IsInf(limit, 0) {
			continue
		}
		c.SNR = channel.FromEbN0dB(limit, c.ActualRate())
		least, result := fer, frames.Result{Case: c}
		if InBlocks(c) {
			least = Outage(c)
		}
		if err := result.Simulate(t.Context(), montecarlo.Budget{Frames: count, Threads: 2}, nil); err != nil {
			t.Fatal(err)
		}
		if result.FER().Value < least-3.5*math.Sqrt(least*(1-least)/count) {
			t.Errorf("%+v at %+v has FER %v, below its limit of %v", setup, c.Point, result.FER().Value, least)
		}
		checked++
	}
	if checked < 25 {
		t.Errorf("only %d links have a limit", checked)
	}
}

func countZeros(shares codec.Increments) (zeros int) {
	for _, share := range shares {
		if share == 0 {
			zeros++
		}
	}
	return zeros
}
