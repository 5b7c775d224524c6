//go:build !linux && !darwin

package kerneltest

import (
	"slices"
	"testing"
)

func Guarded(_ *testing.T, x []float32) []float32 { return slices.Clip(slices.Clone(x)) }
