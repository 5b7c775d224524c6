package frontend

import (
	"cmp"
	"math"

	"github.com/sparcsim/sparc/internal/base/invalid"
)

// Converter is a uniform quantiser. Its gain control is ideal: the step of each sample suits that
// sample's received power, which is 1 plus its noise variance. The zero Converter changes nothing.
type Converter struct {
	Bits int
	// Gain multiplies the signal before the quantiser, and divides it after. 0 stands for 1.
	Gain float64
}

// steps are those with the least squared error for a standard normal value, by bits (Max 1960).
var steps = [...]float32{1: 1.596, 0.996, 0.586, 0.335, 0.188, 0.104, 0.0569, 0.0308, 0.0165, 0.00879, 0.00465, 0.00245}

// BestGain asks for the gain of Input.Best.
const BestGain = -1

// CheckConverter refuses a number of bits or a gain that is out of range. The gain may be 0 or BestGain.
func CheckConverter(bits int, gain float64) error {
	if err := invalid.Range("ADCBits", bits, 0, len(steps)-1); err != nil || gain == 0 || gain == BestGain {
		return err
	}
	if bits == 0 {
		return invalid.Errorf("ADCGain", "it is that before a converter; give %v too", invalid.Field("ADCBits"))
	}
	return invalid.Range("ADCGain", gain, 0.1, 10)
}

// Active reports whether there is a converter.
func (c Converter) Active() bool { return c.Bits > 0 }

// Cells returns the number of outputs.
func (c Converter) Cells() int { return 1 << c.Bits }

// Step returns the width of a cell at a noise variance.
func (c Converter) Step(variance float32) float32 {
	return steps[c.Bits] / float32(cmp.Or(c.Gain, 1)) * float32(math.Sqrt(float64(1+variance)))
}

// Cell returns the output for a value, from 0 for the lowest.
func (c Converter) Cell(y, step float32) int {
	half := float32(c.Cells() / 2)
	return int(min(max(y/step+half, 0), 2*half-1))
}

// farEdge, in steps, stands for the open end of an outer cell.
const farEdge = 1e4

// Edges returns the ends of a cell.
func (c Converter) Edges(cell int, step float32) (low, high float32) {
	low = float32(cell-c.Cells()/2) * step
	high = low + step
	if cell == 0 {
		low -= farEdge * step
	}
	if cell == c.Cells()-1 {
		high += farEdge * step
	}
	return low, high
}

// Quantise replaces each sample by the middle of its cell. It passes over erased samples.
func (c Converter) Quantise(samples, variances []float32) {
	if !c.Active() {
		return
	}
	for i, variance := range variances {
		if !math.IsInf(float64(variance), 1) && samples[i] == samples[i] {
			step := c.Step(variance)
			samples[i] = (float32(c.Cell(samples[i], step)-c.Cells()/2) + 0.5) * step
		}
	}
}

// NoiseOf returns the noise variance that the steps of quantised samples imply. It reports false
// unless the samples lie in the middles of equal cells.
func (c Converter) NoiseOf(samples []float32) (variance float64, known bool) {
	if !c.Active() {
		return 0, false
	}
	step := math.Inf(1)
	for _, y := range samples {
		step = min(step, 2*math.Abs(float64(y)))
	}
	if step == 0 {
		return 0, false
	}
	for _, y := range samples {
		if _, part := math.Modf(math.Abs(float64(y)) / step); math.Abs(part-0.5) > 0.05 {
			return 0, false
		}
	}
	variance = math.Pow(step/float64(c.Step(0)), 2) - 1
	return max(variance, 0), variance > -0.01
}
