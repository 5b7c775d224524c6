package codec

import (
	"context"
	"errors"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/receiver"
)

// Decoder decodes one frame at a time, for one goroutine. After Decode, its other methods read the
// result. All its Decode methods make the same attempts, which decoder.Config.Effort chooses.
type Decoder struct {
	rounds   rounds
	receiver *receiver.Receiver
	// Scratch for the results: the symbols with any CRC, and the posterior of one.
	symbols []uint32
	soft    softWriter
}

// NewDecoder returns a decoder. The zero decoder.Config is a good default.
func (c *Code) NewDecoder(config decoder.Config) (_ *Decoder, err error) {
	if config.Algorithm == decoder.AMP && !config.ForceAMP {
		config.Algorithm = c.config.Algorithm()
	}
	if err := config.Check(c.operator.Layout); err != nil {
		return nil, err
	}
	if c.config.Transform == coupling.Identity && config.Schedule == decoder.Flooding {
		return nil, invalid.Errorf("Schedule", "a code without mixing is always layered; leave out flooding")
	}
	d := &Decoder{rounds: rounds{code: c, config: config, all: make([]detector, len(c.books))}}
	d.symbols = make([]uint32, c.config.payloadSymbols())
	code := receiver.Code{MessageBits: c.MessageBits(), CRCBits: c.check.Bits, Ends: c.ends}
	code.Limiter, code.Converter, code.Levels = c.limiter, c.config.converter(), c.levels
	d.receiver, err = receiver.New(&d.rounds, code, config)
	if err != nil {
		return nil, err
	}
	return d, nil
}

// Algorithm returns the one that decodes the code by default: VAMP with an outer code on a
// fast transform, and AMP otherwise.
func (c Config) Algorithm() decoder.Algorithm {
	resolved, err := c.Resolve()
	if err == nil && resolved.Outer != nil && resolved.Transform != coupling.Gaussian {
		return decoder.VAMP
	}
	return decoder.AMP
}

// SetCode switches to a code that came from the decoder's own by WithSeed. It is
// the cheap way to use a new codebook for each frame.
func (d *Decoder) SetCode(c *Code) error {
	if c.operator.Layout != d.rounds.code.operator.Layout {
		return errors.New("the code did not come from the decoder's code by WithSeed")
	}
	d.rounds.code = c
	d.receiver.Forget()
	for i, detector := range d.rounds.all {
		if detector != nil {
			detector.bind(c.books[i])
		}
	}
	return nil
}

// Decode estimates the message from ChannelUses samples, given the noise variance of each, which
// may be 0. The samples may also run on to a later one of RoundEnds.
//
// A frame that fails is no error: the result says decoder.Stalled or
// decoder.IterationLimit, and the estimate is the best that was reached.
// decoder.Converged means that no symbol is in real doubt, that every check of an outer code and
// any CRC hold, and that the message's codeword explains the samples at unit gain. For M samples,
// what it leaves is at most 2·(1 + 7/√M) times the stated noise: 3.5 dB more at M = 4,000, and
// 6 dB more at M = 50. The error is for bad arguments, or is ctx's.
func (d *Decoder) Decode(ctx context.Context, samples []float32, noiseVariance float64) (decoder.Result, error) {
	return d.receiver.Decode(ctx, samples, noiseVariance)
}

// DecodeBlind is Decode for an unknown noise variance, which it estimates from the
// frame and gives in the result. The codeword in the samples must still have power 1.
func (d *Decoder) DecodeBlind(ctx context.Context, samples []float32) (decoder.Result, error) {
	return d.receiver.DecodeBlind(ctx, samples)
}

// DecodeUnknownGain is DecodeBlind for samples that are a codeword times an unknown gain,
// of either sign, plus noise. It also returns that gain, and the result has the noise variance
// at unit gain. A frame that fails costs about five decodings, and more if it is short and of a
// high rate. Near its limit, such a frame can be right and yet Stalled, since pure noise could fit as well.
//
// The negative of each codeword is one too if the sections have signs and no outer code, or
// a binary one whose rows all have even weight. The gain is then taken to be positive.
func (d *Decoder) DecodeUnknownGain(
	ctx context.Context, samples []float32,
) (result decoder.Result, gain float64, err error) {
	return d.receiver.DecodeUnknownGain(ctx, samples)
}

// DecodeVariances is Decode with a noise variance for each sample, as an equaliser gives
// them. +Inf marks an erased sample, whose value is ignored.
func (d *Decoder) DecodeVariances(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	return d.receiver.DecodeVariances(ctx, samples, variances)
}

// DecodeRound is DecodeVariances for the samples of one round, counted from 1. Round 1 starts a
// new frame, as every other Decode method does. The decoder keeps the rounds of a frame, and decodes
// all that it has. A round that never comes counts as erased. If the first is lost, give it with
// the variance +Inf.
func (d *Decoder) DecodeRound(ctx context.Context, round int, samples, variances []float32) (decoder.Result, error) {
	return d.receiver.DecodeRound(ctx, round, samples, variances)
}

// Resume is DecodeVariances for a better view of the frame that was last decoded. It goes on from
// where that decoding stopped, for at most MaxIterations more. With Extrinsic, it makes a turbo equaliser.
func (d *Decoder) Resume(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	return d.receiver.Resume(ctx, samples, variances)
}

// DecodeChannel decodes a frame that came through several antennas, from the received vectors and their
// matrices. The joint receiver equalises again in each iteration, with what the decoder then knows of the other
// layers. decoder.Once equalises one time, by LMMSE. A peak limit is allowed for, and ADCBits is refused.
func (d *Decoder) DecodeChannel(ctx context.Context, frame decoder.Reception) (decoder.Result, error) {
	return d.receiver.DecodeChannel(ctx, frame)
}

// DecodeLikelihood decodes the first so many rounds through a front end of your own, which the
// likelihood describes. It is given each sample before any peak limit, and takes the place of
// PeakDB and ADCBits too. The decoder sees no samples, so Converged rests on the checks and the
// CRC, or else on the doubt. The transform must mix.
func (d *Decoder) DecodeLikelihood(
	ctx context.Context,
	rounds int,
	likelihood decoder.Likelihood,
) (decoder.Result, error) {
	return d.receiver.DecodeLikelihood(ctx, rounds, likelihood)
}
