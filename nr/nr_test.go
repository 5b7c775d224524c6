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
			l := newLink(config, decoder.Config{})
			for _, noise := range []float64{0, capacity.ShannonSNR(config.Rate).NoiseVariance() / 8} {
				if result := must(
					l.receiver.Decode(t.Context(), l.send(noise), noise),
				); result.Stop != decoder.Converged ||
					!l.right() {
					t.Errorf("%+v (%v) at the noise %v: %+v", config, l.Code, noise, result)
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
		l := newLink(config, decoder.Config{Schedule: decoder.Flooding, MaxIterations: int(number(4))})
		noise, frames, lost := channel.FromEbN0dB(number(5), config.Rate).NoiseVariance(), math.Round(60/fer), 0.0
		for range int(frames) {
			must(l.receiver.Decode(t.Context(), l.send(noise), noise))
			if !l.right() {
				lost++
			}
		}
		if deviation := math.Sqrt(fer * (1 - fer) * (1/frames + 1/number(7))); math.Abs(
			lost/frames-fer,
		) > 3.5*deviation {
			t.Errorf("%v: FER %v, published %v", row[:6], lost/frames, fer)
		}
		checked++
	}
	if checked < 8 {
		t.Errorf("only %d points", checked)
	}
}

func BenchmarkDecode(b *testing.B) {
	kerneltest.Each(b, func(b *testing.B) {
		for _, config := range []nr.Config{{MessageBits: 8448, Rate: 1.0 / 3}, {MessageBits: 6720, Rate: 1.6}} {
			b.Run(fmt.Sprint(config.MessageBits), func(b *testing.B) {
				l := newLink(config, decoder.Config{MaxIterations: 10})
				noise := capacity.ShannonSNR(config.Rate).NoiseVariance()
				y := l.send(noise) // hopeless, so that all ten iterations run
				for b.Loop() {
					must(l.receiver.Decode(b.Context(), y, noise))
				}
			})
		}
	})
}
