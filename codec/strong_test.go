package codec_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit"
)

// lost counts the wrong ones among some frames.
func (l *link) lost(frames int, noise float64, decode func(y []float32) (decoder.Result, error)) (count int) {
	for range frames {
		must(decode(l.send(1, noise)))
		count += int(math.Ceil(l.wrongShare()))
	}
	return count
}

// From 2 dB above capacity, each step must lose no more of 40 frames than the one before, but for
// one by chance, and a frame without noise none. Half the codes have a rate above 2, where an
// overconfident decoder lost up to one frame in eight.
func TestAStrongerSignalIsNeverWorse(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	source := rand.New(rand.NewPCG(3, 4))
	for i := range 24 {
		config := codec.Config{
			MessageBits: int(64 * math.Pow(24, source.Float64())),
			Rate:        3 - 2.9*math.Pow(source.Float64(), 1.6),
			TunedFor:    []string{"awgn", "rayleigh"}[i%2],
			Table:       1 + i/2%2,
		}
		if i == 0 {
			config.MessageBits, config.Rate = 512, 3
		}
		l, before := newLink(config), math.MaxInt-1
		limit := capacity.ShannonSNR(config.Rate)
		for _, dB := range []float64{2, 7, 15, 40, math.Inf(1)} {
			noise := (limit * channel.FromDB(dB)).NoiseVariance()
			kernel.Fill(l.each, float32(noise))
			lost := l.lost(40, noise, func(y []float32) (decoder.Result, error) {
				if i%4 < 2 {
					return l.receiver.Decode(t.Context(), y, noise)
				}
				return l.receiver.DecodeVariances(t.Context(), y, l.each)
			})
			if lost > before+1 || dB >= 40 && lost > 0 {
				t.Errorf("%+v loses %d frames %v dB above capacity, after %d", config, lost, dB, before)
			}
			before = lost
		}
		stated := limit.NoiseVariance() / 4
		if lost := l.lost(20, 0, func(y []float32) (decoder.Result, error) {
			return l.receiver.Decode(t.Context(), y, stated)
		}); lost > 0 {
			t.Errorf("%+v loses %d frames whose noise is less than stated", config, lost)
		}
	}
}

// With 40 wrong frames, the wrong bits have a relative deviation of about 20%.
func TestLLRsPredictTheWrongBitsOfTunedCodes(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	checkLLRs(t, 1)
	checkLLRs(t, 2)
}

func checkLLRs(t *testing.T, edition int) {
	for _, c := range []struct {
		bits       int
		rate, ebN0 float64
	}{
		{256, 2, 8}, {128, 2.5, 11}, {64, 0.5, 2}, {128, 1, 4.5}, {1000, 1, 2.6}, {64, 1.4, 6.5}, {100, 0.2, 1},
		{256, 0.5, 1.6}, {256, 2, 8.5},
	} {
		l := newLink(codec.Config{MessageBits: c.bits, Rate: c.rate, Table: edition})
		noise, llrs := channel.FromEbN0dB(c.ebN0, c.rate).NoiseVariance(), make([]float32, c.bits)
		var all, failed struct{ seen, predicted float64 }
		for lost := 0; lost < 40; {
			result := must(l.receiver.Decode(t.Context(), l.send(1, noise), noise))
			seen, predicted := l.wrongShare()*float64(c.bits), 0.0
			l.receiver.LLRs(llrs)
			for i, llr := range llrs {
				predicted += 1 / (1 + math.Exp(math.Abs(float64(llr))))
				if result.Stop == decoder.Converged && (llr < 0) != (l.got[i] == 1) {
					t.Fatalf("%+v: bit %d is %d, with the LLR %v", c, i, l.got[i], llr)
				}
			}
			all.seen, all.predicted = all.seen+seen, all.predicted+predicted
			if result.Stop != decoder.Converged {
				failed.seen, failed.predicted = failed.seen+seen, failed.predicted+predicted
			}
			lost += int(math.Ceil(seen / float64(c.bits)))
		}
		for _, ratio := range []float64{all.predicted / all.seen, failed.predicted / failed.seen} {
			if !(ratio > 0.5 && ratio < 2) {
				t.Errorf("%+v, edition %d: all frames %+v, failed ones %+v", c, edition, all, failed)
			}
		}
	}
}
