package frontend

import (
	"math"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Demapper gives the exact likelihood of each level of samples that were sent unmixed. It serves
// one goroutine.
type Demapper struct {
	levels []float32
	// With a converter, table has the logits of each cell, as it was last met.
	table []float32
	met   []noisyCell
}

type noisyCell struct{ low, high, variance float32 }

// NewDemapper takes the levels as they are sent, after any limiter.
func NewDemapper(levels []float32, converter Converter) *Demapper {
	cells := converter.Cells()
	return &Demapper{levels: levels, table: make([]float32, len(levels)*cells), met: make([]noisyCell, cells)}
}

// Add adds log2 of the likelihood of each level, given a sample y, to planes that are kernel.Lift floats apart.
func (m *Demapper) Add(planes []float32, y, variance float32) {
	gain := math.Log2E / (2 * (variance + leastNoise))
	for v, level := range m.levels {
		planes[v*kernel.Lift] -= gain * (y - level) * (y - level)
	}
}

// AddCell is Add for sample i behind a converter.
func (m *Demapper) AddCell(planes []float32, cells *Cells, i int, variance float32) {
	index := int(cells.index[i])
	logits := m.table[index*len(m.levels):][:len(m.levels)]
	low, high := cells.edges(i)
	if cell := (noisyCell{low, high, variance}); m.met[index] != cell {
		m.met[index] = cell
		for v, level := range m.levels {
			logits[v] = float32(math.Log2E * cells.LogChance(i, level, variance))
		}
	}
	for v, logit := range logits {
		planes[v*kernel.Lift] += logit
	}
}

// NoiseAround estimates the variance of the noise on samples of some levels, which are equally likely and
// symmetric about 0. It starts from the most that it may be, and goes lower only where the samples clearly say so.
func NoiseAround(levels, samples []float32, most float64) float64 {
	const bins, fall, steps, clearGain = 256, 0.8, 30, 1 // the gain is in nats
	var counts [bins]float64
	reach := 4 * math.Sqrt(most)
	for _, level := range levels {
		reach = max(reach, float64(level)+4*math.Sqrt(most))
	}
	for _, y := range samples {
		counts[int(min(math.Abs(float64(y))/reach*bins, bins-1))]++
	}
	logLikelihood := func(variance float64) (sum float64) {
		for bin, count := range counts {
			if count > 0 {
				sum += count * math.Log(density(levels, (float64(bin)+0.5)*reach/bins, variance))
			}
		}
		return sum
	}
	noise, best := most, logLikelihood(most)
	for trial, i := most*fall, 0; i < steps; trial, i = trial*fall, i+1 {
		value := logLikelihood(trial)
		if value < best-clearGain {
			break
		}
		if value > best+clearGain {
			noise, best = trial, value
		}
	}
	return noise
}

// density is that of y, up to a constant factor.
func density(levels []float32, y, variance float64) float64 {
	sum := 1e-300
	for _, level := range levels {
		if exponent := (y - float64(level)) * (y - float64(level)) / (2 * variance); exponent < 40 {
			sum += math.Exp(-exponent)
		}
	}
	return sum / math.Sqrt(variance)
}
