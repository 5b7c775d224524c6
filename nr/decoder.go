package nr

import (
	"cmp"
	"context"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/receiver"
)

// DefaultMaxIterations is what a MaxIterations of 0 stands for with the effort decoder.Quick. With any
// other it stands for decoder.DefaultMaxIterations, and a frame ends sooner if it makes no progress.
const DefaultMaxIterations = 50

// Decoder decodes one frame at a time, for one goroutine. After Decode, its other methods read
// the result.
type Decoder struct {
	detector *detector
	// A frame comes as samples, or as the LLRs of its coded bits. last is the one of those that it came as.
	samples, llrs, last *input
}

// input is one way in which frames come.
type input struct {
	demapper *demapper
	*receiver.Receiver
}

// NewDecoder returns a decoder. Of the configuration it uses the Receiver, the Effort, MaxIterations, and the
// Schedule: Sequential is layered. The rule is sum-product, unless the Algorithm is decoder.MinSum.
// The textbook's receiver is decoder.Once with decoder.Quick.
func (c *Code) NewDecoder(config decoder.Config) (*Decoder, error) {
	if err := receiver.CheckConfig(config); err != nil {
		return nil, err
	}
	if config.Algorithm == decoder.MinSum && config.Schedule == decoder.Flooding {
		return nil, invalid.Errorf("Schedule", "min-sum is always layered; leave out flooding")
	}
	if config.Effort == decoder.Quick {
		config.MaxIterations = cmp.Or(config.MaxIterations, DefaultMaxIterations)
	}
	d := &Decoder{detector: newDetector(c, config)}
	d.samples = d.newInput(&c.mapping, c.config.converter())
	d.use(d.samples)
	return d, nil
}

func (d *Decoder) newInput(m *mapping, converter frontend.Converter) *input {
	c := d.detector.code
	code := receiver.Code{MessageBits: c.MessageBits(), CRCBits: max(c.check.Bits, c.blockCheck.Bits), Ends: m.ends}
	code.Levels, code.Converter, code.SearchesAnyRate = m.levels, converter, true
	r, _ := receiver.New(d.detector, code, d.detector.config) // the detector never fails
	return &input{newDemapper(m, converter), r}
}

func (d *Decoder) use(in *input) *input {
	if d.last != nil && d.last != in {
		d.last.Forget()
	}
	d.last, d.detector.demapper = in, in.demapper
	return in
}

// Decode estimates the message from ChannelUses samples, given the noise variance of each, which
// may be 0. The samples may also run on to a later one of RoundEnds.
//
// The result is decoder.Converged if every parity check and every CRC holds, no bit of the message is a pure
// guess, and the codeword explains the samples as in codec.Decoder.Decode. The bits are not scrambled, so a
// constant at the level of the bits 0 is a true codeword, with any CRC. Iterations are the most of any code
// block. A frame that fails is no error.
func (d *Decoder) Decode(ctx context.Context, samples []float32, noiseVariance float64) (decoder.Result, error) {
	return d.use(d.samples).Decode(ctx, samples, noiseVariance)
}

// DecodeBlind is Decode for an unknown noise variance, which it estimates and gives in the result.
func (d *Decoder) DecodeBlind(ctx context.Context, samples []float32) (decoder.Result, error) {
	return d.use(d.samples).DecodeBlind(ctx, samples)
}

// DecodeUnknownGain is DecodeBlind for an unknown gain of either sign, as in codec.Decoder.
func (d *Decoder) DecodeUnknownGain(
	ctx context.Context, samples []float32,
) (result decoder.Result, gain float64, err error) {
	return d.use(d.samples).DecodeUnknownGain(ctx, samples)
}

// DecodeVariances is Decode with a noise variance for each sample. +Inf marks an erased one.
func (d *Decoder) DecodeVariances(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	return d.use(d.samples).DecodeVariances(ctx, samples, variances)
}

// DecodeRound is DecodeVariances for the samples of one round, as in codec.Decoder.
func (d *Decoder) DecodeRound(ctx context.Context, round int, samples, variances []float32) (decoder.Result, error) {
	return d.use(d.samples).DecodeRound(ctx, round, samples, variances)
}

// Resume is DecodeVariances for a better view of the samples that were last decoded, as in codec.Decoder.
func (d *Decoder) Resume(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	return d.use(d.samples).Resume(ctx, samples, variances)
}

// DecodeChannel decodes a frame that came through several antennas, as in codec.Decoder. The joint receiver is
// expectation propagation: it equalises again after every second iteration.
func (d *Decoder) DecodeChannel(ctx context.Context, frame decoder.Reception) (decoder.Result, error) {
	return d.use(d.samples).DecodeChannel(ctx, frame)
}

// DecodeLLRs decodes from ln(P(0)/P(1)) of each coded bit, in the order of Code.CodedBits, as a detector of your
// own gives them. 0 is an erased bit, and ±Inf a known one. The decoder sees no samples, so Converged rests on
// the checks and the CRCs.
func (d *Decoder) DecodeLLRs(ctx context.Context, llrs []float32) (decoder.Result, error) {
	return d.useLLRs().DecodeLLRs(ctx, llrs, false)
}

// ResumeLLRs is DecodeLLRs for better LLRs of the frame that it last decoded. The checks keep their messages,
// and run for at most MaxIterations more. With ExtrinsicLLRs, it makes an iterative receiver.
func (d *Decoder) ResumeLLRs(ctx context.Context, llrs []float32) (decoder.Result, error) {
	return d.useLLRs().DecodeLLRs(ctx, llrs, true)
}

func (d *Decoder) useLLRs() *input {
	if d.llrs == nil {
		c := d.detector.code
		d.llrs = d.newInput(c.asBits(c.config.symbolSamples()), frontend.Converter{})
	}
	return d.use(d.llrs)
}

func mustHold(got, want int) {
	if got != want {
		panic("nr: a slice has the wrong length")
	}
}

// Bits writes the likeliest bits of the message. It panics unless dst holds MessageBits values.
func (d *Decoder) Bits(dst []byte) {
	mustHold(len(dst), d.detector.code.MessageBits())
	copy(dst, d.detector.message())
}

// Bytes writes the bytes of Bits. It panics unless dst holds MessageBytes values.
func (d *Decoder) Bytes(dst []byte) {
	mustHold(len(dst), d.detector.code.MessageBytes())
	for i, bit := range d.detector.message()[:8*len(dst)] {
		dst[i/8] = dst[i/8]<<1 | bit
	}
}

// LLRs writes ln(P(0)/P(1)) for each bit of the message, as belief propagation left it. Where the search has
// found another codeword, they are mixed with its bits, and have their signs. It panics unless dst holds
// MessageBits values.
func (d *Decoder) LLRs(dst []float32) {
	c := d.detector.code
	mustHold(len(dst), c.MessageBits())
	_, adopted := d.last.Adopted()
	doubt := 0.4 // about the share of such codewords that are wrong
	if d.last.Converged() {
		doubt = 1e-4
	}
	for i := range dst {
		place := i/c.dataBits*c.wordBits() + i%c.dataBits
		odds, bit := float64(d.detector.posterior[place]), d.detector.words[place]
		if adopted || odds != 1 && (odds < 1) != (bit == 1) {
			weights := [2]float64{doubt * odds / (1 + odds), doubt / (1 + odds)}
			weights[bit] += 1 - doubt
			odds = weights[0] / weights[1]
		}
		dst[i] = float32(math.Log(odds))
	}
}

// Extrinsic writes the mean and the variance of each sample, as the code and all other samples
// predict it. It panics unless samples were last decoded, and both slices are as long as those.
func (d *Decoder) Extrinsic(mean, variance []float32) {
	if d.last != d.samples {
		panic("nr: LLRs were last decoded; use ExtrinsicLLRs")
	}
	mustHold(len(mean), d.last.Samples())
	mustHold(len(variance), len(mean))
	d.last.demapper.predict(mean, variance, d.detector.posterior)
}

// ExtrinsicLLRs writes ln(P(0)/P(1)) for each coded bit, in the order of Code.CodedBits, as the checks and all
// other bits predict it. It panics unless dst holds the coded bits of the rounds that were last decoded.
func (d *Decoder) ExtrinsicLLRs(dst []float32) {
	m, parts := d.last.demapper, d.detector.code.config.symbolSamples()
	mustHold(len(dst), d.last.Samples()*m.width)
	for i := range dst {
		dst[i] = float32(math.Log(m.extrinsicOdds(d.detector.posterior, m.sentBit(i, parts))))
	}
}
