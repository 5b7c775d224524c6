package codec_test

import (
	"math"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit"
)

// doors has every way to decode the link's samples at a noise.
func (l *link) doors(t *testing.T, noise float64) map[string]func() (decoder.Result, error) {
	kernel.Fill(l.each, float32(noise))
	gaussian := func(g, d, mean []float32, variance float64, first int) {
		for i := range g {
			d[i] = float32(1 / (variance + noise))
			g[i] = d[i] * (l.y[first+i] - mean[i])
		}
	}
	ctx, d := t.Context(), l.receiver
	return map[string]func() (decoder.Result, error){
		"Decode":           func() (decoder.Result, error) { return d.Decode(ctx, l.y, noise) },
		"DecodeVariances":  func() (decoder.Result, error) { return d.DecodeVariances(ctx, l.y, l.each) },
		"DecodeRound":      func() (decoder.Result, error) { return d.DecodeRound(ctx, 1, l.y, l.each) },
		"DecodeBlind":      func() (decoder.Result, error) { return d.DecodeBlind(ctx, l.y) },
		"DecodeLikelihood": func() (decoder.Result, error) { return d.DecodeLikelihood(ctx, 1, gaussian) },
		"DecodeUnknownGain": func() (decoder.Result, error) {
			result, _, err := d.DecodeUnknownGain(ctx, l.y)
			return result, err
		},
	}
}

// Two counts may differ by two standard deviations of their difference, were the frames not even the same.
// Without the search, the first code loses four times as many. Without persisting, the second loses twice as many.
// An unknown gain costs a little, so that door may lose half as many more.
func TestEveryDoorLosesAsManyOfTheSameFrames(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, c := range []struct {
		bits, frames int
		rate, ebN0   float64
	}{{256, 2000, 0.5, 1.75}, {1000, 1500, 2, 7.3}} {
		l, lost := newLink(codec.Config{MessageBits: c.bits, Rate: c.rate, Table: 2}), map[string]float64{}
		noise := channel.FromEbN0dB(c.ebN0, c.rate).NoiseVariance()
		doors := l.doors(t, noise)
		for range c.frames {
			l.send(1, noise)
			for name, decode := range doors {
				must(decode())
				lost[name] += math.Ceil(l.wrongShare())
			}
		}
		told := lost["Decode"]
		for name, count := range lost {
			allowed := 2 * math.Sqrt(count+told)
			if name == "DecodeUnknownGain" {
				allowed += count / 3
			}
			if math.Abs(count-told) > allowed || told < 10 {
				t.Errorf("%+v: %s loses %v frames, and Decode %v", c, name, count, told)
			}
		}
	}
}

func TestAFrameKeepsItsBudgetOfIterations(t *testing.T) {
	const limit = 7
	for effort, multiple := range map[decoder.Effort]int{decoder.Quick: 1, decoder.Normal: 16, decoder.Thorough: 64} {
		l, most, called := newLink(codec.Config{MessageBits: 128, Rate: 2.5, Table: 2}), 0, 0
		config := decoder.Config{MaxIterations: limit, Effort: effort, OnIteration: func(int) { called++ }}
		l.receiver = must(l.NewDecoder(config))
		noise := channel.FromEbN0dB(10.5, 2.5).NoiseVariance()
		for name, decode := range l.doors(t, noise) {
			for range 6 {
				l.send(1, noise)
				called = 0
				if result := must(decode()); result.Iterations != called || called > multiple*limit {
					t.Errorf("%v, %s: %d iterations, of which %d are reported", effort, name, called, result.Iterations)
				}
				most = max(most, called)
			}
		}
		if effort != decoder.Quick && most <= limit {
			t.Errorf("%v: so low a limit has turned the search off", effort)
		}
	}
}

// Each of 3 trials passes a wrong codeword with the chance 1/256, so 3,000 wrong frames give at most 35 undetected
// ones on average. 53 is three standard deviations more. A trial for each attempt would give far more.
func TestAllAttemptsShareTheTrialsOfTheCRC(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	l, undetected := newLink(codec.Config{MessageBits: 64, Rate: 1, CRC: 8, Table: 2}), 0
	noise := channel.FromEbN0dB(3, 1).NoiseVariance()
	for wrong := 0; wrong < 3000; {
		result := must(l.receiver.Decode(t.Context(), l.send(1, noise), noise))
		if l.wrongShare() > 0 {
			wrong++
			if result.Stop == decoder.Converged {
				undetected++
			}
		}
	}
	if undetected > 53 {
		t.Errorf("%d of 3,000 wrong frames converged", undetected)
	}
}

// With the predicted variance alone, the first code loses one frame in eight, and the second one in sixty.
func TestOneRunDecodesAStrongSignal(t *testing.T) {
	testkit.Slow(t)
	for _, config := range []codec.Config{
		{MessageBits: 512, Rate: 3, Table: 2}, {MessageBits: 512, Rate: 2, Table: 2, ADCBits: 3},
	} {
		const noise = 1e-6
		l := newLink(config)
		l.receiver = must(l.NewDecoder(decoder.Config{Effort: decoder.Quick}))
		kernel.Fill(l.each, noise)
		lost := l.lost(1000, noise, func(y []float32) (decoder.Result, error) {
			check(channel.Quantise(y, l.each, config.ADCBits))
			return l.receiver.Decode(t.Context(), y, noise)
		})
		if lost > 6 {
			t.Errorf("%+v loses %d of 1,000 frames at 60 dB", config, lost)
		}
	}
}

func TestFloodingWithoutMixingIsRefused(t *testing.T) {
	code := must(codec.New(codec.Config{MessageBits: 200, Rate: 1, Transform: coupling.Identity}))
	if _, err := code.NewDecoder(decoder.Config{Schedule: decoder.Flooding}); err == nil {
		t.Error("the schedule was ignored")
	}
}
