package channel_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/channel"
)

func ExampleSNR() {
	snr := channel.FromEbN0dB(7, 1.6)
	fmt.Printf("snr %.2f = %.2f dB, Δ = %.4f, Eb/N0 = %.1f dB\n", snr, snr.DB(), snr.NoiseVariance(), snr.EbN0dB(1.6))
	// Output: snr 16.04 = 12.05 dB, Δ = 0.0624, Eb/N0 = 7.0 dB
}

// Uncoded BPSK has BER = erfc(√(Eb/N0))/2. The tolerance is 4 standard deviations.
func TestBPSKMatchesClosedForm(t *testing.T) {
	const n = 1_000_000
	for _, dB := range []float64{-3, 0, 4, 7} {
		awgn, err := channel.NewAWGN(channel.FromEbN0dB(dB, 1).NoiseVariance(), 1)
		if err != nil {
			t.Fatal(err)
		}
		samples := slices.Repeat([]float32{1}, n)
		awgn.AddNoise(samples)
		flipped := float64(len(slices.DeleteFunc(samples, func(y float32) bool { return y > 0 })))
		want := n * math.Erfc(math.Sqrt(math.Pow(10, dB/10))) / 2
		if math.Abs(flipped-want) > 4*math.Sqrt(want) {
			t.Errorf("%g dB: %g errors, want %.0f", dB, flipped, want)
		}
	}
}

func TestSeedRestartsTheNoise(t *testing.T) {
	awgn, _ := channel.NewAWGN(1, 7)
	first, second, again := make([]float32, 9), make([]float32, 9), make([]float32, 9)
	awgn.AddNoise(first)
	awgn.AddNoise(second)
	awgn.Seed(7)
	awgn.AddNoise(again)
	if slices.Equal(first, second) || !slices.Equal(first, again) {
		t.Errorf("first %v, second %v, after Seed %v", first, second, again)
	}
}

func TestBadVarianceIsRefused(t *testing.T) {
	for _, variance := range []float64{-1, math.NaN(), math.Inf(1)} {
		if _, err := channel.NewAWGN(variance, 1); err == nil {
			t.Errorf("variance %g was accepted", variance)
		}
	}
}
