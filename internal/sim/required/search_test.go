package required

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/internal/sim/stats"
)

// play runs a search on a link whose error rate has a closed form, and returns the frames that it took.
func play(t *testing.T, s Search, fer func(dB float64) float64, source *rand.Rand) (Verdict, Estimate, float64) {
	var counts []Count
	spent := 0.0
	for spent < 1e5/s.FER {
		verdict, step, estimate := s.Next(counts)
		if verdict != Going {
			return verdict, estimate, spent
		}
		i := slices.IndexFunc(counts, func(c Count) bool { return c.Level == step.Level })
		if i < 0 {
			i, counts = len(counts), append(counts, Count{Level: step.Level})
		}
		for c := &counts[i]; c.Frames < step.Frames && c.Errors < step.Errors; {
			wait := 1 + math.Floor(source.ExpFloat64()/-math.Log1p(-max(fer(c.Level), 1e-300)))
			if c.Frames+wait <= step.Frames {
				c.Errors++
			}
			wait = min(wait, step.Frames-c.Frames)
			c.Frames, spent = c.Frames+wait, spent+wait
		}
	}
	t.Fatalf("no end: %v", counts)
	return 0, Estimate{}, 0
}

var q = distuv.UnitNormal.Survival

// uncoded is a frame of 100 signs.
func uncoded(dB float64) float64 {
	return -math.Expm1(100 * math.Log1p(-q(math.Sqrt(2*math.Pow(10, dB/10)))))
}

// Of 100 searches, a true 95% interval misses more than 11 with a chance of 0.4%. The grid to beat
// has steps of 0.1 dB and 100 errors at each, up to the first level below the target. Waterfalls
// must cost a third of that. The two flat curves cannot: there the width alone needs 400 errors or more.
func TestTheIntervalCoversTheTruth(t *testing.T) {
	for name, c := range map[string]struct {
		search    Search
		fer       func(dB float64) float64
		gridShare float64
	}{
		"uncoded":    {Search{1e-3, 0.1, 0, 0.5}, uncoded, 1},
		"long code":  {Search{1e-3, 0.1, 4.3, 0.15}, func(dB float64) float64 { return q((dB - 4.7) / 0.13) }, 1.0 / 3},
		"cliff":      {Search{1e-2, 0.1, 4, 0.02}, func(dB float64) float64 { return q((dB - 4.5) / 0.01) }, 1.0 / 3},
		"late start": {Search{0.1, 0.1, 9, 0.3}, func(dB float64) float64 { return q((dB - 2) / 0.5) }, math.Inf(1)},
		"with floor": {Search{1e-4, 0.1, 1, 0.3}, func(dB float64) float64 {
			return min(q((dB-2)/0.2)+1e-4*math.Exp(-3*(dB-2.6)), 1)
		}, 1.0 / 3},
		"one fade": {
			Search{1e-2, 0.5, 3, 1}, func(dB float64) float64 { return -math.Expm1(-3 / math.Pow(10, dB/10)) },
			1,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			truth := stats.Crossing(-10, 60, func(dB float64) bool { return c.fer(dB) > c.search.FER })
			source, missed, spent := rand.New(rand.NewPCG(1, 2)), 0, 0.0
			for range 100 {
				verdict, e, frames := play(t, c.search, c.fer, source)
				if verdict != Found || e.High-e.Low > c.search.Width {
					t.Fatalf("%v, %+v", verdict, e)
				}
				if truth < e.Low || truth > e.High {
					missed++
				}
				spent += frames / 100
			}
			grid := 0.0
			for dB := c.search.Start; c.fer(dB-0.1) > c.search.FER; dB += 0.1 {
				grid += 100 / max(c.fer(dB), c.search.FER/10)
			}
			t.Logf("%d of 100 missed, with %.0f frames, which is %.2f of the grid", missed, spent, spent/grid)
			if missed > 11 || grid > 0 && spent > c.gridShare*grid {
				t.Fail()
			}
		})
	}
}

func TestAFloorIsReportedAsOne(t *testing.T) {
	for _, floor := range []float64{1, 0.05, 2e-3} {
		fer := func(dB float64) float64 { return min(q((dB-2)/0.3)+floor, 1) }
		if verdict, e, _ := play(t, Search{1e-3, 0.1, 1, 0.3}, fer, rand.New(rand.NewPCG(1, 2))); verdict != Floor {
			t.Errorf("a floor of %v gives %v, %+v", floor, verdict, e)
		}
	}
}
