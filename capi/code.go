package main

// #include "glue.h"
import "C"

import (
	"context"
	"unsafe"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli/options"
)

//export sparc_code_new
func sparc_code_new(text, codeFile *C.const_char, handle *C.sparc_code) C.int {
	return call(func() error {
		if handle == nil {
			return invalid.Errorf("code", "it is NULL")
		}
		*handle = 0
		code, err := options.NewCode(C.GoString(text), contentOf(codeFile))
		if err != nil {
			return err
		}
		setMessage(code.Note)
		*handle = register(code)
		return nil
	})
}

//export sparc_code_keep
func sparc_code_keep(handle C.sparc_code, frames C.size_t, kept *C.sparc_code) C.int {
	return call(func() error {
		if kept == nil {
			return invalid.Errorf("kept", "it is NULL")
		}
		*kept = 0
		code, err := lookUp(handle)
		if err != nil {
			return err
		}
		if code.Codec, err = code.Keeping(int(frames)); err == nil {
			*kept = register(code)
		}
		return err
	})
}

//export sparc_code_free
func sparc_code_free(handle C.sparc_code) C.int {
	return call(func() error {
		if handle == 0 {
			return nil
		}
		return release(handle)
	})
}

//export sparc_code_sizes
func sparc_code_sizes(handle C.sparc_code, messageBits, rounds, roundEnds *C.size_t) C.int {
	return call(func() error {
		code, err := lookUp(handle)
		if err != nil {
			return err
		}
		if messageBits == nil || rounds == nil || roundEnds == nil {
			return invalid.Errorf("message_bits, rounds and round_ends", "none may be NULL")
		}
		ends := code.RoundEnds()
		*messageBits, *rounds = C.size_t(code.MessageBits()), C.size_t(len(ends))
		for i, end := range ends {
			unsafe.Slice(roundEnds, C.SPARC_MAX_ROUNDS)[i] = C.size_t(end)
		}
		return nil
	})
}

//export sparc_code_file
func sparc_code_file(handle C.sparc_code, text *C.char, size C.size_t, needed *C.size_t) C.int {
	return call(func() error {
		code, err := lookUpAs[stored](handle)
		if err != nil {
			return err
		}
		if needed == nil {
			return invalid.Errorf("needed", "it is NULL")
		}
		content, err := code.FileText()
		content = append(content, 0)
		*needed = C.size_t(len(content))
		if text != nil && size >= *needed {
			copy(unsafe.Slice((*byte)(unsafe.Pointer(text)), len(content)), content)
		}
		return err
	})
}

// lookUpFor also checks the samples in a frame.
func lookUpFor(handle C.sparc_code, length C.size_t) (options.Code, error) {
	code, err := lookUp(handle)
	if err != nil {
		return code, err
	}
	return code, code.CheckLength(int(length))
}

//export sparc_encode
func sparc_encode(
	handle C.sparc_code, frames C.size_t, bits *C.const_uint8, samples *C.float, length C.size_t,
	threads C.int, cancel *C.const_int,
) C.int {
	return callOnThreads(threads, cancel, func(ctx context.Context, threads int) error {
		code, err := lookUpFor(handle, length)
		if err != nil {
			return err
		}
		b := &buffers{count: frames}
		messages := required[byte](b, "bits", bits, code.MessageBits())
		codewords := required[float32](b, "samples", samples, int(length))
		if b.err != nil {
			return b.err
		}
		return code.Encode(ctx, codewords, messages, threads)
	})
}

//export sparc_decode
func sparc_decode(
	handle C.sparc_code, frames C.size_t, samples *C.const_float, length C.size_t,
	variances *C.const_float, variancesPerFrame C.size_t,
	bits *C.uint8_t, llrs *C.float, converged *C.uint8_t, iterations *C.int32_t,
	extrinsicMean, extrinsicVariance *C.float, threads C.int, cancel *C.const_int,
) C.int {
	return decodeSamples(false, handle, frames, samples, length, variances, variancesPerFrame,
		bits, llrs, converged, iterations, extrinsicMean, extrinsicVariance, threads, cancel)
}

func decodeSamples(
	resume bool, handle C.sparc_code, frames C.size_t, samples *C.const_float, length C.size_t,
	variances *C.const_float, variancesPerFrame C.size_t,
	bits *C.uint8_t, llrs *C.float, converged *C.uint8_t, iterations *C.int32_t,
	extrinsicMean, extrinsicVariance *C.float, threads C.int, cancel *C.const_int,
) C.int {
	return callOnThreads(threads, cancel, func(ctx context.Context, threads int) error {
		code, err := lookUpFor(handle, length)
		switch {
		case err != nil:
			return err
		case variancesPerFrame > 1 && variancesPerFrame != length:
			return invalid.Errorf("variances_per_frame", "%d is not allowed; use 0, 1 or %d", variancesPerFrame, length)
		case (extrinsicMean == nil) != (extrinsicVariance == nil):
			return invalid.Errorf("extrinsic_mean and extrinsic_variance", "give both or neither")
		}
		b := &buffers{count: frames}
		f := results(b, code.MessageBits(), bits, llrs, converged, iterations)
		f.Resume, f.Samples = resume, required[float32](b, "samples", samples, int(length))
		f.Variances = required[float32](b, "variances", variances, int(variancesPerFrame))
		f.ExtrinsicMean = optional[float32](b, "extrinsic_mean", extrinsicMean, int(length))
		f.ExtrinsicVariance = optional[float32](b, "extrinsic_variance", extrinsicVariance, int(length))
		if b.err != nil {
			return b.err
		}
		return code.Decode(ctx, f, threads)
	})
}

//export sparc_resume
func sparc_resume(
	handle C.sparc_code, frames C.size_t, samples *C.const_float, length C.size_t, variances *C.const_float,
	bits *C.uint8_t, llrs *C.float, converged *C.uint8_t, iterations *C.int32_t,
	extrinsicMean, extrinsicVariance *C.float, threads C.int, cancel *C.const_int,
) C.int {
	return decodeSamples(true, handle, frames, samples, length, variances, length,
		bits, llrs, converged, iterations, extrinsicMean, extrinsicVariance, threads, cancel)
}
