package receiver

import (
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
)

// dither adds a little noise to any evidence, which takes belief propagation down another path.
type dither struct {
	normals random.Normals
	// offsets is that noise, and variance is its variance.
	offsets  []float32
	variance float64

	inner, shifted decoder.Likelihood
	// Scratch for the evidence.
	samples, variances, mean []float32
}

// start makes the noise of a frame's restarts depend on nothing else.
func (d *dither) start(variance float64) {
	d.normals, d.variance = random.Normals{Stream: random.New(0, random.Dither, 0)}, variance
}

// next returns the evidence for so many samples with new noise, until its next call.
func (d *dither) next(e Evidence, samples int) Evidence {
	d.offsets = resized(d.offsets, samples)
	clear(d.offsets)
	d.normals.Add(d.offsets, math.Sqrt(d.variance))
	if e.Likelihood != nil {
		if d.shifted == nil {
			d.shifted = d.score
		}
		d.inner, e.Likelihood = e.Likelihood, d.shifted
		return e
	}
	if e.Variances != nil {
		e.Variances = d.followVariances(e.Gaussian)
	}
	d.samples = resized(d.samples, samples)
	kernel.Combine(d.samples, e.Samples, d.offsets, d.offsets, 1, -1, 0)
	e.Samples, e.Cells.Offsets = d.samples, d.offsets
	e.Noise += d.variance
	return e
}

// followVariances scales each offset with its sample's own noise, against the one noise that has the same
// capacity. It returns the new variances.
func (d *dither) followVariances(g Gaussian) []float32 {
	d.variances = resized(d.variances, len(g.Variances))
	common := float32(1 / math.Expm1(max(g.capacity(1), 1e-9)))
	for i, variance := range g.Variances {
		share := min(variance/common, mostDitherRatio)
		d.offsets[i] *= float32(math.Sqrt(float64(share)))
		d.variances[i] = variance + share*float32(d.variance)
	}
	return d.variances
}

// mostDitherRatio keeps the offset of an erased sample finite.
const mostDitherRatio = 1e4

// score is the inner likelihood of samples that have the noise on them.
func (d *dither) score(g, precision, mean []float32, variance float64, first int) {
	d.mean = resized(d.mean, len(mean))
	offsets := d.offsets[first:][:len(mean)]
	kernel.Combine(d.mean, mean, offsets, offsets, 1, 1, 0)
	d.inner(g, precision, d.mean, variance+d.variance, first)
}
