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
	"github.com/sparcsim/sparc/internal/coding/outer"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Decoder decodes one frame at a time, for one goroutine. After Decode, its
// other methods read the result.
type Decoder struct {
	code     *Code
	padded   bool
	operator *coupling.Operator // the code's, or its Padded view
	// problem has the denoiser: joint, or that of plain sections.
	problem decoder.Problem
	joint   outer.Denoiser
	solver  *decoder.Solver
	soft    []float32 // one section's posterior

	symbols          []uint32
	solving, decided bool
	// fitted is the decided codeword. scaled and variances are the solver's input, where that differs from the caller's.
	fitted, scaled, variances []float32
}

// NewDecoder returns a decoder. The zero decoder.Config is a good default.
func (c *Code) NewDecoder(config decoder.Config) (*Decoder, error) {
	if c.config.Outer != nil && c.operator.Transform == coupling.Orthogonal && config.Algorithm == decoder.AMP && !config.ForceAMP {
		config.Algorithm = decoder.VAMP
	}
	if err := config.Check(c.operator.Layout); err != nil {
		return nil, err
	}
	n := c.ChannelUses()
	d := &Decoder{padded: config.Algorithm == decoder.VAMP, symbols: make([]uint32, c.Sections()),
		fitted: kernel.Floats(n), scaled: kernel.Floats(n), variances: kernel.Floats(n)}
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
	d.problem, d.decided = decoder.Problem{Operator: d.operator, Doubt: doubt}, false
	if c.outer == nil {
		d.problem.Denoiser = decoder.NewSections(d.operator, c.config.phases())
		return
	}
	d.joint.Bind(c.outer, d.operator)
	d.problem.Denoiser, d.problem.Doubt = &d.joint, math.Inf(1)
	if c.outer.HasChecks() {
		d.problem.Finished = d.joint.Finished
	}
}

// doubt is the posterior variance of one section that is torn between two
// symbols. A frame with more is reported as stalled.
const doubt = 0.5

// Decode estimates the message from ChannelUses samples, given the noise
// variance of each, which may be 0.
//
// A frame that fails is no error: the result says decoder.Stalled or
// decoder.IterationLimit, and the estimate is the best that was reached.
// decoder.Converged means that no symbol is in real doubt, that every check of an outer
// code holds, and that the message's codeword explains the samples: at unit gain, with at
// most 3 dB more noise than was stated. The error is for bad arguments, or is ctx's.
func (d *Decoder) Decode(ctx context.Context, samples []float32, noiseVariance float64) (decoder.Result, error) {
	if err := invalid.Range("NoiseVariance", noiseVariance, 0, maxPower); err != nil {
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

// erased is the variance from which a sample counts for nothing.
const erased = 1e12

// DecodeVariances is Decode with a noise variance for each sample, as an equaliser gives
// them. +Inf marks an erased sample, whose value is ignored.
func (d *Decoder) DecodeVariances(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	if err := cmp.Or(checkLength("samples", len(samples), len(d.scaled)), checkLength("variances", len(variances), len(d.scaled))); err != nil {
		return decoder.Result{}, err
	}
	for i, variance := range variances {
		if !(variance >= 0) {
			return decoder.Result{}, fmt.Errorf("the variance of sample %d is %v; use 0 or more, or +Inf if it is erased", i, variance)
		}
		if d.scaled[i], d.variances[i] = samples[i], variance; variance >= erased {
			d.scaled[i], d.variances[i] = 0, erased
		}
	}
	return d.decode(ctx, decoder.Problem{Samples: d.scaled, NoiseVariances: d.variances})
}

func (d *Decoder) decode(ctx context.Context, given decoder.Problem) (decoder.Result, error) {
	if err := checkSamples(given.Samples, d.code.ChannelUses()); err != nil {
		return decoder.Result{}, err
	}
	attempt := d.attempt
	if given.Variances == decoder.LearnedNoise {
		attempt = d.attemptBlind
	}
	result, fit := attempt(ctx, given)
	byChance := given.Variances == decoder.LearnedNoise && d.code.outer != nil && !fit.beyondChance(d.code.MessageBits())
	if result.Stop == decoder.Converged && (byChance || !fit.withinNoise()) {
		result.Stop = decoder.Stalled
	} else if d.misled(result.Stop, fit) {
		given.NoiseVariance = fit.noiseRatio * max(given.NoiseVariance, leastNoise)
		for i, variance := range given.NoiseVariances {
			if variance < erased {
				given.NoiseVariances[i] = float32(fit.noiseRatio) * max(variance, leastNoise)
			}
		}
		first := result
		result, _ = d.attempt(ctx, given)
		result.Iterations, result.Updates, result.NoiseVariance = result.Iterations+first.Iterations, result.Updates+first.Updates, first.NoiseVariance
	}
	if result.Stop == decoder.Cancelled {
		return result, ctx.Err()
	}
	return result, nil
}

// attempt solves once, and judges the decision by all but the size of the noise.
func (d *Decoder) attempt(ctx context.Context, given decoder.Problem) (decoder.Result, fit) {
	problem := d.problem
	problem.Samples, problem.NoiseVariance, problem.NoiseVariances, problem.Variances = given.Samples, given.NoiseVariance, given.NoiseVariances, given.Variances
	if d.code.outer != nil {
		d.joint.Reset()
	}
	d.solving, d.decided = true, false
	result := d.solver.Solve(ctx, problem)
	d.solving = false
	fit := d.fit(problem, result.Uncertainty)
	inDoubt := d.code.outer != nil && problem.Finished == nil && d.joint.Doubt() > doubt
	if result.Stop == decoder.Converged && (inDoubt || !fit.isCodeword(d.code.MessageBits())) {
		result.Stop = decoder.Stalled
	}
	return result, fit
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
