package codec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Decoder decodes one frame at a time, for one goroutine. After Decode, its
// other methods read the result.
type Decoder struct {
	code     *Code
	detector detector

	// symbols is the decision. It is kept once a frame has ended.
	symbols          []uint32
	solving, decided bool
	// frame is the last reception, whose slices are the decoder's own samples and variances.
	frame              reception
	samples, variances []float32
	// Scratch: the decided codeword, and the variances of a further attempt.
	fitted, assumed []float32
	soft            softWriter
}

// NewDecoder returns a decoder. The zero decoder.Config is a good default.
func (c *Code) NewDecoder(config decoder.Config) (*Decoder, error) {
	if config.Algorithm == decoder.AMP && !config.ForceAMP {
		config.Algorithm = c.config.Algorithm()
	}
	if err := config.Check(c.operator.Layout); err != nil {
		return nil, err
	}
	detector, err := c.book.newDetector(config)
	if err != nil {
		return nil, err
	}
	d := &Decoder{code: c, detector: detector, symbols: make([]uint32, c.Sections())}
	for _, buffer := range []*[]float32{&d.samples, &d.variances, &d.fitted, &d.assumed} {
		*buffer = kernel.Floats(c.ChannelUses())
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
	if c.operator.Layout != d.code.operator.Layout {
		return errors.New("the code did not come from the decoder's code by WithSeed")
	}
	d.code, d.decided = c, false
	d.detector.bind(c.book)
	return nil
}

// Decode estimates the message from ChannelUses samples, given the noise
// variance of each, which may be 0.
//
// A frame that fails is no error: the result says decoder.Stalled or
// decoder.IterationLimit, and the estimate is the best that was reached.
// decoder.Converged means that no symbol is in real doubt, that every check of an outer
// code holds, and that the message's codeword explains the samples at unit gain. For M samples,
// what it leaves is at most 2·(1 + 7/√M) times the stated noise: 3.5 dB more at M = 4,000, and
// 6 dB more at M = 50. The error is for bad arguments, or is ctx's.
func (d *Decoder) Decode(ctx context.Context, samples []float32, noiseVariance float64) (decoder.Result, error) {
	if err := invalid.Range("NoiseVariance", noiseVariance, 0, maxPower); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx, reception{samples: samples, noise: noiseVariance})
}

// DecodeBlind is Decode for an unknown noise variance, which it estimates from the
// frame and gives in the result. The codeword in the samples must still have power 1.
func (d *Decoder) DecodeBlind(ctx context.Context, samples []float32) (decoder.Result, error) {
	return d.decode(ctx, reception{samples: samples, blind: true})
}

// maxPower keeps sums of squared samples inside float32.
const maxPower = 1e24

// erased is the variance from which a sample counts for nothing.
const erased = 1e12

// DecodeVariances is Decode with a noise variance for each sample, as an equaliser gives
// them. +Inf marks an erased sample, whose value is ignored.
func (d *Decoder) DecodeVariances(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	if err := d.store(samples, variances); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx, reception{samples: d.samples, variances: d.variances})
}

// store copies samples and their variances, and makes the erased ones harmless.
func (d *Decoder) store(samples, variances []float32) error {
	n := len(d.samples)
	if err := cmp.Or(checkLength("samples", len(samples), n), checkLength("variances", len(variances), n)); err != nil {
		return err
	}
	for i, variance := range variances {
		switch {
		case !(variance >= 0):
			return fmt.Errorf("the variance of sample %d is %v; use 0 or more, or +Inf if it is erased", i, variance)
		case variance >= erased:
			d.samples[i], d.variances[i] = 0, erased
		default:
			d.samples[i], d.variances[i] = samples[i], variance
		}
	}
	return nil
}

// decode is the one path behind the Decode methods.
func (d *Decoder) decode(ctx context.Context, r reception) (decoder.Result, error) {
	if err := checkSamples(r.samples, d.code.ChannelUses()); err != nil {
		return decoder.Result{}, err
	}
	r.samples = d.samples[:copy(d.samples, r.samples)]
	d.frame = r
	result := d.search(ctx, r).Result
	d.frame.noise = result.NoiseVariance
	if result.Stop == decoder.Cancelled {
		return result, ctx.Err()
	}
	return result, nil
}

func checkSamples(samples []float32, want int) error {
	if err := checkLength("samples", len(samples), want); err != nil || kernel.Energy(samples) < maxPower {
		return err
	}
	for i, y := range samples {
		if !(math.Abs(float64(y)) <= 10*math.Sqrt(maxPower)) {
			return fmt.Errorf("sample %d is %v; samples must be finite and on the scale of a codeword of power 1", i, y)
		}
	}
	return nil
}
