package codec_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
	"github.com/sparcsim/sparc/ldpc"
)

func ensemble(keys string) ldpc.Ensemble { return must(ldpc.ParseEnsemble("ldpc:" + keys)) }

// punctured is a drawn matrix whose first 20 columns are not sent.
func punctured() *ldpc.Matrix {
	drawn := must(ensemble("rate=0.5,d3=0.7").Draw(4, 300, 0, 1))
	rows, absent := make([][]ldpc.Entry, drawn.Rows()), make([]int, 20)
	for i := range rows {
		rows[i] = drawn.Row(i)
	}
	for i := range absent {
		absent[i] = i
	}
	return must(ldpc.NewMatrix(4, drawn.Columns(), rows, absent))
}

// everyKind has each path of the encoder and the denoisers. All decode at an snr of 100.
var everyKind = map[string]codec.Config{
	"binary": {MessageBits: 2999, Rate: 1.5, SectionSize: 1, PSK: 2, Outer: ensemble("rate=0.93,d3=0.5,d4=0.5")},
	"signed": {
		MessageBits: 1001,
		Rate:        0.7,
		SectionSize: 16,
		PSK:         2,
		Outer:       ensemble("rate=0.6,d3=0.1"),
		Complex:     true,
	},
	"pam":       {MessageBits: 1502, Rate: 2, PAM: 16, Bend: 0.8, Outer: ensemble("rate=0.55,d3=0.2")},
	"many rows": {MessageBits: 300, Rate: 0.2, SectionSize: 1, PSK: 2, Outer: ensemble("rate=0.5,d3=0.8")},
	"punctured": {Rate: 0.7, SectionSize: 2, PSK: 2, Outer: punctured()},
	"band": {
		Sections:      200,
		SectionSize:   64,
		Rate:          1.1,
		Design:        coupling.Band{Omega: 2, Lambda: 5},
		Outer:         ensemble("rate=0.95,d3=0.3"),
		ForceHadamard: true,
	},
	"band, vamp": {
		MessageBits: 900,
		SectionSize: 4,
		PSK:         8,
		Complex:     true,
		Rate:        1,
		Design:      coupling.Band{Omega: 2, Lambda: 3},
		Outer:       ensemble("rate=0.8,d3=0.3"),
	},
	"uncoded": {Sections: 333, PAM: 4, Bend: 0.2, Rate: 1, Transform: coupling.Orthogonal},
	"orthogonal": {
		MessageBits: 1003,
		SectionSize: 32,
		Rate:        1.1,
		Design:      coupling.Band{Omega: 2, Lambda: 3},
		Transform:   coupling.Orthogonal,
	},
	"plain": {Sections: 128, SectionSize: 64, Rate: 1},
}

// link is a code with a random message and its codeword.
type link struct {
	*codec.Code
	receiver   *codec.Decoder
	source     *rand.Rand
	sent, got  []byte
	x, y, each []float32
}

func newLink(config codec.Config) *link {
	code := must(codec.New(config))
	k, n := code.MessageBits(), code.ChannelUses()
	return &link{
		code,
		must(code.NewDecoder(decoder.Config{})),
		rand.New(rand.NewPCG(1, 2)),
		make([]byte, k),
		make([]byte, k),
		make([]float32, n),
		make([]float32, n),
		make([]float32, n),
	}
}

func (l *link) send(gain, noise float64) []float32 {
	for i := range l.sent {
		l.sent[i] = byte(l.source.UintN(2))
	}
	check(l.EncodeBits(l.x, l.sent))
	for i, x := range l.x {
		l.y[i] = float32(gain*float64(x) + math.Sqrt(noise)*l.source.NormFloat64())
	}
	return l.y
}

func (l *link) wrongShare() (share float64) {
	l.receiver.Bits(l.got)
	for i, bit := range l.got {
		share += float64(bit^l.sent[i]) / float64(len(l.got))
	}
	return share
}

func (l *link) mustPass(t *testing.T, what string, result decoder.Result) {
	t.Helper()
	if wrong := l.wrongShare(); result.Stop != decoder.Converged || wrong > 0 {
		t.Errorf("%s: %v with a share of %.3g wrong", what, result.Stop, wrong)
	}
}

func eachKind(t *testing.T, body func(*testing.T, *link)) {
	for name, config := range everyKind {
		t.Run(name, func(t *testing.T) { body(t, newLink(config)) })
	}
}

func TestEveryKindComesBackInEveryForm(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		eachKind(t, func(t *testing.T, l *link) {
			for _, noise := range []float64{0, 0.01} {
				l.mustPass(
					t,
					fmt.Sprint("noise ", noise),
					must(l.receiver.Decode(t.Context(), l.send(1, noise), noise)),
				)
			}
			llrs := make([]float32, l.MessageBits())
			symbols := make([]uint32, l.Sections())
			data := make([]byte, l.MessageBytes())
			l.receiver.LLRs(llrs)
			for i, llr := range llrs {
				if !(llr*(1-2*float32(l.sent[i])) > 0) || math.IsInf(float64(llr), 0) {
					t.Fatalf("bit %d is %d, with the LLR %v", i, l.sent[i], llr)
				}
			}
			l.receiver.Symbols(symbols)
			check(l.EncodeSymbols(l.y, symbols))
			if !slices.Equal(l.x, l.y) {
				t.Error("the symbols give another codeword")
			}
			l.receiver.Bytes(data)
			clear(l.sent[8*len(data):])
			check(cmp.Or(l.EncodeBytes(l.y, data), l.EncodeBits(l.x, l.sent)))
			if !slices.Equal(l.x, l.y) {
				t.Error("the bytes give another codeword")
			}
		})
	})
}

// The BER of 3000 or more bits is 0.5 within 5 standard deviations, for bits that fail in sections.
func TestNoiseAloneGivesCoinFlips(t *testing.T) {
	eachKind(t, func(t *testing.T, l *link) {
		share, count := 0.0, 1+3000/l.MessageBits()
		for range count {
			if must(l.receiver.Decode(t.Context(), l.send(1, 1e6), 1e6)).Stop == decoder.Converged {
				t.Error("converged")
			}
			share += l.wrongShare() / float64(count)
		}
		if math.Abs(share-0.5) > 0.046 {
			t.Errorf("BER %v", share)
		}
	})
}

// Just short of the waterfall the mean is about 70 iterations, and 145 without damping.
// That of 40 frames varies by about 6.
func TestStuckFramesSettle(t *testing.T) {
	testkit.Slow(t)
	const frames = 40
	l := newLink(codec.Config{MessageBits: 6720, Rate: 1.6})
	noise := channel.FromEbN0dB(4.4, 1.6).NoiseVariance()
	iterations := 0
	for range frames {
		iterations += must(l.receiver.Decode(t.Context(), l.send(1, noise), noise)).Iterations
	}
	if iterations > 100*frames {
		t.Errorf("%d iterations for a frame", iterations/frames)
	}
}

func TestAFrameOfAnyKindAllocatesNothing(t *testing.T) {
	eachKind(t, func(t *testing.T, l *link) {
		llrs := make([]float32, l.MessageBits())
		if n := testing.AllocsPerRun(2, func() {
			must(l.receiver.Decode(t.Context(), l.send(1, 0.01), 0.01))
			must(l.receiver.DecodeVariances(t.Context(), l.y, l.each))
			_, _, _ = l.receiver.DecodeUnknownGain(t.Context(), l.y)
			l.receiver.Bits(l.got)
			l.receiver.LLRs(llrs)
		}); n > 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func TestWithSeedIsNewWithThatSeed(t *testing.T) {
	for name, config := range everyKind {
		first := newLink(config)
		config.Seed = 5
		l := newLink(config)
		l.receiver = first.receiver
		check(l.receiver.SetCode(first.WithSeed(5)))
		l.mustPass(t, name, must(l.receiver.Decode(t.Context(), l.send(1, 0.01), 0.01)))
	}
}

func TestImpossibleCodesNameTheirField(t *testing.T) {
	for want, config := range map[string]codec.Config{
		"Outer: rate=1:":                {MessageBits: 99, SectionSize: 4, Outer: ldpc.Ensemble{Rate: 1}},
		"too few for columns of weight": {MessageBits: 99, SectionSize: 4, Outer: ensemble("rate=0.9,d8=0.5")},
		"the shares add up to 1.2": {
			MessageBits: 99, SectionSize: 4,
			Outer: ldpc.Ensemble{Rate: 0.5, Shares: map[int]float64{3: 0.6, 4: 0.6}},
		},
		"SectionSize: a section has":     {MessageBits: 99, SectionSize: 512, Outer: ensemble("rate=0.5")},
		"over GF(4), but a section has":  {SectionSize: 8, Outer: punctured()},
		"MessageBits: the sections or":   {MessageBits: 99, Outer: punctured()},
		"PAM: it is for sections of one": {Sections: 9, SectionSize: 2, PAM: 4},
		"Bend: it shapes":                {Sections: 9, SectionSize: 2, Bend: 1},
		"from 64 to 1048576 bits":        {MessageBits: 63},
		"TunedFor:":                      {MessageBits: 99, TunedFor: "rain"},
	} {
		config.Rate = 1
		if _, err := codec.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkOuter gives the time to build, to encode, and for an iteration with one variance and with many.
func BenchmarkOuter(b *testing.B) {
	for _, bits := range []int{10_000, 100_000, 1_000_000} {
		config := codec.Config{MessageBits: bits, Rate: 0.8, SectionSize: 2, PSK: 2, Outer: ensemble("rate=0.6,d3=0.4")}
		noise := channel.FromEbN0dB(2.1, 0.8).NoiseVariance()
		b.Run(fmt.Sprint(bits), func(b *testing.B) {
			l := newLink(config)
			y, each := l.send(1, noise), slices.Repeat([]float32{float32(noise)}, l.ChannelUses())
			symbols := make([]uint32, l.Sections())
			run := func(name string, body func() int) {
				b.Run(name, func(b *testing.B) {
					b.ReportAllocs()
					steps := 0
					for b.Loop() {
						steps += body()
					}
					b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(steps), "µs/step")
				})
			}
			run("build", func() int { newLink(config); return 1 })
			run("encode", func() int { check(l.EncodeSymbols(l.x, symbols)); return 1 })
			run("decode", func() int { return must(l.receiver.Decode(b.Context(), y, noise)).Iterations })
			run("variances", func() int { return must(l.receiver.DecodeVariances(b.Context(), y, each)).Iterations })
		})
	}
}
