package codec

import (
	"context"
	"errors"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Decoder decodes one frame at a time, for one goroutine. After Decode, its
// other methods read the result.
type Decoder struct {
	code   *Code
	config decoder.Config
	// detectors has one for each number of rounds, once it has been needed. detector is that of
	// the rounds that were last decoded.
	detectors []detector
	detector  detector
	rounds    int
	stage     frontend.Stage
	score     decoder.Likelihood // the stage's

	// frame is the last reception. Its slices are the buffer's.
	frame  reception
	buffer harq.Buffer
	// symbols is the decision, with any CRC. It is kept once a frame has ended.
	symbols          []uint32
	solving, decided bool

	// Scratch: the decided codeword, its nearest samples behind a converter, and assumed variances.
	fitted, nearest, assumed []float32
	payload                  payload
	soft                     softWriter
}

// NewDecoder returns a decoder. The zero decoder.Config is a good default.
func (c *Code) NewDecoder(config decoder.Config) (*Decoder, error) {
	if config.Algorithm == decoder.AMP && !config.ForceAMP {
		config.Algorithm = c.config.Algorithm()
	}
	if err := config.Check(c.operator.Layout); err != nil {
		return nil, err
	}
	d := &Decoder{code: c, config: config, detectors: make([]detector, len(c.books)), buffer: harq.NewBuffer(c.ends)}
	d.symbols = make([]uint32, c.config.payloadSymbols())
	longest := c.ends[len(c.ends)-1]
	d.fitted, d.assumed = kernel.Floats(longest), kernel.Floats(longest)
	d.stage = frontend.Stage{Limiter: c.limiter, Converter: frontend.Converter(c.config.ADCBits)}
	if d.stage.Active() {
		d.score, d.nearest = d.stage.Score, kernel.Floats(longest)
	}
	if err := d.selectRounds(1); err != nil {
		return nil, err
	}
	return d, nil
}

// selectRounds switches to the detector for so many rounds.
func (d *Decoder) selectRounds(rounds int) error {
	if d.detectors[rounds-1] == nil {
		detector, err := d.code.books[rounds-1].newDetector(d.config, d.fitted)
		if err != nil {
			return err
		}
		d.detectors[rounds-1] = detector
	}
	d.detector, d.rounds = d.detectors[rounds-1], rounds
	return nil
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
	if c.operator.Layout != d.code.operator.Layout {
		return errors.New("the code did not come from the decoder's code by WithSeed")
	}
	d.code, d.decided, d.frame = c, false, reception{}
	for i, detector := range d.detectors {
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
	if err := d.buffer.Start(samples, noiseVariance); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx, d.buffer.Rounds, reception{samples: d.buffer.Samples, noise: noiseVariance})
}

// DecodeBlind is Decode for an unknown noise variance, which it estimates from the
// frame and gives in the result. The codeword in the samples must still have power 1.
func (d *Decoder) DecodeBlind(ctx context.Context, samples []float32) (decoder.Result, error) {
	if err := d.buffer.Start(samples, 0); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx, d.buffer.Rounds, reception{samples: d.buffer.Samples, blind: true})
}

// erased is the variance of a sample that counts for nothing.
const erased = harq.Erased

// DecodeVariances is Decode with a noise variance for each sample, as an equaliser gives
// them. +Inf marks an erased sample, whose value is ignored.
func (d *Decoder) DecodeVariances(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	if err := d.buffer.StartUnequal(samples, variances); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx, d.buffer.Rounds, d.buffered())
}

// DecodeRound is DecodeVariances for the samples of one round, counted from 1. Round 1 starts a
// new frame, as every other Decode method does. The decoder keeps the rounds of a frame, and decodes
// all that it has. A round that never comes counts as erased. If the first is lost, give it with
// the variance +Inf.
func (d *Decoder) DecodeRound(ctx context.Context, round int, samples, variances []float32) (decoder.Result, error) {
	if err := d.buffer.Add(round, samples, variances); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx, d.buffer.Rounds, d.buffered())
}

// Resume is DecodeVariances for a better view of the frame that was last decoded. It goes on from
// where that decoding stopped, for at most MaxIterations more. With Extrinsic, it makes a turbo equaliser.
func (d *Decoder) Resume(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	if d.frame.samples == nil && d.frame.likelihood == nil {
		return decoder.Result{}, errors.New("there is no frame to resume; decode one first")
	}
	if err := checkLength("samples", len(samples), d.code.ends[d.rounds-1]); err != nil {
		return decoder.Result{}, err
	}
	if err := d.buffer.StartUnequal(samples, variances); err != nil {
		return decoder.Result{}, err
	}
	r := d.buffered()
	r.resume = true
	return d.decode(ctx, d.rounds, r)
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
	switch {
	case likelihood == nil:
		return decoder.Result{}, errors.New("the likelihood is nil")
	case d.code.config.Transform == coupling.Identity:
		return decoder.Result{}, errors.New("a likelihood needs a transform that mixes; use DecodeVariances")
	}
	if err := invalid.Range("rounds", rounds, 1, len(d.code.ends)); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx, rounds, reception{likelihood: likelihood})
}

func (d *Decoder) buffered() reception {
	return reception{samples: d.buffer.Samples, variances: d.buffer.Variances()}
}

// decode is the one path behind the Decode methods.
func (d *Decoder) decode(ctx context.Context, rounds int, r reception) (decoder.Result, error) {
	if err := d.selectRounds(rounds); err != nil {
		return decoder.Result{}, err
	}
	result := d.search(ctx, r).Result
	r.converged = result.Stop == decoder.Converged
	d.keepFrame(r, result.NoiseVariance)
	if result.Stop == decoder.Cancelled {
		return result, ctx.Err()
	}
	return result, nil
}

// keepFrame notes what the soft outputs and Resume need.
func (d *Decoder) keepFrame(r reception, noise float64) {
	r.noise = noise
	if r.likelihood == nil {
		r.likelihood = d.score
	}
	d.frame = r
}
