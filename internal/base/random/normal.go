package random

import (
	"math"
	"math/rand/v2"
)

// strip is one of the 128 of equal area in the ziggurat of Marsaglia and Tsang (2000). A draw of 32 bits
// whose size is below inside lies under the density, at width times itself.
type strip struct {
	inside uint32
	width  float32
}

var strips = func() (table [128]strip) {
	const tailStart, area, unit = 3.442619855899, 9.91256303526217e-3, 1 << 31
	density := func(x float64) float64 { return math.Exp(-x * x / 2) }
	between := func(inner, outer float64) strip {
		// A doubtful last bit takes the slow way.
		return strip{uint32(max(inner/outer*unit-1, 0)), float32(outer / unit)}
	}
	table[0] = between(tailStart, area/density(tailStart))
	outer := tailStart
	for i := len(table) - 1; i > 1; i-- {
		inner := math.Sqrt(-2 * math.Log(area/outer+density(outer)))
		table[i], outer = between(inner, outer), inner
	}
	table[1] = between(0, outer)
	return table
}()

// Normals is a stream of the values of NormFloat64 in math/rand/v2. It does that method's usual case itself,
// without a branch on the sign, and leaves the rest to it.
type Normals struct {
	Stream
	// pending is a word that the usual case could not use.
	pending    uint64
	hasPending bool
}

// Uint64 gives any pending word first.
func (n *Normals) Uint64() uint64 {
	if n.hasPending {
		n.hasPending = false
		return n.pending
	}
	return n.Stream.Uint64()
}

// Add adds deviation times the next values.
func (n *Normals) Add(samples []float32, deviation float64) {
	slow, stream := rand.New(n), n.Stream // a copy can stay in registers
	for i := range samples {
		word := stream.Uint64()
		draw, strip := int32(word), strips[word>>32%128]
		normal := float64(draw) * float64(strip.width)
		if sign := draw >> 31; uint32(draw^sign-sign) >= strip.inside {
			n.Stream, n.pending, n.hasPending = stream, word, true
			normal = slow.NormFloat64()
			stream = n.Stream
		}
		samples[i] += float32(deviation * normal)
	}
	n.Stream = stream
}
