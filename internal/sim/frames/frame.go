package frames

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/radio"
)

// Outcome is what one frame gave.
type Outcome struct {
	SectionErrors, BitErrors int
	Power                    float64
	// Resent counts the samples of the increments, until the receiver was content or the rounds ran out.
	Resent int
	decoder.Result
}

// transceiver sends frames through any link, for one thread: encode, channel, decode, count.
type transceiver struct {
	Case
	key     uint64
	code    link.Code
	decoder link.Decoder
	// A frame takes one of the two channels.
	channel            *channel.Link
	radio              *radio.Link
	sent, decoded      []uint32
	samples, variances []float32
}

func newTransceiver(c Case, code link.Code, config decoder.Config) (t *transceiver, err error) {
	t = &transceiver{Case: c, key: c.key(), code: code}
	t.sent, t.decoded = make([]uint32, code.Sections()), make([]uint32, code.Sections())
	t.samples, t.variances = kernel.Floats(c.ChannelUses), kernel.Floats(c.ChannelUses)
	t.decoder, err = code.NewDecoder(config)
	if err != nil {
		return nil, err
	}
	if c.Channel.HasMatrices() {
		t.radio, err = radio.NewLink(c.Channel, c.SNR.NoiseVariance())
		return t, err
	}
	t.channel, err = channel.NewLink(c.Channel.Profile, c.SNR.NoiseVariance(), c.Complex, 0)
	return t, err
}

// frame depends only on the case and the index.
func (t *transceiver) frame(ctx context.Context, index uint64) (Outcome, error) {
	if err := t.encode(index); err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Power: kernel.Energy(t.samples) / float64(len(t.samples))}
	if seed := random.Key(t.key, uint64(random.Noise), index); t.radio != nil {
		t.radio.Seed(seed, index)
	} else {
		t.channel.Seed(seed)
	}
	start := 0
	for _, end := range t.Ends[:t.Rounds()] {
		result, err := t.send(ctx, start, end)
		if err != nil {
			return outcome, err
		}
		start, outcome.Resent = end, end-t.Ends[0]
		result.Iterations += outcome.Iterations
		outcome.Result = result
		if result.Stop == decoder.Converged {
			break
		}
	}
	outcome.SectionErrors, outcome.BitErrors = t.countErrors()
	return outcome, nil
}

// send passes the samples of one round through the channel, and decodes all that have come.
func (t *transceiver) send(ctx context.Context, start, end int) (decoder.Result, error) {
	if t.radio != nil {
		return t.decoder.DecodeChannel(ctx, t.radio.Transmit(t.samples[:end]))
	}
	samples, variances := t.samples[start:end], t.variances[start:end]
	t.channel.Transmit(samples, variances)
	err := channel.QuantiseAtGain(samples, variances, t.ADCBits, t.ConverterGain())
	if err != nil || end < t.ChannelUses && t.beyondCapacity(end) {
		return decoder.Result{Stop: decoder.Stalled}, err
	}
	return t.decode(ctx, end)
}

func (t *transceiver) encode(index uint64) (err error) {
	if reseeder, can := t.decoder.(link.Reseeder); can && t.FreshCodebook {
		t.code, err = reseeder.Reseed(random.Key(t.key, uint64(random.Codebook), index))
		if err != nil {
			return err
		}
	}
	t.drawMessage(index)
	return t.code.EncodeSymbols(t.samples, t.sent)
}

// beyondCapacity reports that the first samples carry five standard deviations less information
// than the message has. A receiver would not try to decode them.
func (t *transceiver) beyondCapacity(samples int) bool {
	nats, variance := 0.0, 0.0
	for _, noise := range t.variances[:samples] {
		share := 1 / (1 + float64(noise)) // of the signal in the received power
		nats -= math.Log1p(-share) / 2
		variance += share * (2 - share) / 2
	}
	return nats+5*math.Sqrt(variance) < math.Ln2*float64(t.MessageBits())
}

func (t *transceiver) decode(ctx context.Context, samples int) (decoder.Result, error) {
	switch {
	case !t.Channel.IsAWGN():
		return t.decoder.DecodeVariances(ctx, t.samples[:samples], t.variances[:samples])
	case t.EstimateNoise:
		return t.decoder.DecodeBlind(ctx, t.samples[:samples])
	}
	return t.decoder.Decode(ctx, t.samples[:samples], t.SNR.NoiseVariance())
}

func (t *transceiver) countErrors() (symbolErrors, bitErrors int) {
	t.decoder.Symbols(t.decoded)
	t.dropSpareBits(t.decoded)
	if slices.Equal(t.sent, t.decoded) {
		return 0, 0
	}
	for l, symbol := range t.sent {
		wrong := bits.OnesCount32(symbol ^ t.decoded[l])
		bitErrors += wrong
		symbolErrors += min(wrong, 1)
	}
	return symbolErrors, bitErrors
}

// drawMessage takes a word for each symbol of a plain SPARC, as result files of version 1 did.
// Other codes have many short symbols, and share a word among them.
func (t *transceiver) drawMessage(index uint64) {
	message := random.New(t.key, random.Message, index)
	width, each := t.code.SymbolBits(), 1
	if !t.IsPlain() {
		each = 64 / width
	}
	for start := 0; start < len(t.sent); start += each {
		word, symbols := message.Uint64(), t.sent[start:min(start+each, len(t.sent))]
		for l := range symbols {
			symbols[l] = uint32(word >> ((64 - width) & 63))
			word <<= width & 63
		}
	}
	t.dropSpareBits(t.sent)
}

func (t *transceiver) dropSpareBits(symbols []uint32) {
	symbols[len(symbols)-1] &^= 1<<(len(symbols)*t.code.SymbolBits()-t.code.MessageBits()) - 1
}
