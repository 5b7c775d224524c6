// Package random gives the seeded streams behind every codebook and frame. Its
// output is part of the codebook format (docs/formats.md) and must not change.
package random

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Purpose keeps the streams of one seed apart.
type Purpose uint64

// The values are part of the format.
const (
	Modes       Purpose = 1
	Slots       Purpose = 2
	Masks       Purpose = 3
	Dense       Purpose = 4
	Permutation Purpose = 5
	Signs       Purpose = 6
	Scrambler   Purpose = 7
	Message     Purpose = 8
	Noise       Purpose = 9
	Codebook    Purpose = 10
	Search      Purpose = 11
	Graph       Purpose = 12
	Mixing      Purpose = 13
	Fading      Purpose = 14
	Increment   Purpose = 15
	Mending     Purpose = 16
	Dither      Purpose = 17
	Preamble    Purpose = 18
	Chips       Purpose = 19
)

// Key hashes numbers into one, with a SplitMix64 step for each.
func Key(parts ...uint64) (key uint64) {
	for _, part := range parts {
		key = (key ^ part) + 0x9e3779b97f4a7c15
		key = (key ^ key>>30) * 0xbf58476d1ce4e5b9
		key = (key ^ key>>27) * 0x94d049bb133111eb
		key ^= key >> 31
	}
	return key
}

// Stream is a PCG-DXSM generator with draws whose output is specified.
type Stream struct{ rand.PCG }

// New returns the stream for one purpose and one block, frame or trial.
func New(seed uint64, purpose Purpose, index uint64) Stream {
	var s Stream
	s.Seed(Key(seed, uint64(purpose), index, 0), Key(seed, uint64(purpose), index, 1))
	return s
}

// Below returns ⌊n·u/2^64⌋ for the next word u: uniform on [0, n) within n/2^64.
func (s *Stream) Below(n int) int {
	high, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(high)
}

// Uniform returns a value in [0, 1).
func (s *Stream) Uniform() float64 { return float64(s.Uint64()>>11) * 0x1p-53 }

// NormalPair returns two standard normal values, by Marsaglia's polar method.
func (s *Stream) NormalPair() (float64, float64) {
	for {
		a, b := 2*s.Uniform()-1, 2*s.Uniform()-1
		if r := float64(a*a) + float64(b*b); r > 0 && r < 1 {
			factor := math.Sqrt(-2 * math.Log(r) / r)
			return a * factor, b * factor
		}
	}
}

// Subset returns k of the numbers below n, in rising order.
func (s *Stream) Subset(k, n int) []uint32 {
	chosen := make([]uint32, 0, k)
	for i := 0; len(chosen) < k; i++ {
		if s.Below(n-i) < k-len(chosen) {
			chosen = append(chosen, uint32(i))
		}
	}
	return chosen
}

// Permutation returns the numbers below n in a uniformly random order.
func (s *Stream) Permutation(n int) []uint32 {
	order := kernel.Array[uint32](n)
	var partners [256]uint32 // drawn ahead, so that the swaps' cache misses overlap
	for start := 0; start < n; start += len(partners) {
		batch := partners[:min(len(partners), n-start)]
		for i := range batch {
			batch[i] = uint32(s.Below(start + i + 1))
		}
		for i, j := range batch {
			order[start+i], order[j] = order[j], uint32(start+i)
		}
	}
	return order
}
