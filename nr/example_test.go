package nr_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/nr"
)

// The link of package codec's example, with the first line changed and a decibel more.
func Example() {
	code, err := nr.New(nr.Config{MessageBits: 6720, Rate: 1.6})
	if err != nil {
		log.Fatal(err)
	}
	message, samples := make([]byte, code.MessageBytes()), make([]float32, code.ChannelUses())
	rand.NewChaCha8([32]byte{}).Read(message) // nothing scrambles the bits
	copy(message, "hello, channel")
	if err := code.EncodeBytes(samples, message); err != nil {
		log.Fatal(err)
	}

	noise := channel.FromEbN0dB(6.5, code.Rate()).NoiseVariance()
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
	receiver.Bytes(message)
	fmt.Printf("%s: %s\n", result.Stop, message[:14])
	// Output: converged: hello, channel
}
