package nr_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/nr"
)

var textbook = decoder.Config{Receiver: decoder.Once, Effort: decoder.Quick}

// lostAt sends the same frames to any receiver, through the code's converter.
func lostAt(t *testing.T, config nr.Config, receiver decoder.Config, ebN0dB float64, frames int) (lost int) {
	config = must(config.Resolve())
	l, noise := newLink(config, receiver), channel.FromEbN0dB(ebN0dB, config.Rate).NoiseVariance()
	variances := slices.Repeat([]float32{float32(noise)}, len(l.y))
	for range frames {
		check(channel.QuantiseAtGain(l.send(noise), variances, config.ADCBits, config.ADCGain))
		must(l.receiver.Decode(t.Context(), l.y, noise))
		if !l.right() {
			lost++
		}
	}
	return lost
}

// A separate simulation needs 5.51 dB for FER 0.03, at which 15 of 200 frames has a chance of 1e-3. Demapping
// once loses over half.
func TestTheJointReceiverGains(t *testing.T) {
	testkit.Slow(t)
	config := nr.Config{MessageBits: 6000, Rate: 1.6, QAM: 64}
	joint, once := lostAt(t, config, decoder.Config{}, 5.55, 200), lostAt(t, config, textbook, 5.55, 60)
	if joint >= 15 || once < 20 {
		t.Errorf("joint loses %d of 200 frames, and once %d of 60", joint, once)
	}
}

// The textbook loses about 160 of these frames and the search 25. A third is five standard deviations above that.
func TestTheSearchSavesMostFailedShortFrames(t *testing.T) {
	testkit.Slow(t)
	config := nr.Config{MessageBits: 64, Rate: 0.5}
	alone, searched := lostAt(t, config, textbook, 2.2, 2000), lostAt(t, config, decoder.Config{}, 2.2, 2000)
	if 3*searched > alone {
		t.Errorf("%d frames are lost with the search, and %d without", searched, alone)
	}
}

// A separate simulation needs 6.38 dB for FER 1e-2 with the best gain, and 7.95 dB without.
func TestTheBestGainIsWorthADecibel(t *testing.T) {
	testkit.Slow(t)
	config := nr.Config{MessageBits: 6720, Rate: 1.6, ADCBits: 3}
	config.QAM = config.BestQAM(decoder.Joint)
	fixed := lostAt(t, config, decoder.Config{}, 6.6, 20)
	config.ADCGain = codec.BestADCGain
	if best := lostAt(t, config, decoder.Config{}, 6.6, 100); best > 2 || fixed < 15 || config.QAM != 16 {
		t.Errorf("%d-QAM loses %d of 100 frames with the best gain, and %d of 20 without", config.QAM, best, fixed)
	}
}

func TestAnIdleInputIsNoFrame(t *testing.T) {
	for _, config := range []nr.Config{{CRC: 24}, {CRC: 24, ADCBits: 4}, {QAM: 16}} {
		config.MessageBits, config.Rate = 1000, 0.5
		l := newLink(config, decoder.Config{})
		for _, offset := range []float64{0, 0.15, 3} {
			for i := range l.y {
				l.y[i] = float32(offset * (1 + 0.2*l.source.NormFloat64()))
			}
			if must(l.receiver.Decode(t.Context(), l.y, 0.01)).Stop == decoder.Converged ||
				must(l.receiver.DecodeBlind(t.Context(), l.y)).Stop == decoder.Converged {
				t.Errorf("%+v: the offset %v converged", config, offset)
			}
		}
	}
}

// The noise of 2,000 samples has a relative deviation of 3.2%. The code rate of 0.9 needs 3 dB more than a good code.
func TestTheNoiseAndTheGainAreEstimated(t *testing.T) {
	l := newLink(nr.Config{MessageBits: 3600, Rate: 1.8, QAM: 16}, decoder.Config{})
	for _, noise := range []float64{0.033, 1e-3} {
		result := must(l.receiver.DecodeBlind(t.Context(), l.send(noise)))
		if result.Stop != decoder.Converged || !l.right() || math.Abs(result.NoiseVariance/noise-1) > 0.13 {
			t.Errorf("the noise %v gave %+v", noise, result)
		}
		for i := range l.y {
			l.y[i] *= -40
		}
		result, gain, err := l.receiver.DecodeUnknownGain(t.Context(), l.y)
		if err != nil || result.Stop != decoder.Converged || !l.right() || math.Abs(gain+40) > 1 {
			t.Errorf("at the noise %v, the gain is %v, with %+v and %v", noise, gain, result, err)
		}
	}
}

// On QPSK an LLR is 2y/Δ, so both ways in must give the same soft outputs.
func TestLLRsAreAsGoodAsSamples(t *testing.T) {
	const noise = 0.95
	config := nr.Config{MessageBits: 500, Rate: 0.5, QAM: 4}
	l := newLink(config, decoder.Config{Effort: decoder.Quick, MaxIterations: 3})
	llrs := slices.Clone(l.send(noise))
	for i := range llrs {
		llrs[i] *= 2 / noise
	}
	want, got := make([]float32, len(llrs)), make([]float32, len(llrs))
	must(l.receiver.Decode(t.Context(), l.y, noise))
	l.receiver.ExtrinsicLLRs(want)
	must(l.receiver.DecodeLLRs(t.Context(), llrs))
	l.receiver.ExtrinsicLLRs(got)
	for i := range got {
		if math.Abs(float64(got[i]-want[i])) > 0.02 {
			t.Fatalf("bit %d has the extrinsic LLR %v, and from the samples %v", i, got[i], want[i])
		}
	}
	if _, err := l.receiver.DecodeLLRs(t.Context(), append(llrs[1:], float32(math.NaN()))); err == nil {
		t.Error("a NaN gave no error")
	}
}

func TestLLRsFollowTheOrderOfTheCodedBitsAndResume(t *testing.T) {
	l := newLink(
		nr.Config{MessageBits: 9000, Rate: 1.5, QAM: 64},
		decoder.Config{Effort: decoder.Quick, MaxIterations: 2},
	)
	l.send(0)
	coded := make([]byte, 3*len(l.y))
	check(l.CodedBits(coded, l.sent))
	llrs := make([]float32, len(coded))
	for i, bit := range coded {
		llrs[i] = float32(2 * (1 - 2*float64(bit) + 0.75*l.source.NormFloat64()) / (0.75 * 0.75))
	}
	result, passes := must(l.receiver.DecodeLLRs(t.Context(), llrs)), 1
	for ; result.Stop != decoder.Converged && passes < 20; passes++ {
		result = must(l.receiver.ResumeLLRs(t.Context(), llrs))
	}
	if result.Stop != decoder.Converged || passes < 2 || !l.right() {
		t.Errorf("%+v after %d passes", result, passes)
	}
}
