package sensing

import (
	"math"
	"math/rand/v2"
	"testing"
)

// rateOf returns how often a test fires on n values from draw.
func rateOf(trials, n int, draw func(*rand.Rand) float64, fires func(moments) bool) float64 {
	source, count := rand.New(rand.NewPCG(1, uint64(n))), 0.0
	for range trials {
		var m moments
		for range n {
			m.add(float32(draw(source)))
		}
		if fires(m) {
			count++
		}
	}
	return count / float64(trials)
}

var normal = (*rand.Rand).NormFloat64

// spiky is a tenth of sparse entries under interference of the same power.
func spiky(source *rand.Rand) float64 {
	if source.IntN(10) == 0 {
		return math.Sqrt(11) * source.NormFloat64()
	}
	return source.NormFloat64()
}

// Each bound is the stated rate, with at least 20 alarms expected at that rate.
func TestCriteriaKeepTheirFalseAlarmRates(t *testing.T) {
	for name, c := range map[string]struct {
		lengths []int
		rate    float64
		fires   func(moments) bool
	}{
		"excess power": {
			[]int{32, 200}, 1e-2,
			func(m moments) bool { return excessPower(m.squares/m.count, int(m.count)) > 0 },
		},
		"like noise": {[]int{16, 64, 256}, 1e-3, func(m moments) bool { return !looksLikeNoise(m) }},
		"outlier":    {[]int{32, 100}, 1e-2, func(m moments) bool { return hasOutlier(m, 1) }},
		"allowed":    {[]int{2, 8}, 1e-4, func(m moments) bool { return m.squares/m.count > allowedError(1, 0) }},
	} {
		for _, n := range c.lengths {
			if rate := rateOf(int(40/c.rate), n, normal, c.fires); rate > c.rate {
				t.Errorf("%s on %d values: false alarms at %v", name, n, rate)
			}
		}
	}
}

func TestCriteriaNoticeWhatTheyAreFor(t *testing.T) {
	for name, fires := range map[string]func(moments) bool{
		"excess power": func(m moments) bool { return excessPower(m.squares/m.count, int(m.count)) > 0 },
		"like noise":   func(m moments) bool { return !looksLikeNoise(m) },
		"outlier":      func(m moments) bool { return hasOutlier(m, 1) },
		"allowed":      func(m moments) bool { return m.squares/m.count > allowedError(0.1, 0) },
	} {
		if rate := rateOf(200, 2000, spiky, fires); rate < 0.99 {
			t.Errorf("%s fires at %v", name, rate)
		}
	}
}

// The best single column for pure noise must not beat chance, and an exact fit must.
func TestAFitByChanceIsRefused(t *testing.T) {
	const m, n = 6, 200
	source := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		least := 1.0
		for range n { // by symmetry, y may be the first axis
			var column moments
			first := source.NormFloat64()
			for range m - 1 {
				column.add(float32(source.NormFloat64()))
			}
			least = min(least, column.squares/(column.squares+first*first))
		}
		if beatsChance(m, n, 1, least) {
			t.Fatalf("a fit that leaves %v passed", least)
		}
	}
	for k := 1.0; k < 60; k++ {
		if !beatsChance(2*k+2, 1000*k, k, 0) {
			t.Errorf("an exact fit of %v entries was refused", k)
		}
	}
}
