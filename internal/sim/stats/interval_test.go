package stats

import (
	"math"
	"math/rand/v2"
	"testing"
)

// atMost sums the binomial law term by term.
func atMost(events, trials, p float64) (sum float64) {
	logTerm := trials * math.Log1p(-p)
	for k := 0.0; k <= events; k++ {
		sum += math.Exp(logTerm)
		logTerm += math.Log((trials - k) / (k + 1) * p / (1 - p))
	}
	return sum
}

func TestBinomialEndsLeaveTheirTails(t *testing.T) {
	for _, trials := range []float64{1, 10, 1000, 1e6, 1e7, 1e9, 1e13} {
		for _, events := range []float64{0, 1, 5, 100, 1000, 2e6} {
			if events > trials {
				continue
			}
			rate := Binomial(events, trials)
			above, below := 1-atMost(events-1, trials, rate.Low), atMost(events, trials, rate.High)
			if events > 0 && !(math.Abs(above-tail) < 2e-4) || events < trials && !(math.Abs(below-tail) < 2e-4) {
				t.Errorf("%g of %g: %+v leaves tails of %g and %g", events, trials, rate, above, below)
			}
		}
	}
}

// Failed frames lose a burst of uniformly random size. With 2000 experiments, a
// true coverage of 95% shows as at least 93.5% (3 standard deviations).
func TestBurstIntervalCoversTheTrueRate(t *testing.T) {
	const frames, units, experiments = 400, 1000, 2000
	source := rand.New(rand.NewPCG(1, 2))
	for _, fer := range []float64{0.005, 0.02, 0.1, 0.9} {
		truth, covered, width := fer*300.5/units, 0, 0.0
		for range experiments {
			bursts := Bursts{Frames: frames, UnitsPerFrame: units}
			for range frames {
				if source.Float64() < fer {
					burst := float64(1 + source.IntN(600))
					bursts.FailedFrames++
					bursts.Errors += burst
					bursts.Squares += burst * burst
				}
			}
			rate := bursts.Rate()
			width += (rate.High - rate.Low) / experiments
			if rate.Low <= truth && truth <= rate.High {
				covered++
			}
		}
		// The normal approximation has the width 2·1.96·σ.
		normal := 3.92 * math.Sqrt((fer*600*601*1201/6/600/units/units-truth*truth)/frames)
		if covered < 0.935*experiments || fer >= 0.1 && width > 1.15*normal {
			t.Errorf("FER %g: covered %d of %d, width %g against %g", fer, covered, experiments, width, normal)
		}
	}
}
