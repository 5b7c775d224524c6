package codec_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
)

// Two layers reach one antenna, which sees only their weighted sum. The code separates them.
func ExampleDecoder_DecodeChannel() {
	code, err := codec.New(codec.Config{MessageBits: 1000, Rate: 0.5, Complex: true, TunedFor: "mimo"})
	if err != nil {
		log.Fatal(err)
	}
	message, x := bytes.Repeat([]byte("sparc"), 25), make([]float32, code.ChannelUses())
	if err := code.EncodeBytes(x, message); err != nil {
		log.Fatal(err)
	}
	frame := decoder.Reception{Layers: 2, Antennas: 1, Matrices: []complex64{0.8, 0.6i}}
	for i := 0; i < len(x); i += 4 {
		frame.Vectors = append(frame.Vectors, 0.8*complex(x[i], x[i+1])+0.6i*complex(x[i+2], x[i+3]))
	}
	receiver, err := code.NewDecoder(decoder.Config{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := receiver.DecodeChannel(context.Background(), frame)
	received := make([]byte, code.MessageBytes())
	receiver.Bytes(received)
	fmt.Println(result.Stop == decoder.Converged, bytes.Equal(received, message), err)
	// Output: true true <nil>
}
