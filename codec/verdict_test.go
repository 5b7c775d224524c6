package codec_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit"
)

func TestAWrongMessageIsNeverConverged(t *testing.T) {
	testkit.Slow(t)
	eachKind(t, func(t *testing.T, l *link) {
		hopeless := 1.3 * capacity.ShannonSNR(l.Rate()).NoiseVariance()
		for name, c := range map[string]struct{ gain, noise, stated float64 }{
			"gain 100": {100, 100, 0.01}, "gain 0.1": {0.1, 1e-4, 0.01}, "gain -1": {-1, 0.01, 0.01}, "silence": {0, 0, 0}, "silence, stated": {0, 0, 0.1},
			"noise alone": {0, 1, 0}, "noise of a frame's power": {0, 1 + hopeless/2, hopeless / 2},
			"stated as 0": {1, hopeless, 0}, "2 dB understated": {1, hopeless, hopeless / 1.6},
		} {
			y := l.send(c.gain, c.noise)
			kernel.Fill(l.each, float32(c.stated))
			for _, decode := range []func() (decoder.Result, error){
				func() (decoder.Result, error) { return l.receiver.Decode(t.Context(), y, c.stated) },
				func() (decoder.Result, error) { return l.receiver.DecodeVariances(t.Context(), y, l.each) },
				func() (decoder.Result, error) { return l.receiver.DecodeBlind(t.Context(), y) },
			} {
				// Without checks, the negative of a signed codeword is a codeword.
				if result := must(decode()); result.Stop == decoder.Converged && l.wrongShare() > 0 &&
					!(c.gain == -1 && strings.HasSuffix(t.Name(), "uncoded")) {
					t.Errorf("%s: converged with a share of %.3g wrong", name, l.wrongShare())
				}
			}
		}
		check(l.receiver.SetCode(l.WithSeed(9)))
		if must(l.receiver.Decode(t.Context(), l.send(1, 0), 0)).Stop == decoder.Converged &&
			!strings.HasSuffix(t.Name(), "uncoded") {
			t.Error("converged with the wrong seed")
		}
	})
}

func TestAMisstatedNoiseFailsNoRightFrame(t *testing.T) {
	eachKind(t, func(t *testing.T, l *link) {
		for _, factor := range []float64{1 / 1.6, 1.6} {
			l.mustPass(
				t,
				fmt.Sprint("times ", factor),
				must(l.receiver.Decode(t.Context(), l.send(1, 0.01), 0.01*factor)),
			)
		}
	})
}

func TestErasedSamplesAreIgnored(t *testing.T) {
	eachKind(t, func(t *testing.T, l *link) {
		y, inf := l.send(1, 0.005), float32(math.Inf(1))
		for i := range y {
			l.each[i] = 0.005
			if i%12 == 0 {
				y[i], l.each[i] = float32(math.NaN()), inf
			} else if i%12 == 1 {
				y[i], l.each[i] = y[i]+30*float32(l.source.NormFloat64()), 900
			}
		}
		if result := must(l.receiver.DecodeVariances(t.Context(), y, l.each)); !strings.HasSuffix(t.Name(), "uncoded") {
			l.mustPass(t, "a sixth lost", result)
		}
		kernel.Fill(l.each, inf)
		result, llrs := must(l.receiver.DecodeVariances(t.Context(), y, l.each)), make([]float32, l.MessageBits())
		l.receiver.LLRs(llrs)
		if result.Stop != decoder.Stalled || !(kernel.Energy(llrs) < 1e-3) || math.IsNaN(result.Uncertainty) {
			t.Errorf("all erased: %+v, LLRs of energy %v", result, kernel.Energy(llrs))
		}
		for _, bad := range [][]float32{l.each[1:], append(l.each[1:], -1), append(l.each[1:], float32(math.NaN()))} {
			if _, err := l.receiver.DecodeVariances(t.Context(), y, bad); err == nil {
				t.Error("bad variances gave no error")
			}
		}
	})
}

// The gain's estimate has a standard deviation of 0.1/√M, below 0.6%.
func TestTheGainIsFound(t *testing.T) {
	eachKind(t, func(t *testing.T, l *link) {
		for _, gain := range []float64{1e-6, -1, 3, -1e6} {
			if gain < 0 && strings.HasSuffix(t.Name(), "uncoded") {
				continue
			}
			result, found, err := l.receiver.DecodeUnknownGain(t.Context(), l.send(gain, 0.01*gain*gain))
			check(err)
			l.mustPass(t, fmt.Sprint("gain ", gain), result)
			if math.Abs(found/gain-1) > 0.03 || math.Abs(result.NoiseVariance/0.01-1) > 0.4 {
				t.Errorf("gain %v found as %v, with the noise %v", gain, found, result.NoiseVariance)
			}
		}
	})
}

// These codes have about a row for each entry. At 0.3 dB above their FER of 1e-3, no frame in 10 may fail.
func TestNearlySquareCodesNeedNoNoiseOrGain(t *testing.T) {
	for rate, ebN0 := range map[float64]float64{1.7: 5.95, 2.1: 7.7, 2.5: 9.5, 3: 12} {
		l, noise := newLink(codec.Config{MessageBits: 6000, Rate: rate}), channel.FromEbN0dB(ebN0, rate).NoiseVariance()
		for range 10 {
			result := must(l.receiver.DecodeBlind(t.Context(), l.send(1, noise)))
			// The noise of 2,000 samples has a relative deviation of 3.2%.
			l.mustPass(t, fmt.Sprint("blind at the rate ", rate), result)
			if math.Abs(result.NoiseVariance/noise-1) > 0.15 {
				t.Errorf("rate %v: the noise %v found as %v", rate, noise, result.NoiseVariance)
			}
		}
		result, _, err := l.receiver.DecodeUnknownGain(t.Context(), l.send(-3, 9*noise))
		check(err)
		l.mustPass(t, fmt.Sprint("unknown gain at the rate ", rate), result)
	}
}

// The power of so short a codeword says little of its gain.
func TestShortFramesOfAHighRateFindTheirGain(t *testing.T) {
	testkit.Slow(t)
	for _, bits := range []int{64, 128, 256} {
		l := newLink(codec.Config{MessageBits: bits, Rate: 3})
		for range 20 {
			result, _, err := l.receiver.DecodeUnknownGain(t.Context(), l.send(-2, 1e-3))
			check(err)
			l.mustPass(t, fmt.Sprint(bits, " bits"), result)
		}
		if result, _, _ := l.receiver.DecodeUnknownGain(t.Context(), l.send(0, 1)); result.Stop == decoder.Converged {
			t.Errorf("%d bits: pure noise passed", bits)
		}
	}
}

// BenchmarkUnknownGain gives the FER in the waterfall with all known, and with gain and noise
// unknown at the same snr and at 0.2 dB more.
func BenchmarkUnknownGain(b *testing.B) {
	for _, c := range []struct {
		codec.Config
		ebN0 float64
	}{
		{codec.Config{MessageBits: 6720, Rate: 1.6}, 4.85}, {codec.Config{MessageBits: 5888, Rate: 0.8}, 1.75}, {codec.Config{MessageBits: 6000, Rate: 2.5}, 8.95},
		{codec.Config{MessageBits: 1024, Rate: 0.25}, 0.3}, {codec.Config{MessageBits: 256, Rate: 1}, 3}, {
			codec.Config{Sections: 256, SectionSize: 64, Rate: 1}, 4.6,
		},
	} {
		l := newLink(c.Config)
		b.Run(fmt.Sprint(l.MessageBits(), "-", c.Rate), func(b *testing.B) {
			var known, unknown, more float64
			for b.Loop() {
				noise := channel.FromEbN0dB(c.ebN0, c.Rate).NoiseVariance()
				must(l.receiver.Decode(b.Context(), l.send(1, noise), noise))
				known += math.Ceil(l.wrongShare())
				_, _, _ = l.receiver.DecodeUnknownGain(b.Context(), l.y)
				unknown += math.Ceil(l.wrongShare())
				_, _, _ = l.receiver.DecodeUnknownGain(
					b.Context(),
					l.send(1, channel.FromEbN0dB(c.ebN0+0.2, c.Rate).NoiseVariance()),
				)
				more += math.Ceil(l.wrongShare())
			}
			for unit, errors := range map[string]float64{
				"FER-known": known, "FER-unknown": unknown, "FER-unknown+0.2dB": more,
			} {
				b.ReportMetric(errors/float64(b.N), unit)
			}
		})
	}
}
