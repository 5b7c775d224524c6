package codec

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/invalid"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Decoder decodes one frame at a time, for one goroutine. After Decode, its
// other methods read the result.
type Decoder struct {
	code     *Code
	padded   bool
	operator *coupling.Operator // the code's, or its Padded view
	denoiser *decoder.Sections
	solver   *decoder.Solver
	soft     []float32 // one section's posterior
}

// NewDecoder returns a decoder. The zero decoder.Config is a good default.
func (c *Code) NewDecoder(config decoder.Config) (*Decoder, error) {
	if err := config.Check(c.operator.Layout); err != nil {
		return nil, err
	}
	d := &Decoder{padded: config.Algorithm == decoder.VAMP}
	d.bind(c)
	var err error
	d.solver, err = decoder.New(d.operator.Layout, config)
	return d, err
}

// SetCode switches to a code that came from the decoder's own by WithSeed. It is
// the cheap way to use a new codebook for each frame.
func (d *Decoder) SetCode(c *Code) error {
	if c.operator.Layout != d.code.operator.Layout {
		return errors.New("the code did not come from the decoder's code by WithSeed")
	}
	d.bind(c)
	return nil
}

func (d *Decoder) bind(c *Code) {
	d.code, d.operator = c, c.operator
	if d.padded {
		d.operator = c.operator.Padded()
	}
	d.denoiser = decoder.NewSections(d.operator, c.config.phases())
}

// doubt is the posterior variance of one section that is torn between two
// symbols. A frame with more is reported as stalled.
const doubt = 0.5

// Decode estimates the message from ChannelUses samples, given the noise
// variance of each, which may be 0.
//
// A frame that fails is no error: the result says decoder.Stalled or
// decoder.IterationLimit, and the estimate is the best that was reached. Only a
// checksum can prove a frame right. The error is for bad arguments, or is ctx's.
func (d *Decoder) Decode(ctx context.Context, samples []float32, noiseVariance float64) (decoder.Result, error) {
	if err := invalid.Range("noise", noiseVariance, 0, maxPower); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx, decoder.Problem{Samples: samples, NoiseVariance: noiseVariance})
}

// DecodeBlind is Decode for an unknown noise variance, which it estimates from the
// frame and gives in the result. The codeword in the samples must still have power 1.
func (d *Decoder) DecodeBlind(ctx context.Context, samples []float32) (decoder.Result, error) {
	return d.decode(ctx, decoder.Problem{Samples: samples, Variances: decoder.LearnedNoise})
}

// maxPower keeps sums of squared samples inside float32.
const maxPower = 1e24

func (d *Decoder) decode(ctx context.Context, problem decoder.Problem) (decoder.Result, error) {
	if err := checkSamples(problem.Samples, d.code.ChannelUses()); err != nil {
		return decoder.Result{}, err
	}
	problem.Operator, problem.Denoiser, problem.Doubt = d.operator, d.denoiser, doubt
	result := d.solver.Solve(ctx, problem)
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
