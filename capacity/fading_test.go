package capacity_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
)

func within(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*want) {
		t.Errorf("%s = %g, want %g", what, got, want)
	}
}

func TestFadingLimitsMatchTheirClosedForms(t *testing.T) {
	rayleigh := channel.Profile{Fading: true}
	// e^(1/snr)·E1(1/snr)/(2·ln2), with E1(1) and E1(0.1) from Abramowitz and Stegun.
	for snr, e1 := range map[channel.SNR]float64{1: 0.2193839344, 10: 1.8229239584} {
		want := math.Exp(1/float64(snr)) * e1 / (2 * math.Ln2)
		within(t, "ergodic capacity", capacity.Ergodic(rayleigh, snr), want, 1e-6)
		within(t, "its snr", float64(capacity.ErgodicSNR(rayleigh, want)), float64(snr), 1e-5)
	}
	within(t, "erasures", capacity.Ergodic(channel.Profile{Erasure: 0.1}, 15), 1.8, 1e-12)
	for _, k := range []float64{0, 0.5, 4, 30, 300} {
		rician := channel.Profile{Fading: true, K: k}
		within(
			t,
			"mean of h⁴",
			rician.Mean(func(power float64) float64 { return power * power }),
			(k*k+4*k+2)/((k+1)*(k+1)),
			1e-5,
		)
		within(t, "mean of h² by its law",
			quad.Fixed(func(x float64) float64 { return 1 - rician.Below(x) }, 0, 20, 2000, nil, 0), 1, 1e-6)
	}
	within(t, "outage of one block",
		capacity.Outage(channel.Profile{Fading: true, Block: 500}, 100, 1, 300), -math.Expm1(-0.03), 1e-9)
	// Two blocks fail if (1 + snr·a)(1 + snr·b) < 2^(4R).
	two := quad.Fixed(
		func(a float64) float64 { return math.Exp(-a) * -math.Expm1(-(16/(1+100*a)-1)/100) },
		0,
		0.15,
		200,
		nil,
		0,
	)
	within(t, "outage of two blocks",
		capacity.Outage(channel.Profile{Fading: true, Block: 150}, 100, 1, 300), two, 1e-3)
	within(t, "three of four blocks erased",
		capacity.Outage(channel.Profile{Erasure: 0.1, Block: 25}, 15, 0.9, 100), 4*0.001*0.9+0.0001, 1e-9)
	// The convolution and the normal approximation meet at 256 blocks.
	within(t, "many blocks", capacity.Outage(rayleigh, 10, 1.4, 256), capacity.Outage(rayleigh, 10, 1.4, 257), 0.03)
}

// 40,000 draws leave a deviation of at most 0.0025.
func TestEachRoundOfAnOutageHasItsOwnBlocks(t *testing.T) {
	const draws, snr, rate = 40_000, 2.0, 0.45
	rounds := []int{50, 25, 130}
	profiles := []channel.Profile{{Fading: true, Block: 1000}, {Fading: true, Block: 40}, {Erasure: 0.3, Block: 40}}
	for _, p := range profiles {
		link, _ := channel.NewLink(p, 1/snr, false, 1)
		short := 0.0
		for range draws {
			bits := 0.0
			for _, uses := range rounds {
				variances := make([]float32, uses)
				link.Transmit(make([]float32, uses), variances)
				for first := 0; first < uses; first += p.Block {
					bits += float64(min(p.Block, uses-first)) * math.Log2(1+1/float64(variances[first])) / 2
				}
			}
			if bits < rate*205 {
				short++
			}
		}
		if got := capacity.OutageOfRounds(p, snr, rate, rounds); math.Abs(got-short/draws) > 0.008 {
			t.Errorf("%v: got %v, and drew %v", p, got, short/draws)
		}
	}
}
