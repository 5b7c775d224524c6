package codec_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

var paperDesign = coupling.Seeded{Columns: 16, Rows: 17, Window: 2, SqrtJ: 0.4, Beta: 1.8}

// bench is one end-to-end link with its buffers.
type bench struct {
	*codec.Code
	*codec.Decoder
	sent, decoded []uint32
	samples       []float32
	source        *rand.Rand
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newBench(code *codec.Code, config decoder.Config) *bench {
	return &bench{
		Code:    code,
		Decoder: must(code.NewDecoder(config)),
		source:  rand.New(rand.NewPCG(1, 2)),
		sent:    make([]uint32, code.Sections()),
		decoded: make([]uint32, code.Sections()),
		samples: make([]float32, code.ChannelUses()),
	}
}

func (b *bench) send(noise float64) {
	for l := range b.sent {
		b.sent[l] = b.source.Uint32N(1 << b.SymbolBits())
	}
	check(b.EncodeSymbols(b.samples, b.sent))
	for i := range b.samples {
		b.samples[i] += float32(math.Sqrt(noise) * b.source.NormFloat64())
	}
}

func (b *bench) wrongSections() (wrong int) {
	b.Symbols(b.decoded)
	for l := range b.sent {
		if b.sent[l] != b.decoded[l] {
			wrong++
		}
	}
	return wrong
}

func (b *bench) frame(noise float64) (wrong int, result decoder.Result) {
	b.send(noise)
	result = must(b.Decode(context.Background(), b.samples, noise))
	return b.wrongSections(), result
}

func TestEveryKindOfCodeDecodesWithoutNoise(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		testkit.Property(t, func(t *rapid.T) {
			config := codec.Config{
				Sections:    rapid.IntRange(40, 100).Draw(t, "L"),
				SectionSize: 1 << rapid.IntRange(1, 8).Draw(t, "log B"),
				Rate:        0.4,
				Design: rapid.SampledFrom(
					[]coupling.Design{nil, coupling.Band{Omega: 2, Lambda: 4}},
				).Draw(t, "design"),
				PSK:  1 << rapid.IntRange(0, 3).Draw(t, "log K"),
				Seed: rapid.Uint64().Draw(t, "seed"),
			}
			config.Complex = config.PSK > 2 || rapid.Bool().Draw(t, "complex")
			settings := decoder.Config{
				Algorithm: decoder.Algorithm(rapid.IntRange(0, 1).Draw(t, "vamp")),
				Schedule:  decoder.Schedule(rapid.IntRange(0, 1).Draw(t, "flooding")),
			}
			noise := rapid.SampledFrom([]float64{0, channel.FromDB(120).NoiseVariance()}).Draw(t, "noise")
			wrong, result := newBench(must(codec.New(config)), settings).frame(noise)
			if wrong != 0 || result.Stop != decoder.Converged || math.IsNaN(result.Uncertainty) {
				t.Fatalf("%d wrong sections, %+v", wrong, result)
			}
		})
	})
}

func TestExtremeShapesDecode(t *testing.T) {
	for _, config := range []codec.Config{
		{Sections: 1, SectionSize: 2, Rate: 0.1},
		{Sections: 1, SectionSize: 65536, Rate: 0.25},
		{Sections: 17, SectionSize: 65536, Rate: 0.7},
		{
			Sections: 64, SectionSize: 16, Rate: 0.8, Transform: coupling.Gaussian,
			Design: coupling.Band{Omega: 2, Lambda: 2},
		},
		{Sections: 300, SectionSize: 64, Rate: 1, Modes: coupling.PaperModes, Design: paperDesign},
	} {
		if wrong, result := newBench(must(codec.New(config)), decoder.Config{}).frame(0.01); wrong != 0 {
			t.Errorf("%+v: %d wrong sections, %+v", config, wrong, result)
		}
	}
}

func TestBitsBytesAndSymbolsAreOneMessage(t *testing.T) {
	for _, size := range []int{2, 8, 256, 2048} {
		b := newBench(must(codec.New(codec.Config{Sections: 43, SectionSize: size, Rate: 0.5})), decoder.Config{})
		data, bits := make([]byte, b.MessageBytes()), make([]byte, b.MessageBits())
		for i := range data {
			data[i] = byte(b.source.Uint32())
			for j := range 8 {
				bits[8*i+j] = data[i] >> (7 - j) & 1
			}
		}
		for i, bit := range bits {
			b.sent[i/b.SymbolBits()] = b.sent[i/b.SymbolBits()]<<1 | uint32(bit)
		}
		fromBits, fromBytes := slices.Clone(b.samples), slices.Clone(b.samples)
		check(
			errors.Join(
				b.EncodeSymbols(b.samples, b.sent),
				b.EncodeBits(fromBits, bits),
				b.EncodeBytes(fromBytes, data),
			),
		)
		must(b.Decode(t.Context(), b.samples, 0))
		gotData, gotBits := make([]byte, len(data)), make([]byte, len(bits))
		b.Bytes(gotData)
		b.Bits(gotBits)
		if !slices.Equal(b.samples, fromBits) || !slices.Equal(b.samples, fromBytes) || !bytes.Equal(gotData, data) ||
			!bytes.Equal(gotBits, bits) {
			t.Errorf("B=%d: the three forms differ", size)
		}
	}
}

// Over 200 codebooks the mean power has a standard deviation below 0.004.
func TestMeanPowerIsOne(t *testing.T) {
	for _, config := range []codec.Config{
		{Sections: 1000, SectionSize: 4, Design: paperDesign},
		{Sections: 1024, SectionSize: 4, Modes: coupling.PaperModes},
		{Sections: 700, SectionSize: 2, Modes: coupling.PaperModes, Design: paperDesign},
		{Sections: 300, SectionSize: 8, Complex: true, PSK: 8, Design: coupling.Band{Omega: 3, Lambda: 7}},
		{
			Sections: 500, SectionSize: 4, Modes: coupling.PaperModes,
			Design: coupling.Matrix{Variances: [][]float64{{1, 3}}, Powers: []float64{9, 2, 1}},
		},
		{Sections: 200, SectionSize: 2, Rate: 0.25, Transform: coupling.Gaussian, Design: paperDesign},
	} {
		if config.Rate == 0 {
			config.Rate = 1
		}
		b, power := newBench(must(codec.New(config)), decoder.Config{}), 0.0
		for seed := range uint64(200) {
			b.Code = b.WithSeed(seed)
			b.send(0)
			power += kernel.Energy(b.samples) / float64(len(b.samples)) / 200
		}
		if math.Abs(power-1) > 0.016 {
			t.Errorf("%+v: power %g", config, power)
		}
	}
}

// The kurtosis of 5851 Gaussian samples is 3 ± 0.064.
func TestEqualSymbolsGiveAGaussianCodeword(t *testing.T) {
	b := newBench(must(codec.New(codec.Config{Sections: 1024, SectionSize: 256, Rate: 1.4})), decoder.Config{})
	check(b.EncodeSymbols(b.samples, b.sent))
	fourth := 0.0
	for _, y := range b.samples {
		fourth += math.Pow(float64(y), 4)
	}
	kurtosis := fourth * float64(len(b.samples)) / math.Pow(kernel.Energy(b.samples), 2)
	if math.Abs(kurtosis-3) > 0.26 {
		t.Errorf("kurtosis %g", kurtosis)
	}
}

func TestAFrameAllocatesNothing(t *testing.T) {
	for _, settings := range []decoder.Config{{}, {Algorithm: decoder.VAMP, Schedule: decoder.Flooding}} {
		b := newBench(
			must(codec.New(codec.Config{Sections: 200, SectionSize: 64, Rate: 1, Design: paperDesign})),
			settings,
		)
		data, bits := make([]byte, b.MessageBytes()), make([]byte, b.MessageBits())
		if n := testing.AllocsPerRun(5, func() {
			b.frame(0.05)
			b.Bytes(data)
			b.Bits(bits)
			check(b.EncodeBytes(b.samples, data))
			check(b.EncodeBits(b.samples, bits))
		}); n != 0 {
			t.Errorf("%+v: %g allocations", settings, n)
		}
	}
}

func TestAThreadNeedsAtMost12BytesAnEntry(t *testing.T) {
	const fixed = 1 << 20
	for _, config := range []codec.Config{{Sections: 8192, Design: paperDesign}, {Sections: 8192}, {Sections: 9000}} {
		config.SectionSize, config.Rate = 256, 1
		code := must(codec.New(config))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		newBench(code, decoder.Config{MaxIterations: 1}).frame(0.05)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > uint64(12*config.Sections*256+fixed) {
			t.Errorf("L=%d: %d bytes", config.Sections, used)
		}
	}
}

func TestGoroutinesShareACode(t *testing.T) {
	code := must(
		codec.New(codec.Config{Sections: 100, SectionSize: 32, Rate: 0.7, Design: coupling.Band{Omega: 2, Lambda: 3}}),
	)
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			b := newBench(code, decoder.Config{})
			for range 20 {
				if wrong, _ := b.frame(0.02); wrong != 0 {
					t.Errorf("%d wrong sections", wrong)
				}
			}
		})
	}
	group.Wait()
}

func TestBadParametersAreNamed(t *testing.T) {
	for want, config := range map[string]codec.Config{
		"SectionSize: 3":     {Sections: 8, SectionSize: 3, Rate: 1},
		"SectionSize: 13107": {Sections: 8, SectionSize: 1 << 17, Rate: 1},
		"Sections: 0":        {SectionSize: 4, Rate: 1},
		"limit of 2^28":      {Sections: math.MaxInt, SectionSize: 4, Rate: 1},
		"Rate: NaN":          {Sections: 8, SectionSize: 4, Rate: math.NaN()},
		"limit of 2^27":      {Sections: 8, SectionSize: 4, Rate: 1e-9},
		"no channel use":     {Sections: 8, SectionSize: 4, Rate: 1e9},
		"limit of 2^30":      {Sections: 8192, SectionSize: 256, Rate: 1, Transform: coupling.Gaussian},
		"none of the 8 sec":  {Sections: 8, SectionSize: 256, Rate: 1, Design: paperDesign},
		"PSK: a real code":   {Sections: 8, SectionSize: 4, Rate: 1, PSK: 4},
		"Transform: fourier": {Sections: 8, SectionSize: 4, Rate: 1, Transform: coupling.Fourier},
		"Modes: \"7\"":       {Sections: 8, SectionSize: 4, Rate: 1, Modes: 7},
	} {
		if _, err := codec.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBadDataIsAnError(t *testing.T) {
	b := newBench(must(codec.New(codec.Config{Sections: 8, SectionSize: 4, Rate: 1})), decoder.Config{})
	decode := func(ctx context.Context, first float32, n int, noise float64) error {
		_, err := b.Decode(ctx, append([]float32{first}, b.samples[1:n]...), noise)
		return err
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, err := range map[string]error{
		"symbol 0 is 4":     b.EncodeSymbols(b.samples, slices.Repeat([]uint32{4}, 8)),
		"bit 0 is 2":        b.EncodeBits(b.samples, bytes.Repeat([]byte{2}, 16)),
		"got 3 bytes":       b.EncodeBytes(b.samples, make([]byte, 3)),
		"got 15 samples":    decode(t.Context(), 0, 15, 1),
		"sample 0 is NaN":   decode(t.Context(), float32(math.NaN()), 16, 1),
		"sample 0 is 1e+":   decode(t.Context(), 1e30, 16, 1),
		"NoiseVariance: -1": decode(t.Context(), 0, 16, -1),
		"canceled":          decode(cancelled, 0, 16, 1),
		"by WithSeed":       b.SetCode(must(codec.New(codec.Config{Sections: 9, SectionSize: 4, Rate: 1}))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Frames of 2^19 entries are cut into parts for the threads.
func TestThreadsChangeNoResult(t *testing.T) {
	code := must(codec.New(codec.Config{Sections: 2000, SectionSize: 256, Rate: 1.5}))
	for _, algorithm := range []decoder.Algorithm{decoder.AMP, decoder.VAMP} {
		alone := newBench(code, decoder.Config{Algorithm: algorithm, MaxIterations: 3})
		team := newBench(code, decoder.Config{Algorithm: algorithm, MaxIterations: 3, Threads: 3})
		_, want := alone.frame(0.06)
		if _, got := team.frame(0.06); got != want || !slices.Equal(team.decoded, alone.decoded) {
			t.Errorf("3 threads: %+v, 1 thread: %+v", got, want)
		}
	}
}

func TestNoCommandOrPlotLibraryIsLinked(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".", "../sensing").Output()
	found := regexp.MustCompile(`cobra|pflag|plot|progressbar|internal/(cli|report|chart)`).Find(out)
	if err != nil ||
		found != nil {
		t.Errorf("found %q, %v", found, err)
	}
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
