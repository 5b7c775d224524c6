package kernel_test

import (
	"slices"
	"testing"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

func TestMarkedAndSharedModesPickTheirPlaces(t *testing.T) {
	const weight = 3
	kerneltest.Each(t, func(t *testing.T) {
		for _, n := range lengths[1:] {
			for _, count := range []int{1, (n + 19) / 20, (n + 1) / 2, n} {
				stream := random.New(1, random.Modes, 0)
				places := stream.Permutation(n)[:count]
				shared := kernel.Modes{Places: places, Weights: kernel.SharedWeight(weight, count)}
				marked, ranks := kernel.Mark(n, places, weight)
				spectrum, inOrder, sorted := normals(t, n, 1), normals(t, count, 2), normals(t, count, 3)
				shared.Gather(1, inOrder, spectrum)
				marked.Gather(sorted, spectrum)
				want := make([]float32, n)
				for i, place := range places {
					near(t, "gathered", float64(inOrder[i]), float64(weight*spectrum[place]), 0)
					near(t, "sorted", float64(sorted[ranks[i]]), float64(inOrder[i]), 0)
					want[place] = weight * inOrder[i]
				}
				other := normals(t, n, 4)
				shared.Scatter(1, other, inOrder)
				marked.Scatter(spectrum, sorted)
				if !slices.Equal(other, want) || !slices.Equal(spectrum, want) {
					t.Fatalf("%d of %d places are scattered wrongly", count, n)
				}
			}
		}
	})
}
