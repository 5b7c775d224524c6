package codec_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
)

// A whole link with a tuned code: bytes in, samples through noise, and bytes out.
func Example() {
	code, err := codec.New(codec.Config{MessageBits: 6720, Rate: 1.6})
	if err != nil {
		log.Fatal(err)
	}
	message, samples := make([]byte, code.MessageBytes()), make([]float32, code.ChannelUses())
	copy(message, "hello, channel")
	if err := code.EncodeBytes(samples, message); err != nil {
		log.Fatal(err)
	}

	noise := channel.FromEbN0dB(5.5, code.Rate()).NoiseVariance()
	awgn, err := channel.NewAWGN(noise, 1)
	if err != nil {
		log.Fatal(err)
	}
	awgn.AddNoise(samples)

	receiver, err := code.NewDecoder(decoder.Config{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := receiver.Decode(context.Background(), samples, noise)
	if err != nil {
		log.Fatal(err)
	}
	received := make([]byte, code.MessageBytes())
	receiver.Bytes(received)
	fmt.Printf("%s: %s\n", result.Stop, received[:14])
	// Output: converged: hello, channel
}

// A channel of your own: here the noise is uniform, and its variance is not told.
func ExampleDecoder_DecodeBlind() {
	code, err := codec.New(codec.Config{Sections: 512, SectionSize: 32, Rate: 1, Complex: true, PSK: 4})
	if err != nil {
		log.Fatal(err)
	}
	sent, samples := make([]uint32, code.Sections()), make([]float32, code.ChannelUses())
	copy(sent, []uint32{3, 14, 127})
	if err := code.EncodeSymbols(samples, sent); err != nil {
		log.Fatal(err)
	}

	source := rand.New(rand.NewPCG(1, 2))
	for i := range samples {
		samples[i] += source.Float32() - 0.5 // variance 1/12
	}

	receiver, err := code.NewDecoder(decoder.Config{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := receiver.DecodeBlind(context.Background(), samples)
	if err != nil {
		log.Fatal(err)
	}
	received := make([]uint32, code.Sections())
	receiver.Symbols(received)
	fmt.Printf("%v, noise variance 1/%.0f\n", received[:4], 1/result.NoiseVariance)
	// Output: [3 14 127 0], noise variance 1/12
}

// LLRs for an outer code: each bit is sent five times, in sections far apart, over
// a channel too noisy for the inner code alone. The outer decoder adds their LLRs.
func ExampleDecoder_LLRs() {
	const copies, length = 5, 400
	code, err := codec.New(codec.Config{Sections: copies * length / 2, SectionSize: 4, Rate: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	bits, samples := make([]byte, code.MessageBits()), make([]float32, code.ChannelUses())
	for i := range bits {
		bits[i] = byte(i % length % 3 % 2)
	}
	if err := code.EncodeBits(samples, bits); err != nil {
		log.Fatal(err)
	}
	awgn, err := channel.NewAWGN(0.45, 1)
	if err != nil {
		log.Fatal(err)
	}
	awgn.AddNoise(samples)

	receiver, err := code.NewDecoder(decoder.Config{})
	if err != nil {
		log.Fatal(err)
	}
	_, err = receiver.Decode(context.Background(), samples, 0.45)
	if err != nil {
		log.Fatal(err)
	}
	llrs := make([]float32, code.MessageBits())
	receiver.LLRs(llrs)

	sums := make([]float32, length)
	for i, llr := range llrs {
		sums[i%length] += llr
	}
	anyWrong := func(llrs []float32) (wrong bool) {
		for i, llr := range llrs {
			wrong = wrong || (llr < 0) != (bits[i] == 1)
		}
		return wrong
	}
	fmt.Println("errors before the outer decoder:", anyWrong(llrs), "and after it:", anyWrong(sums))
	// Output: errors before the outer decoder: true and after it: false
}

// An OFDM receiver divides each subcarrier by its gain, and so knows the noise that is left there.
func ExampleDecoder_DecodeVariances() {
	code, err := codec.New(codec.Config{MessageBits: 2000, Rate: 1, TunedFor: "rayleigh", Complex: true})
	if err != nil {
		log.Fatal(err)
	}
	message, samples := bytes.Repeat([]byte("OFDM!"), 50), make([]float32, code.ChannelUses())
	if err := code.EncodeBytes(samples, message); err != nil {
		log.Fatal(err)
	}

	noise := channel.FromDB(11).NoiseVariance()
	variances := make([]float32, len(samples))
	source := rand.New(rand.NewPCG(1, 2))
	for i := 0; i < len(samples); i += 2 {
		// Two paths of equal strength cut deep notches into the 64 subcarriers.
		gain := (1 + cmplx.Rect(1, -2*math.Pi*3*float64(i/2%64)/64)) / math.Sqrt2
		sent := complex(float64(samples[i]), float64(samples[i+1]))
		added := complex(math.Sqrt(noise), 0) * complex(source.NormFloat64(), source.NormFloat64())
		equalised := (gain*sent + added) / gain
		samples[i], samples[i+1] = float32(real(equalised)), float32(imag(equalised))
		variances[i] = float32(noise / math.Pow(cmplx.Abs(gain), 2))
		variances[i+1] = variances[i]
	}

	receiver, err := code.NewDecoder(decoder.Config{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := receiver.DecodeVariances(context.Background(), samples, variances)
	if err != nil {
		log.Fatal(err)
	}
	receiver.Bytes(message)
	fmt.Println(result.Stop, string(message[:10]))
	// Output: converged OFDM!OFDM!
}
