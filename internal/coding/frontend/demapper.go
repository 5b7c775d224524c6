package frontend

import (
	"math"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Demapper gives the exact likelihood of each level of samples that were sent unmixed. It serves
// one goroutine.
type Demapper struct {
	levels    []float32
	converter Converter
	// With a converter, table has the logits of each cell that was met at one variance.
	table    []float32
	known    []bool
	variance [2]float32
}

// NewDemapper takes the levels as they are sent, after any limiter.
func NewDemapper(levels []float32, converter Converter) *Demapper {
	m := &Demapper{levels: levels, converter: converter, known: make([]bool, converter.Cells())}
	m.table = make([]float32, len(levels)*converter.Cells())
	return m
}

// Add adds log2 of the likelihood of each level to planes that are kernel.Lift floats apart.
// variance sets the converter's step, and assumed is the noise.
func (m *Demapper) Add(planes []float32, y, variance, assumed float32) {
	assumed += leastNoise
	if m.converter == 0 {
		gain := math.Log2E / (2 * assumed)
		for v, level := range m.levels {
			planes[v*kernel.Lift] -= gain * (y - level) * (y - level)
		}
		return
	}
	if m.variance != [2]float32{variance, assumed} {
		m.variance = [2]float32{variance, assumed}
		clear(m.known)
	}
	step := m.converter.Step(variance)
	cell := m.converter.Cell(y, step)
	logits := m.table[cell*len(m.levels):][:len(m.levels)]
	if !m.known[cell] {
		m.known[cell] = true
		low, high := m.converter.Edges(cell, step)
		for v, level := range m.levels {
			logits[v] = log2Between(float64(low-level), float64(high-level), math.Sqrt(float64(assumed)))
		}
	}
	for v, logit := range logits {
		planes[v*kernel.Lift] += logit
	}
}

// log2Between returns log2 of the chance that a normal value lies between two ends.
func log2Between(low, high, deviation float64) float32 {
	a, b := max(low, -high)/deviation, max(high, -low)/deviation
	if a > 30 { // the chance would underflow
		return float32(-a * a / 2 * math.Log2E)
	}
	return float32(math.Log2((math.Erfc(a/math.Sqrt2) - math.Erfc(b/math.Sqrt2)) / 2))
}
