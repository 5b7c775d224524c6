package codec_test

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/testkit"
)

// lostFrames sends the same frames at any effort.
func lostFrames(t *testing.T, config codec.Config, effort decoder.Effort, ebN0dB float64, frames int) (lost int) {
	code := must(codec.New(config))
	receiver := must(code.NewDecoder(decoder.Config{Effort: effort}))
	noise := channel.FromEbN0dB(ebN0dB, config.Rate).NoiseVariance()
	awgn := must(channel.NewAWGN(noise, 1))
	sent, got := make([]byte, code.MessageBytes()), make([]byte, code.MessageBytes())
	samples := make([]float32, code.ChannelUses())
	for frame := range frames {
		binary.BigEndian.PutUint32(sent, uint32(frame))
		check(code.EncodeBytes(samples, sent))
		awgn.AddNoise(samples)
		must(receiver.Decode(t.Context(), samples, noise))
		receiver.Bytes(got)
		if !bytes.Equal(got, sent) {
			lost++
		}
	}
	return lost
}

// Message passing alone loses about 120 of these frames, and the search leaves about 17. A quarter is three
// standard deviations above that.
func TestListsAndRestartsSaveMostFailedShortFrames(t *testing.T) {
	testkit.Slow(t)
	config := codec.Config{MessageBits: 256, Rate: 0.5, Table: 2}
	alone := lostFrames(t, config, decoder.Quick, 1.9, 6000)
	searched := lostFrames(t, config, decoder.Normal, 1.9, 6000)
	if 4*searched > alone {
		t.Errorf("%d frames are lost with the search, and %d without", searched, alone)
	}
}

// The nearest codeword is wrong in about 1e-4 of these frames. A decoder that stops as soon as the
// checks hold loses 9e-4, or 27 of them; 12 has a chance below 1e-2 at either rate.
func TestAShortFrameDoesNotStopOnTheFirstCodeword(t *testing.T) {
	testkit.Slow(t)
	if lost := lostFrames(t, codec.Config{MessageBits: 128, Rate: 1, Seed: 1}, decoder.Normal, 6, 30_000); lost >= 12 {
		t.Errorf("%d of 30,000 frames are lost", lost)
	}
}
