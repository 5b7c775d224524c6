package frontend

import (
	"math"
	"slices"
)

// Cells is a frame behind a converter: each sample is known to lie between two edges. The zero
// Cells stands for no converter.
type Cells struct {
	converter Converter
	index     []uint16
	low, high []float32
	// Offsets, if set, were added to the codeword before the converter.
	Offsets []float32
}

// Active reports whether there is a converter.
func (c *Cells) Active() bool { return c.converter.Active() }

// Load takes the samples of a frame, and the noise that sets their steps: one variance, unless each has its own.
func (c *Cells) Load(converter Converter, samples []float32, noise float64, variances []float32) {
	c.converter = converter
	if !converter.Active() {
		return
	}
	n := len(samples)
	c.index = slices.Grow(c.index[:0], n)[:n]
	c.low, c.high = slices.Grow(c.low[:0], n)[:n], slices.Grow(c.high[:0], n)[:n]
	step := converter.Step(float32(noise))
	for i, y := range samples {
		if variances != nil {
			step = converter.Step(variances[i])
		}
		cell := converter.Cell(y, step)
		c.index[i] = uint16(cell)
		c.low[i], c.high[i] = converter.Edges(cell, step)
	}
}

// Absorb moves a codeword, so that its distance to the samples is what it was to their cells.
func (c *Cells) Absorb(codeword, samples []float32) {
	if !c.Active() {
		return
	}
	for i, x := range codeword {
		nearest := min(max(x, c.low[i]), c.high[i])
		codeword[i] = samples[i] + x - nearest
	}
}

func (c *Cells) edges(i int) (low, high float32) {
	if c.Offsets == nil {
		return c.low[i], c.high[i]
	}
	return c.low[i] - c.Offsets[i], c.high[i] - c.Offsets[i]
}

// LogChance returns the logarithm of the chance that x plus noise falls into the cell of sample i.
func (c *Cells) LogChance(i int, x, variance float32) float64 {
	low, high := c.edges(i)
	deviation := math.Sqrt(float64(variance) + leastNoise)
	// Mirror the cell to [a, b] with b ≥ |a|, where the two tails do not cancel.
	a, b := float64(max(low-x, x-high))/deviation, float64(max(high-x, x-low))/deviation
	if a > 30 { // the chance would underflow
		return -a * a / 2
	}
	return math.Log((math.Erfc(a/math.Sqrt2) - math.Erfc(b/math.Sqrt2)) / 2)
}
