package codec_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A whole link: bytes in, samples through noise, and bytes out.
func Example() {
	code, err := codec.New(codec.Config{Sections: 1024, SectionSize: 256, Rate: 1.4, Design: coupling.Band{Omega: 4, Lambda: 16}})
	check(err)
	message, samples := make([]byte, code.MessageBytes()), make([]float32, code.ChannelUses())
	copy(message, "hello, channel")
	check(code.EncodeBytes(samples, message))

	noise := channel.SNR(15).NoiseVariance()
	awgn, err := channel.NewAWGN(noise, 1)
	check(err)
	awgn.AddNoise(samples)

	receiver, err := code.NewDecoder(decoder.Config{})
	check(err)
	result, err := receiver.Decode(context.Background(), samples, noise)
	check(err)
	received := make([]byte, code.MessageBytes())
	receiver.Bytes(received)
	fmt.Printf("%s: %s\n", result.Stop, received[:14])
	// Output: converged: hello, channel
}
