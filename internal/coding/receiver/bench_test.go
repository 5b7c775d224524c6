package receiver_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/receiver"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type point struct {
	bits, crc, frames int
	rate, ebN0        float64
}

// BenchmarkAttempts takes out each attempt in turn, and counts the lost ones among the same frames.
// Relearning is left in, since a frame of known noise does not need it.
func BenchmarkAttempts(b *testing.B) {
	for _, p := range []point{
		{64, 0, 5000, 0.5, 1.5}, {128, 0, 5000, 1, 4}, {128, 0, 4000, 2.5, 11}, {256, 0, 2000, 0.5, 1.3},
		{256, 0, 4000, 2, 8.3}, {400, 0, 2000, 0.25, 0.7}, {512, 0, 2000, 2, 7.8}, {700, 0, 10_000, 2.3, 9.3},
		{1000, 0, 10_000, 2, 7.5}, {1024, 0, 10_000, 1, 3.1}, {1500, 16, 20_000, 0.5, 1.3}, {6720, 0, 500, 1.6, 4.9},
	} {
		for _, name := range append([]string{"nothing"}, receiver.AttemptNames[1:]...) {
			b.Run(fmt.Sprintf("%d-%v-without-%s", p.bits, p.rate, name), func(b *testing.B) {
				receiver.Without(b, name)
				for b.Loop() {
					b.ReportMetric(float64(p.lost(b)), "lost")
				}
			})
		}
	}
}

func (p point) lost(b *testing.B) (count int) {
	code := must(codec.New(codec.Config{MessageBits: p.bits, Rate: p.rate, CRC: p.crc, Table: 2, Seed: 5}))
	d, noise := must(code.NewDecoder(decoder.Config{})), channel.FromEbN0dB(p.ebN0, p.rate).NoiseVariance()
	awgn, source := must(channel.NewAWGN(noise, 1)), rand.New(rand.NewPCG(1, 2))
	sent, got, y := make([]byte, p.bits), make([]byte, p.bits), make([]float32, code.ChannelUses())
	for range p.frames {
		for i := range sent {
			sent[i] = byte(source.UintN(2))
		}
		must(0, code.EncodeBits(y, sent))
		awgn.AddNoise(y)
		must(d.Decode(b.Context(), y, noise))
		if d.Bits(got); !bytes.Equal(got, sent) {
			count++
		}
	}
	return count
}
