package kernel_test

import (
	"slices"
	"testing"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

func TestHadamardGivesTheTwinsBits(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for size := 1; size <= 1<<20; size *= 2 {
			for _, runs := range []int{1, 3, 37} {
				if size*runs > 1<<20 {
					continue
				}
				src := kerneltest.Guarded(t, kerneltest.Normals(size*runs, 1))
				want := slices.Clone(src)
				kernel.ButterfliesTwin(want, 1, size)
				dst := kerneltest.Guarded(t, kerneltest.Normals(len(src), 2))
				kernel.TransformRuns(dst, src, size)
				kernel.TransformRuns(src, src, size)
				if !slices.Equal(dst, want) || !slices.Equal(src, want) {
					t.Fatalf("%d runs of %d differ from the twin", runs, size)
				}
			}
		}
	})
}
