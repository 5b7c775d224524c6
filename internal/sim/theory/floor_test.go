package theory

import (
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/testkit"
)

// The bound is on the errors of a decoder that finds the nearest codeword, and ours makes some more.
// 40 errors give a standard deviation of 16%.
func TestTheFloorIsWithinAFactorOfThreeOfAPlainRun(t *testing.T) {
	testkit.Slow(t)
	for _, p := range []struct {
		bits       int
		rate, ebN0 float64
	}{{128, 1, 5.3}, {64, 1.37, 7.7}} {
		setup := frames.Setup{Family: frames.Family{TunedFor: tuned.AWGN, Seed: 1}}
		setup.Algorithm = decoder.VAMP
		c, err := setup.Case(frames.Point{Bits: p.bits, Rate: p.rate, SNR: channel.FromEbN0dB(p.ebN0, p.rate)})
		if err != nil {
			t.Fatal(err)
		}
		result := frames.Result{Case: c}
		if err := result.Simulate(t.Context(), montecarlo.Budget{Frames: 50_000, Threads: 2}, nil); err != nil {
			t.Fatal(err)
		}
		ratio := float64(result.Undetected) / float64(result.Frames) / Floor(c)
		if !(ratio > 1.0/3 && ratio < 3) || result.Undetected < 30 {
			t.Errorf("%+v: %d undetected errors in %d frames, and the bound %.2g",
				p, result.Undetected, result.Frames, Floor(c))
		}
	}
}
