package kernel

import (
	"math/bits"
	"slices"
)

type (
	collectRoutine func(values, spectrum *float32, places *uint32, weights, signs *float32, n int)
	spreadRoutine  func(values, spectrum *float32, places *uint32, weights, signs, mask *float32, n int)
)

// laneMasks is 16 zeros and 16 ones. A window on it leaves out the first lanes of a vector.
var laneMasks = append(make([]float32, 16), slices.Repeat([]float32{1}, 16)...)

// laneSigns is the Hadamard matrix of order 16.
var laneSigns = func() []float32 {
	signs := Floats(16 * 16)
	for i := range signs {
		signs[i] = float32(1 - bits.OnesCount(uint(i/16&i))%2*2)
	}
	return signs
}()

// Collect is Modes.Gather for a spectrum that lacks the stages inside a vector, which it does
// for the modes alone. It needs a vector kernel, and at least as many modes as lanes.
func (b *Butterflies) Collect(dst, spectrum []float32, m Modes) {
	sameLength(len(dst), len(m.Places), len(m.Weights))
	last := len(dst) - b.Lanes
	b.collect(&dst[last], &spectrum[0], &m.Places[last], &m.Weights[last], &laneSigns[0], b.Lanes)
	b.collect(&dst[0], &spectrum[0], &m.Places[0], &m.Weights[0], &laneSigns[0], len(dst)&^(b.Lanes-1))
}

// Spread is the transpose of Collect.
func (b *Butterflies) Spread(spectrum, g []float32, m Modes) {
	sameLength(len(g), len(m.Places), len(m.Weights))
	Zero(spectrum)
	whole, last := len(g)&^(b.Lanes-1), len(g)-b.Lanes
	b.spread(&g[0], &spectrum[0], &m.Places[0], &m.Weights[0], &laneSigns[0], &laneMasks[16], whole)
	b.spread(
		&g[last],
		&spectrum[0],
		&m.Places[last],
		&m.Weights[last],
		&laneSigns[0],
		&laneMasks[16-b.Lanes+len(g)-whole],
		b.Lanes,
	)
}
