package frames

import (
	"context"
	"math/bits"
	"slices"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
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
	key                uint64
	code               *codec.Code
	decoder            *codec.Decoder
	link               *channel.Link
	sent, decoded      []uint32
	samples, variances []float32
}

func newTransceiver(c Case, code *codec.Code, config decoder.Config) (*transceiver, error) {
	t := &transceiver{Case: c, key: c.key(), code: code,
		sent: make([]uint32, code.Sections()), decoded: make([]uint32, code.Sections()), samples: kernel.Floats(c.ChannelUses), variances: kernel.Floats(c.ChannelUses)}
	var err error
	if t.decoder, err = code.NewDecoder(config); err != nil {
		return nil, err
	}
	t.link, err = channel.NewLink(c.Channel, c.SNR.NoiseVariance(), c.Complex, 0)
	return t, err
}

// frame depends only on the case and the index.
func (t *transceiver) frame(ctx context.Context, index uint64) (outcome Outcome, err error) {
	if outcome.Power, err = t.transmit(index); err != nil {
		return outcome, err
	}
	if !t.Channel.IsAWGN() {
		outcome.Result, err = t.decoder.DecodeVariances(ctx, t.samples, t.variances)
	} else if t.EstimateNoise {
		outcome.Result, err = t.decoder.DecodeBlind(ctx, t.samples)
	} else {
		outcome.Result, err = t.decoder.Decode(ctx, t.samples, t.SNR.NoiseVariance())
	}
	if err != nil {
		return outcome, err
	}
	t.decoder.Symbols(t.decoded)
	if t.dropSpareBits(t.decoded); slices.Equal(t.sent, t.decoded) {
		return outcome, nil
	}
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
	t.drawMessage(index)
	if err := t.code.EncodeSymbols(t.samples, t.sent); err != nil {
		return 0, err
	}
	power := kernel.Energy(t.samples) / float64(len(t.samples))
	t.link.Seed(random.Key(t.key, uint64(random.Noise), index))
	t.link.Transmit(t.samples, t.variances)
	return power, nil
}

// drawMessage takes a word for each symbol of a plain SPARC, as result files of version 1 did.
// Other codes have many short symbols, and share a word among them.
func (t *transceiver) drawMessage(index uint64) {
	message, width, each := random.New(t.key, random.Message, index), t.code.SymbolBits(), 1
	if !t.IsPlain() {
		each = 64 / width
	}
	for start := 0; start < len(t.sent); start += each {
		word, symbols := message.Uint64(), t.sent[start:min(start+each, len(t.sent))]
		for l := range symbols {
			symbols[l], word = uint32(word>>((64-width)&63)), word<<(width&63)
		}
	}
	t.dropSpareBits(t.sent)
}

func (t *transceiver) dropSpareBits(symbols []uint32) {
	symbols[len(symbols)-1] &^= 1<<(len(symbols)*t.code.SymbolBits()-t.code.MessageBits()) - 1
}
