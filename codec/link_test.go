package codec_test

import (
	"bytes"
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
)

// transmit returns a random message, and all rounds of it after noise.
func transmit(code *codec.Code, snrDB float64, source *rand.Rand) (message []byte, samples []float32, noise float64) {
	message, samples = make([]byte, code.MessageBytes()), make([]float32, slices.Max(code.RoundEnds()))
	for i := range message {
		message[i] = byte(source.Uint32())
	}
	check(code.EncodeBytes(samples, message))
	noise = math.Pow(10, -snrDB/10)
	for i := range samples {
		samples[i] += float32(math.Sqrt(noise) * source.NormFloat64())
	}
	return message, samples, noise
}

func holds(d *codec.Decoder, message []byte) bool {
	got := make([]byte, len(message))
	d.Bytes(got)
	return bytes.Equal(got, message)
}

func TestTheFirstRoundIsThePlainCodeword(t *testing.T) {
	plain := must(codec.New(codec.Config{MessageBits: 800, Rate: 1.6}))
	grown := must(codec.New(codec.Config{MessageBits: 800, Rate: 1.6, Increments: codec.Increments{0.3, 1}}))
	_, want, _ := transmit(plain, math.Inf(1), rand.New(rand.NewPCG(1, 1)))
	_, got, _ := transmit(grown, math.Inf(1), rand.New(rand.NewPCG(1, 1)))
	if !slices.Equal(grown.RoundEnds(), []int{500, 650, 1150}) || !slices.Equal(got[:500], want) {
		t.Errorf("the rounds end at %v, and the first is not the plain codeword", grown.RoundEnds())
	}
}

// At 7.5 dB the capacity is 1.36 bit: below the first round's rate, and 2 dB above that of two rounds.
func TestIncrementsRescueAFrameEvenIfOneIsLost(t *testing.T) {
	code := must(codec.New(codec.Config{MessageBits: 2000, Rate: 1.6, Increments: codec.Increments{0.6, 0.6, 0.6}}))
	d := must(code.NewDecoder(decoder.Config{}))
	ends := append([]int{0}, code.RoundEnds()...)
	source := rand.New(rand.NewPCG(2, 2))
	for _, rounds := range [][]int{{1, 2}, {1, 3, 4}} {
		message, samples, noise := transmit(code, 7.5, source)
		var result decoder.Result
		for _, round := range rounds {
			part := samples[ends[round-1]:ends[round]]
			result = must(d.DecodeRound(t.Context(), round, part, slices.Repeat([]float32{float32(noise)}, len(part))))
			if round == 1 && result.Stop == decoder.Converged {
				t.Error("a round above capacity converged")
			}
		}
		if result.Stop != decoder.Converged || !holds(d, message) {
			t.Errorf("the rounds %v gave %v", rounds, result.Stop)
		}
	}
}

// The columns of this code have weight 2, so it has many light codewords.
func TestACRCCatchesWrongCodewords(t *testing.T) {
	undetected := func(bits int) (count int) {
		code := must(
			codec.New(
				codec.Config{MessageBits: 64, Rate: 1, SectionSize: 1, PSK: 2, CRC: bits, Outer: ensemble("rate=0.8")},
			),
		)
		d, source := must(code.NewDecoder(decoder.Config{})), rand.New(rand.NewPCG(3, 3))
		for range 500 {
			message, samples, noise := transmit(code, 7.5, source)
			if must(d.Decode(t.Context(), samples, noise)).Stop == decoder.Converged && !holds(d, message) {
				count++
			}
		}
		return count
	}
	if without, with := undetected(0), undetected(24); without < 3 || with > 0 {
		t.Errorf("%d undetected errors without a CRC, and %d with one", without, with)
	}
}

func TestFrontEndsKeepTheirLimitsAndDecode(t *testing.T) {
	for name, config := range map[string]codec.Config{
		"peak":          {PeakDB: 4},
		"converter":     {ADCBits: 3},
		"both":          {PeakDB: 5, ADCBits: 4},
		"unmixed":       {Transform: coupling.Identity},
		"unmixed signs": {Transform: coupling.Identity, ADCBits: 1, Rate: 0.5},
	} {
		config.MessageBits, config.Rate = 2000, cmp.Or(config.Rate, 1.2)
		code, source := must(codec.New(config)), rand.New(rand.NewPCG(4, 4))
		_, clean, _ := transmit(code, math.Inf(1), source)
		power, peak := 0.0, 0.0
		for _, x := range clean {
			power, peak = power+float64(x*x)/float64(len(clean)), max(peak, float64(x*x))
		}
		// The power of one frame has a deviation of at most 0.035.
		if math.Abs(power-1) > 0.12 || config.PeakDB > 0 && 10*math.Log10(peak) > config.PeakDB {
			t.Errorf("%s: the power is %.3f and the peak %.3f", name, power, peak)
		}
		d := must(code.NewDecoder(decoder.Config{}))
		for _, snrDB := range []float64{11, 60} {
			message, samples, noise := transmit(code, snrDB, source)
			if config.ADCBits > 0 {
				check(channel.Quantise(samples, slices.Repeat([]float32{float32(noise)}, len(samples)), config.ADCBits))
			}
			if result := must(d.Decode(t.Context(), samples, noise)); result.Stop != decoder.Converged ||
				!holds(d, message) {
				t.Errorf("%s at %v dB: %v", name, snrDB, result.Stop)
			}
		}
	}
}
