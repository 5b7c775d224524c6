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

// With 20,000 gains, the share below a value has a standard deviation of at most 0.0036, and
// the tolerance is 4 times that. The whitened noise has its variance within 4 of its own 0.5%.
func TestLinksFollowTheirProfile(t *testing.T) {
	for _, text := range []string{
		"awgn", "rayleigh:block=2", "rician:k=4,block=2", "erasure:p=0.25,block=2", "burst:p=0.25",
	} {
		var p channel.Profile
		if err := p.UnmarshalText([]byte(text)); err != nil || p.String() != text {
			t.Fatalf("%s reads as %v, %v", text, p, err)
		}
		link, _ := channel.NewLink(p, 0.5, true, 1)
		samples, variances := make([]float32, 80_000), make([]float32, 80_000)
		link.Transmit(samples, variances)
		var faded, whitened, kept float64
		for i, variance := range variances {
			if variance != variances[i&^(2*max(p.Block, 1)-1)] {
				t.Fatalf("%s: sample %d has a gain of its own", text, i)
			}
			if 0.5/variance < 0.6 {
				faded += 1.0 / 80_000
			}
			if !math.IsInf(float64(variance), 1) {
				whitened, kept = whitened+float64(samples[i]*samples[i]/variance), kept+1
			}
		}
		if math.Abs(faded-p.Below(0.6)) > 0.0144 || math.Abs(whitened/kept-1) > 0.023 {
			t.Errorf("%s: %g below 0.6, want %g; whitened variance %g", text, faded, p.Below(0.6), whitened/kept)
		}
	}
	for _, text := range []string{
		"rain", "rician", "erasure:p=2", "rayleigh:block=0", "rayleigh:k=1", "awgn:", "rician:k=nan",
	} {
		if new(channel.Profile).UnmarshalText([]byte(text)) == nil {
			t.Errorf("%s gave no error", text)
		}
	}
}
