package access_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sparcsim/sparc/access"
	"github.com/sparcsim/sparc/channel"
)

// Three users of a code for up to ten send their numbers.
func Example() {
	const bits, uses = 64, 4000
	code, err := access.New(access.Config{MessageBits: bits, ChannelUses: uses, Users: 10})
	if err != nil {
		log.Fatal(err)
	}
	samples := make([]float32, uses)
	for user := range 3 {
		message := make([]byte, bits)
		message[user] = 1
		if err := code.Add(samples, message); err != nil {
			log.Fatal(err)
		}
	}
	noise := channel.FromEbN0dB(4, float64(bits)/uses).NoiseVariance()
	awgn, err := channel.NewAWGN(noise, 1)
	if err != nil {
		log.Fatal(err)
	}
	awgn.AddNoise(samples)

	receiver, err := code.NewDecoder()
	if err != nil {
		log.Fatal(err)
	}
	list, err := receiver.Decode(context.Background(), samples, noise, 10)
	if err != nil {
		log.Fatal(err)
	}
	for _, message := range list {
		fmt.Printf("%v %.2f\n", message.Bits[:4], message.Confidence)
	}
	// Unordered output:
	// [1 0 0 0] 1.00
	// [0 1 0 0] 1.00
	// [0 0 1 0] 1.00
}
