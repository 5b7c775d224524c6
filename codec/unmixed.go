package codec

import (
	"cmp"
	"context"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/coding/receiver"
)

// unmixedCode sends the sections of an outer code as they are: plain coded modulation.
type unmixedCode struct {
	*outerCode
	levels    []float32
	converter frontend.Converter
}

func (c *unmixedCode) newDetector(config decoder.Config) (detector, error) {
	config.Patience = cmp.Or(config.Patience, decoder.DefaultPatience)
	d := &unmixedDetector{config: config, demapper: frontend.NewDemapper(c.levels, c.converter)}
	d.bind(c)
	return d, nil
}

// unmixedDetector has no linear step. It sweeps the checks until they hold, or the doubt stops falling.
type unmixedDetector struct {
	checker
	config   decoder.Config
	demapper *frontend.Demapper
	// mean and variance are scratch for an equaliser.
	mean, variance []float32
}

func (d *unmixedDetector) bind(book codebook) {
	d.outerCode = book.(*unmixedCode).outerCode
	d.denoiser.Bind(d.Code, d.Operator())
}

func (*unmixedDetector) Entries() int { return 0 }

// demap gives each section the likelihood of its samples.
func (d *unmixedDetector) demap(e *receiver.Evidence) {
	d.denoiser.ClearLogits()
	d.EachSample(func(i, slot int) {
		switch variance := e.Variance(i); {
		case variance >= harq.Erased:
		case e.Cells.Active():
			d.demapper.AddCell(d.denoiser.Logits(slot), &e.Cells, i, variance)
		default:
			d.demapper.Add(d.denoiser.Logits(slot), e.Samples[i], variance)
		}
	})
}

func (d *unmixedDetector) Run(ctx context.Context, p receiver.Pass) (result decoder.Result) {
	if !p.Resume {
		d.denoiser.Reset()
	}
	if p.Equaliser != nil {
		p.Equaliser.Restart()
	}
	d.demap(&p.Evidence)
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
		case result.Iterations == p.MaxIterations:
			result.Stop = decoder.IterationLimit
		case p.Equaliser != nil:
			d.equalise(&p.Evidence)
		}
	}
	return result
}

// equalise demaps the samples that the equaliser gives with the present posterior.
func (d *unmixedDetector) equalise(e *receiver.Evidence) {
	if len(d.mean) != len(e.Samples) {
		d.mean, d.variance = make([]float32, len(e.Samples)), make([]float32, len(e.Samples))
	}
	d.denoiser.Moments(d.mean, d.variance)
	e.Gaussian = e.Equaliser.Refine(d.mean, d.variance)
	d.demap(e)
}

func (d *unmixedDetector) extrinsic(mean, variance []float32) { d.denoiser.Extrinsic(mean, variance) }
