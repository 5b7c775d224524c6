//go:build !linux && !darwin

package kernel_test

import (
	"slices"
	"testing"
)

func guarded(_ *testing.T, x []float32) []float32 { return slices.Clip(slices.Clone(x)) }
