package nr_test

import (
	"bytes"
	"encoding/csv"
	"encoding/hex"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
	"github.com/sparcsim/sparc/nr"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func records(name string) [][]string {
	return must(csv.NewReader(bytes.NewReader(must(os.ReadFile("../testdata/" + name)))).ReadAll())[1:]
}

func bitsOf(text string, n int) []byte {
	data, bits := must(hex.DecodeString(text)), make([]byte, n)
	for i := range bits {
		bits[i] = data[i/8] >> (7 - i%8) & 1
	}
	return bits
}

func configOf(k, e, qm int) nr.Config {
	return nr.Config{MessageBits: k, Rate: float64(k*max(qm, 2)) / float64(2*e), QAM: 1 << qm}
}

func TestGoldenVectorsOfAnotherEncoder(t *testing.T) {
	for _, row := range records("nr-vectors.csv") {
		k, e, qm := must(strconv.Atoi(row[1])), must(strconv.Atoi(row[2])), must(strconv.Atoi(row[3]))
		config := configOf(k, e, qm)
		config.RV = must(strconv.Atoi(row[4]))
		got := make([]byte, e)
		check(must(nr.New(config)).CodedBits(got, bitsOf(row[5], k)))
		if !bytes.Equal(got, bitsOf(row[6], e)) {
			t.Errorf("%v differs", row[:5])
		}
	}
}

// The formula is that of TS 38.211, section 5.1.5, times √2.
func TestSamplesFollowTheStandardsMapping(t *testing.T) {
	l := newLink(nr.Config{MessageBits: 300, Rate: 1.5, QAM: 64}, decoder.Config{})
	l.send(0)
	coded := make([]byte, 3*len(l.y))
	check(l.CodedBits(coded, l.sent))
	for i, y := range l.y {
		sign := func(n int) float64 { return 1 - 2*float64(coded[i/2*6+i%2+n]) }
		if want := sign(0) * (4 - sign(2)*(2-sign(4))) / math.Sqrt(21); math.Abs(float64(y)-want) > 1e-6 {
			t.Fatalf("sample %d is %v, want %v", i, y, want)
		}
	}
}

type link struct {
	*nr.Code
	receiver  *nr.Decoder
	source    *rand.Rand
	sent, got []byte
	y         []float32
}

func newLink(config nr.Config, receiver decoder.Config) *link {
	code := must(nr.New(config))
	return &link{
		code,
		must(code.NewDecoder(receiver)),
		rand.New(rand.NewPCG(1, 2)),
		make([]byte, code.MessageBits()),
		make([]byte, code.MessageBits()),
		make([]float32, slices.Max(code.RoundEnds())),
	}
}

func (l *link) send(noise float64) []float32 {
	for i := range l.sent {
		l.sent[i] = byte(l.source.UintN(2))
	}
	check(l.EncodeBits(l.y, l.sent))
	for i := range l.y {
		l.y[i] += float32(math.Sqrt(noise) * l.source.NormFloat64())
	}
	return l.y
}

func (l *link) right() bool {
	l.receiver.Bits(l.got)
	return bytes.Equal(l.got, l.sent)
}

// The lengths reach every lifting size from 7 on, and several code blocks of both graphs.
func TestEveryLengthComesBack(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		source := rand.New(rand.NewPCG(3, 4))
		for k := 40.0; k < 30_000; k *= 1.045 {
			config := nr.Config{MessageBits: int(k), Rate: 0.1 + 2.9*source.Float64(), CRC: 8 * source.IntN(4)}
			if k < 200 {
				config.Rate, config.CRC = min(config.Rate, 2), 0
			}
			for _, rule := range []decoder.Algorithm{0, decoder.MinSum} {
				l := newLink(config, decoder.Config{Algorithm: rule})
				for _, noise := range []float64{0, capacity.ShannonSNR(config.Rate).NoiseVariance() / 8} {
					result := must(l.receiver.Decode(t.Context(), l.send(noise), noise))
					if result.Stop != decoder.Converged || !l.right() {
						t.Errorf("%+v (%v) by %v at the noise %v: %+v", config, l.Code, rule, noise, result)
					}
				}
			}
		}
	})
}

// By section 5.2.2, 20,000 bits and 24 of CRC make three blocks of 6,699, with Z = 320.
func TestSegmentationFollowsTheStandard(t *testing.T) {
	for config, want := range map[nr.Config]string{
		{
			MessageBits: 20_000, Rate: 1, CRC: 24,
		}: "base graph 1, Z = 320, code blocks 3, redundancy versions [0]",
		{MessageBits: 8424, Rate: 1, CRC: 24}: "base graph 1, Z = 384, code blocks 1, redundancy versions [0]",
		{MessageBits: 8432, Rate: 1, CRC: 24}: "base graph 1, Z = 208, code blocks 2, redundancy versions [0]",
		{
			MessageBits: 4000, Rate: 0.2, CRC: 24,
		}: "base graph 2, Z = 208, code blocks 2, redundancy versions [0]",
		{
			MessageBits: 3824, Rate: 0.5, CRC: 16,
		}: "base graph 2, Z = 384, code blocks 1, redundancy versions [0]",
		{
			MessageBits: 8448, Rate: 0.85, QAM: 4, Increments: codec.Increments{1, 1},
		}: "base graph 1, Z = 384, code blocks 1, redundancy versions [0 2 1]",
	} {
		if got := must(nr.New(config)).String(); got != want {
			t.Errorf("%+v: %s", config, got)
		}
	}
}

// The parity of the last code block is read only on demand.
func TestExtrinsicPredictsEverySampleOfEachBlock(t *testing.T) {
	for _, rule := range []decoder.Algorithm{0, decoder.MinSum} {
		l := newLink(nr.Config{MessageBits: 9000, Rate: 1}, decoder.Config{Algorithm: rule})
		clean := slices.Clone(l.send(0))
		must(l.receiver.Decode(t.Context(), l.y, 0.1))
		mean, variance := make([]float32, len(clean)), make([]float32, len(clean))
		l.receiver.Extrinsic(mean, variance)
		var missed float64
		for i, x := range clean {
			missed += math.Pow(float64(mean[i]-x), 2) / float64(len(clean))
		}
		if !(missed < 0.1) { // a sample that is not predicted misses by 1 on average
			t.Errorf("%v: the mean squared error is %.3f", rule, missed)
		}
	}
}

func TestNothingReceivedIsNotConverged(t *testing.T) {
	l := newLink(nr.Config{MessageBits: 500, Rate: 1}, decoder.Config{})
	lost := slices.Repeat([]float32{float32(math.Inf(1))}, len(l.y))
	if must(l.receiver.DecodeVariances(t.Context(), l.y, lost)).Stop == decoder.Converged {
		t.Error("an erased frame converged")
	}
	if must(l.receiver.Decode(t.Context(), l.y, 0.1)).Stop == decoder.Converged {
		t.Error("silence converged")
	}
}

// Each published point near FER 0.1 is met within 3.5 standard deviations of the two counts.
func TestFloodingLandsOnThePublishedCurves(t *testing.T) {
	testkit.Slow(t)
	checked := 0
	for _, row := range records("nr-curves.csv") {
		number := func(i int) float64 { return must(strconv.ParseFloat(row[i], 64)) }
		fer := number(6) / number(7)
		if fer < 0.03 || fer > 0.4 {
			continue
		}
		config := configOf(int(number(0)), int(number(1)), int(number(2)))
		receiver := textbook
		receiver.Schedule, receiver.MaxIterations = decoder.Flooding, int(number(4))
		l := newLink(config, receiver)
		noise, frames, lost := channel.FromEbN0dB(number(5), config.Rate).NoiseVariance(), math.Round(60/fer), 0.0
		for range int(frames) {
			must(l.receiver.Decode(t.Context(), l.send(noise), noise))
			if !l.right() {
				lost++
			}
		}
		deviation := math.Sqrt(fer * (1 - fer) * (1/frames + 1/number(7)))
		if math.Abs(lost/frames-fer) > 3.5*deviation {
			t.Errorf("%v: FER %v, published %v", row[:6], lost/frames, fer)
		}
		checked++
	}
	if checked < 8 {
		t.Errorf("only %d points", checked)
	}
}

// Fixed point leaves no room for rounding, so a frame that fails has the same LLRs on every kernel.
// The lifting sizes are 7, 26 and 320.
func TestMinSumIsAlikeOnEveryKernel(t *testing.T) {
	for _, bits := range []int{40, 200, 6720} {
		var want []float32
		kerneltest.Each(t, func(t *testing.T) {
			l := newLink(
				nr.Config{MessageBits: bits, Rate: 0.5},
				decoder.Config{Algorithm: decoder.MinSum, Effort: decoder.Quick},
			)
			for i := range l.y { // whole powers of two as odds, which every kernel demaps alike
				l.y[i] = float32(l.source.IntN(7)-3) * math.Ln2 / 2
			}
			result := must(l.receiver.Decode(t.Context(), l.y, 1))
			got := make([]float32, bits)
			l.receiver.LLRs(got)
			if want == nil {
				want = got
			}
			if result.Stop == decoder.Converged || !slices.Equal(got, want) {
				t.Errorf("%d bits: %v, or the LLRs differ from the first kernel's", bits, result.Stop)
			}
		})
	}
}

// Offset min-sum is known to lose some tenths of a decibel. With 0.4 dB more it must lose fewer of 200
// frames than sum-product, and more without.
func TestMinSumIsALittleBehindSumProduct(t *testing.T) {
	lost := func(rule decoder.Algorithm, ebN0dB float64) (count int) {
		l := newLink(
			nr.Config{MessageBits: 2000, Rate: 0.5},
			decoder.Config{Algorithm: rule, MaxIterations: 20, Effort: decoder.Quick},
		)
		noise := channel.FromEbN0dB(ebN0dB, 0.5).NoiseVariance()
		for range 200 {
			must(l.receiver.Decode(t.Context(), l.send(noise), noise))
			if !l.right() {
				count++
			}
		}
		return count
	}
	exact, same, later := lost(0, 0.8), lost(decoder.MinSum, 0.8), lost(decoder.MinSum, 1.2)
	if !(later < exact && exact < same) {
		t.Errorf("sum-product lost %d frames; min-sum lost %d, and %d with 0.4 dB more", exact, same, later)
	}
}

func BenchmarkDecode(b *testing.B) {
	rules := []struct {
		name string
		rule decoder.Algorithm
	}{{"sum-product", 0}, {"min-sum", decoder.MinSum}}
	kerneltest.Each(b, func(b *testing.B) {
		for _, config := range []nr.Config{{MessageBits: 8448, Rate: 1.0 / 3}, {MessageBits: 6720, Rate: 1.6}} {
			for _, r := range rules {
				b.Run(fmt.Sprint(config.MessageBits, "-", r.name), func(b *testing.B) {
					receiver := textbook
					receiver.Algorithm, receiver.MaxIterations = r.rule, 10
					l := newLink(config, receiver)
					noise := capacity.ShannonSNR(config.Rate).NoiseVariance()
					y := l.send(noise) // hopeless, so that all ten iterations run
					for b.Loop() {
						must(l.receiver.Decode(b.Context(), y, noise))
					}
				})
			}
		}
	})
}
