package codec_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/internal/testkit"
)

// 8 dB above capacity even the shortest code loses fewer than one frame in 10,000.
func TestAnyLengthAndRateGivesAWorkingCode(t *testing.T) {
	testkit.Slow(t)
	source := rand.New(rand.NewPCG(1, 2))
	for i := range 60 {
		config := codec.Config{
			MessageBits: int(64 * math.Pow(300, source.Float64())),
			Rate:        0.1 + 2.9*source.Float64(),
			Complex:     i%3 == 0,
			TunedFor:    []string{"", "rayleigh"}[i%2],
		}
		if i < 4 {
			config.MessageBits, config.Rate = 64, []float64{0.1, 3}[i/2]
		}
		l := newLink(config)
		if l.MessageBits() != config.MessageBits ||
			math.Abs(float64(l.ChannelUses())-float64(config.MessageBits)/config.Rate) > 1 {
			t.Errorf("%+v has %d bits in %d samples", config, l.MessageBits(), l.ChannelUses())
		}
		noise := capacity.ShannonSNR(config.Rate).NoiseVariance() / 6.3
		l.mustPass(t, "a tuned code", must(l.receiver.Decode(t.Context(), l.send(1, noise), noise)))

		stated := newLink(must(config.Resolve()))
		stated.send(1, noise)
		if !slices.Equal(stated.x, l.x) {
			t.Errorf("%+v differs from its resolved form", config)
		}
	}
}

// So long a frame keeps its messages in 16 bits. The noise is 1.3 dB from capacity, and 0.8 dB from the waterfall.
func TestAVeryLongFrameOfALowRateDecodes(t *testing.T) {
	testkit.Slow(t)
	l := newLink(codec.Config{MessageBits: 200_001, Rate: 0.25})
	noise := capacity.ShannonSNR(0.25).NoiseVariance() / 1.35
	for range 2 {
		l.mustPass(t, "a packed frame", must(l.receiver.Decode(t.Context(), l.send(1, noise), noise)))
	}
	bits, llrs := make([]byte, l.MessageBits()), make([]float32, l.MessageBits())
	l.receiver.Bits(bits)
	l.receiver.LLRs(llrs)
	for i, llr := range llrs {
		if !(llr*(1-2*float32(bits[i])) > 0) {
			t.Fatalf("bit %d is %d, but has the LLR %g", i, bits[i], llr)
		}
	}
}

func TestTheLongestTunedCodesHaveALayout(t *testing.T) {
	for rate := 0.1; rate <= 3; rate += 0.05 {
		for _, table := range []string{"awgn", "rayleigh"} {
			if _, err := (codec.Config{MessageBits: 1 << 20, Rate: rate, TunedFor: table}).Layout(); err != nil {
				t.Errorf("%s at %v: %v", table, rate, err)
			}
		}
	}
}

func TestPastTheTablesTheOfferIsNamed(t *testing.T) {
	for want, config := range map[string]codec.Config{
		"from 64 to 1048576 bits": {MessageBits: 63, Rate: 1},
		"from 0.1 to 3":           {MessageBits: 1000, Rate: 3.01},
		"awgn, rayleigh or mimo":  {MessageBits: 1000, Rate: 1, TunedFor: "rician"},
	} {
		if _, err := codec.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v", config, err)
		}
	}
}
