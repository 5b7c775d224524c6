package codec_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/testkit"
)

// A bit whose LLR has the size x must be wrong with the chance 1/(1 + e^x). In each
// range of sizes, the wrong bits must number what their LLRs predict, within 4
// standard deviations. The bits of a section fail together, which can multiply the
// variance by their number; 5% more allows for the finite length.
func TestLLRsAreCalibrated(t *testing.T) {
	testkit.Slow(t)
	for name, c := range map[string]struct {
		codec.Config
		decoder.Algorithm
		snr channel.SNR
	}{
		"error floor": {codec.Config{Sections: 3000, SectionSize: 4, Rate: 0.6}, decoder.VAMP, 2.5},
		"stalled wave": {
			codec.Config{Sections: 2000, SectionSize: 64, Rate: 1.9, Design: paperDesign}, decoder.AMP, 15,
		},
		"8-PSK, powers": {codec.Config{Sections: 2000, SectionSize: 32, Rate: 2.1, Complex: true, PSK: 8,
			Design: coupling.Power{Allocation: coupling.Exponential}}, decoder.AMP, 15},
	} {
		b := newBench(must(codec.New(c.Config)), decoder.Config{Algorithm: c.Algorithm})
		llrs, width := make([]float32, b.MessageBits()), b.SymbolBits()
		var wrong, predicted [5]float64
		for range 30 {
			b.frame(c.snr.NoiseVariance())
			b.LLRs(llrs)
			for i, llr := range llrs {
				size := math.Abs(float64(llr))
				bin := min(int(size), len(wrong)-1)
				predicted[bin] += 1 / (1 + math.Exp(size))
				if bit := b.sent[i/width] >> (width - 1 - i%width) & 1; (llr < 0) != (bit == 1) {
					wrong[bin]++
				}
			}
		}
		for bin, want := range predicted {
			if !(math.Abs(wrong[bin]-want) < 4*math.Sqrt(float64(width)*want)+0.05*want) || want < 20 {
				t.Errorf("%s, sizes from %d: %g wrong bits, but the LLRs predict %.0f", name, bin, wrong[bin], want)
			}
		}
	}
}

func TestSoftOutputOfACleanFrame(t *testing.T) {
	for _, psk := range []int{1, 2, 8} {
		b := newBench(
			must(codec.New(codec.Config{Sections: 50, SectionSize: 4, Rate: 0.4, PSK: psk, Complex: true})),
			decoder.Config{},
		)
		b.frame(0)
		symbols := 1 << b.SymbolBits()
		posteriors := make([]float32, 50*symbols)
		llrs := make([]float32, b.MessageBits())
		bits := make([]byte, b.MessageBits())
		b.Posteriors(posteriors)
		b.LLRs(llrs)
		b.Bits(bits)
		for l, symbol := range b.sent {
			if p := posteriors[l*symbols:][:symbols]; p[symbol] != 1 || slices.Min(p) <= 0 {
				t.Fatalf("K=%d: symbol %d has the posterior %v", psk, symbol, p)
			}
		}
		for i, llr := range llrs {
			if towardsBit := llr * (1 - 2*float32(bits[i])); !(towardsBit > 18 && towardsBit < 35) {
				t.Fatalf("K=%d: bit %d has the LLR %g", psk, bits[i], llr)
			}
		}
		if n := testing.AllocsPerRun(3, func() { b.LLRs(llrs) }); n != 0 {
			t.Errorf("%g allocations", n)
		}
	}
}

// 5851 samples fix the variance to 1.8%; the tolerance is 4 times that.
func TestDecodeBlindFindsTheNoise(t *testing.T) {
	b := newBench(
		must(codec.New(codec.Config{Sections: 1024, SectionSize: 256, Rate: 1.4, Design: paperDesign})),
		decoder.Config{},
	)
	for _, noise := range []float64{0, 1e-6, 1e-3, 0.06} {
		b.send(noise)
		result := must(b.DecodeBlind(t.Context(), b.samples))
		if b.wrongSections() != 0 || result.Stop != decoder.Converged ||
			math.Abs(result.NoiseVariance-noise) > 0.075*noise+1e-12 {
			t.Errorf("noise %g: %d wrong sections, %+v", noise, b.wrongSections(), result)
		}
	}
}
