package random

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The first output of SplitMix64 from the state 0, as published by its authors.
func TestKeyIsSplitMix64(t *testing.T) {
	if got := Key(0); got != 0xe220a8397b1dcdaf {
		t.Errorf("Key(0) = %#x", got)
	}
}

// Each count is binomial, and may be 4 standard deviations off.
func TestSubsetsAndPermutationsAreUniform(t *testing.T) {
	const draws, n, k = 20000, 5, 2
	stream := New(1, Slots, 0)
	var chosen, first [n]float64
	for range draws {
		subset, order := stream.Subset(k, n), stream.Permutation(n)
		if subset[0] >= subset[1] || !slices.Equal(slices.Sorted(slices.Values(order)), []uint32{0, 1, 2, 3, 4}) {
			t.Fatalf("subset %v, permutation %v", subset, order)
		}
		chosen[subset[0]]++
		chosen[subset[1]]++
		first[order[0]]++
	}
	for i := range n {
		if math.Abs(chosen[i]-draws*0.4) > 4*math.Sqrt(draws*0.24) ||
			math.Abs(first[i]-draws*0.2) > 4*math.Sqrt(draws*0.16) {
			t.Errorf("%d was chosen %g times and first %g times", i, chosen[i], first[i])
		}
	}
}

// Two million draws meet every strip some 15,000 times, and the tail about 1,100 times.
func TestNormalsAreTheStandardLibrarysStream(t *testing.T) {
	fast, plain := Normals{Stream: New(5, Noise, 0)}, New(5, Noise, 0)
	samples, reference := make([]float32, 2_000_000), rand.New(&plain)
	fast.Add(samples, 0.7)
	for i, got := range samples {
		if want := float32(0.7 * reference.NormFloat64()); got != want {
			t.Fatalf("draw %d is %v, want %v", i, got, want)
		}
	}
	if fast.Stream != plain {
		t.Error("the streams end in different places")
	}
}
