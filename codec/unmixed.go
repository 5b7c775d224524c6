package codec

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/frontend"
)

// unmixedCode sends the sections of an outer code as they are: plain coded modulation.
type unmixedCode struct {
	*outerCode
	limiter   frontend.Limiter
	converter frontend.Converter
}

func (c *unmixedCode) newDetector(config decoder.Config, _ []float32) (detector, error) {
	levels := slices.Clone(c.Levels())
	c.limiter.Apply(levels)
	config.MaxIterations = cmp.Or(config.MaxIterations, decoder.DefaultMaxIterations)
	config.Patience = cmp.Or(config.Patience, decoder.DefaultPatience)
	d := &unmixedDetector{config: config, demapper: frontend.NewDemapper(levels, c.converter)}
	d.bind(c)
	return d, nil
}

// unmixedDetector has no linear step. It sweeps the checks until they hold, or the doubt stops falling.
type unmixedDetector struct {
	checker
	config   decoder.Config
	demapper *frontend.Demapper
}

func (d *unmixedDetector) bind(book codebook) {
	d.outerCode = book.(*unmixedCode).outerCode
	d.denoiser.Bind(d.Code, d.Operator())
}

func (d *unmixedDetector) solve(ctx context.Context, r reception) decoder.Result {
	d.listed = false
	if !r.resume {
		d.denoiser.Reset()
	}
	d.denoiser.ClearLogits()
	d.EachSample(func(i, slot int) {
		if r.variances[i] < erased {
			d.demapper.Add(d.denoiser.Logits(slot), r.samples[i], r.stated[i], r.variances[i])
		}
	})
	result := decoder.Result{NoiseVariance: r.noise}
	lowest, lowestAt := math.Inf(1), 0
	for result.Stop == 0 {
		d.denoiser.Iterate()
		result.Iterations++
		result.Updates++
		result.Uncertainty = d.denoiser.Doubt()
		if d.config.OnIteration != nil {
			d.config.OnIteration(result.Iterations)
		}
		if result.Uncertainty < 0.99*lowest {
			lowest, lowestAt = result.Uncertainty, result.Iterations
		}
		switch {
		case ctx.Err() != nil:
			result.Stop = decoder.Cancelled
		case d.denoiser.Finished():
			result.Stop = decoder.Converged
		case !d.HasChecks() || float64(result.Iterations-lowestAt) > 10*d.config.Patience:
			result.Stop = decoder.Stalled
		case result.Iterations == d.config.MaxIterations:
			result.Stop = decoder.IterationLimit
		}
	}
	return result
}

func (d *unmixedDetector) extrinsic(mean, variance []float32) { d.denoiser.Extrinsic(mean, variance) }
