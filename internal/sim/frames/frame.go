package frames

import (
	"context"
	"math/bits"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/random"
)

// Outcome is what one frame gave.
type Outcome struct {
	SectionErrors, BitErrors int
	Power                    float64
	decoder.Result
}

// transceiver sends frames through the link, for one thread.
type transceiver struct {
	Case
	key           uint64
	code          *codec.Code
	decoder       *codec.Decoder
	awgn          *channel.AWGN
	sent, decoded []uint32
	samples       []float32
}

func newTransceiver(c Case, code *codec.Code, config decoder.Config) (*transceiver, error) {
	t := &transceiver{Case: c, key: c.key(), code: code,
		sent: make([]uint32, c.Sections), decoded: make([]uint32, c.Sections), samples: kernel.Floats(c.ChannelUses)}
	var err error
	if t.decoder, err = code.NewDecoder(config); err != nil {
		return nil, err
	}
	t.awgn, err = channel.NewAWGN(c.SNR.NoiseVariance(), 0)
	return t, err
}

// frame depends only on the case and the index.
func (t *transceiver) frame(ctx context.Context, index uint64) (outcome Outcome, err error) {
	if outcome.Power, err = t.transmit(index); err != nil {
		return outcome, err
	}
	if t.EstimateNoise {
		outcome.Result, err = t.decoder.DecodeBlind(ctx, t.samples)
	} else {
		outcome.Result, err = t.decoder.Decode(ctx, t.samples, t.SNR.NoiseVariance())
	}
	if err != nil {
		return outcome, err
	}
	t.decoder.Symbols(t.decoded)
	for l, symbol := range t.sent {
		wrong := bits.OnesCount32(symbol ^ t.decoded[l])
		outcome.BitErrors += wrong
		outcome.SectionErrors += min(wrong, 1)
	}
	return outcome, nil
}

// transmit fills t.sent and t.samples, and returns the codeword's power.
func (t *transceiver) transmit(index uint64) (float64, error) {
	if t.FreshCodebook {
		t.code = t.code.WithSeed(random.Key(t.key, uint64(random.Codebook), index))
		if err := t.decoder.SetCode(t.code); err != nil {
			return 0, err
		}
	}
	message, shift := random.New(t.key, random.Message, index), 64-t.code.SymbolBits()
	for l := range t.sent {
		t.sent[l] = uint32(message.Uint64() >> shift)
	}
	if err := t.code.EncodeSymbols(t.samples, t.sent); err != nil {
		return 0, err
	}
	power := kernel.Energy(t.samples) / float64(len(t.samples))
	t.awgn.Seed(random.Key(t.key, uint64(random.Noise), index))
	t.awgn.AddNoise(t.samples)
	return power, nil
}
