package main

// #include "glue.h"
import "C"

import (
	"cmp"
	"context"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/mimo"
	"github.com/sparcsim/sparc/internal/sim/batch"
)

//export sparc_decode_channel
func sparc_decode_channel(
	handle C.sparc_code, frames, uses, antennas, layers C.size_t, vectors *C.const_float,
	matrices *C.const_float, matrixFrames, matrixUses C.size_t, variances *C.const_float,
	bits *C.uint8_t, llrs *C.float, converged *C.uint8_t, iterations *C.int32_t, threads C.int, cancel *C.const_int,
) C.int {
	return callOnThreads(threads, cancel, func(ctx context.Context, threads int) error {
		code, err := lookUp(handle)
		if err := cmp.Or(err, invalid.Range("layers", int(layers), 1, mimo.MostLayers),
			invalid.Range("antennas", int(antennas), 1, mimo.MostAntennas),
			invalid.Range("uses", int(uses), 1, 1<<27)); err != nil {
			return err
		}
		if matrixFrames != 1 && matrixFrames != frames || matrixUses != 1 && matrixUses != uses {
			return invalid.Errorf("matrix_frames and matrix_uses", "each must be 1, or that of the vectors")
		}
		b, ofMatrices := &buffers{count: frames}, &buffers{count: matrixFrames}
		f := results(b, code.MessageBits(), bits, llrs, converged, iterations)
		f.Channel = batch.Channel{Layers: int(layers), Antennas: int(antennas), Frames: int(matrixFrames)}
		f.Vectors = required[complex64](b, "vectors", vectors, int(uses*antennas))
		f.Variances = required[float32](b, "variances", variances, 1)
		f.Matrices = required[complex64](ofMatrices, "matrices", matrices, int(matrixUses*antennas*layers))
		if err := cmp.Or(b.err, ofMatrices.err); err != nil {
			return err
		}
		return code.Decode(ctx, f, threads)
	})
}
