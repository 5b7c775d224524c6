package outer

import "github.com/sparcsim/sparc/internal/kernel"

// Without mixing, the samples give each section its likelihood once, and the checks do the rest.

// Levels returns the amplitude of each value of a section of one entry.
func (c *Code) Levels() []float32 { return c.reals[:c.alphabet.Values()] }

// EachSample visits the samples of an unmixed code, with the slot that each carries.
func (c *Code) EachSample(visit func(sample, slot int)) {
	for column, start := range c.starts {
		first, sections := c.operator.RowStarts[column], c.operator.Columns[column].Sections
		for i := range c.operator.Height(column) {
			visit(first+i, start+i%sections)
		}
	}
}

// ClearLogits forgets the samples.
func (d *Denoiser) ClearLogits() { clear(d.theta) }

// Logits returns where a slot keeps log2 of the likelihood of its values, kernel.Lift floats apart.
func (d *Denoiser) Logits(slot int) []float32 {
	return d.theta[slot/lift*lift*d.alphabet.Values()+slot%lift:]
}

// Iterate is one sweep over the checks, from those logits.
func (d *Denoiser) Iterate() {
	d.beliefs.Weigh(d.input, 0, d.theta, d.curvature)
	d.beliefs.Sweep()
	d.read(0, d.mean)
}

// Moments writes the posterior mean and the variance of each sample, after an iteration.
func (d *Denoiser) Moments(mean, variance []float32) {
	d.EachSample(func(sample, slot int) { mean[sample], variance[sample] = d.mean[slot], d.beliefs.Variance[slot] })
}

// Extrinsic writes the mean and the variance of each sample, as the checks alone predict it.
func (d *Denoiser) Extrinsic(mean, variance []float32) {
	if d.flat == nil {
		d.flat, d.decisions = kernel.Floats(len(d.theta)), make([]byte, len(d.beliefs.Hard))
	}
	copy(d.decisions, d.beliefs.Hard)
	d.beliefs.Weigh(d.input, 0, d.flat, d.curvature)
	d.read(0, d.mean)
	d.Moments(mean, variance)
	d.beliefs.Weigh(d.input, 0, d.theta, d.curvature)
	d.read(0, d.mean)
	copy(d.beliefs.Hard, d.decisions)
}
