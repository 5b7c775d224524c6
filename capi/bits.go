package main

// #include "glue.h"
import "C"

import (
	"context"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli/options"
	"github.com/sparcsim/sparc/internal/sim/batch"
)

//export sparc_code_sample_bits
func sparc_code_sample_bits(handle C.sparc_code, sampleBits *C.size_t) C.int {
	return call(func() error {
		code, err := lookUp(handle)
		if err != nil {
			return err
		}
		if sampleBits == nil {
			return invalid.Errorf("sample_bits", "it is NULL")
		}
		width, err := code.SampleBits()
		*sampleBits = C.size_t(width)
		return err
	})
}

// lookUpForBits also checks the coded bits in a frame.
func lookUpForBits(handle C.sparc_code, length C.size_t) (options.Code, error) {
	code, err := lookUp(handle)
	if err != nil {
		return code, err
	}
	return code, code.CheckCodedBits(int(length))
}

//export sparc_encode_bits
func sparc_encode_bits(
	handle C.sparc_code, frames C.size_t, bits *C.const_uint8, codedBits *C.uint8_t, length C.size_t,
	threads C.int, cancel *C.const_int,
) C.int {
	return callOnThreads(threads, cancel, func(ctx context.Context, threads int) error {
		code, err := lookUpForBits(handle, length)
		if err != nil {
			return err
		}
		b := &buffers{count: frames}
		messages := required[byte](b, "bits", bits, code.MessageBits())
		coded := required[byte](b, "coded_bits", codedBits, int(length))
		if b.err != nil {
			return b.err
		}
		return code.CodedBits(ctx, coded, messages, threads)
	})
}

//export sparc_decode_llrs
func sparc_decode_llrs(
	handle C.sparc_code, frames C.size_t, codedLLRs *C.const_float, length C.size_t,
	bits *C.uint8_t, llrs *C.float, converged *C.uint8_t, iterations *C.int32_t,
	extrinsicLLRs *C.float, threads C.int, cancel *C.const_int,
) C.int {
	return callOnThreads(threads, cancel, func(ctx context.Context, threads int) error {
		code, err := lookUpForBits(handle, length)
		if err != nil {
			return err
		}
		b := &buffers{count: frames}
		f := results(b, code.MessageBits(), bits, llrs, converged, iterations)
		f.CodedBits, f.Samples = true, required[float32](b, "coded_llrs", codedLLRs, int(length))
		f.ExtrinsicLLRs = optional[float32](b, "extrinsic_llrs", extrinsicLLRs, int(length))
		if b.err != nil {
			return b.err
		}
		return code.Decode(ctx, f, threads)
	})
}

// results views the outputs that every decoding has.
func results(
	b *buffers, messageBits int, bits *C.uint8_t, llrs *C.float, converged *C.uint8_t, iterations *C.int32_t,
) batch.Frames {
	return batch.Frames{
		Bits:       required[byte](b, "bits", bits, messageBits),
		LLRs:       optional[float32](b, "llrs", llrs, messageBits),
		Converged:  optional[byte](b, "converged", converged, 1),
		Iterations: optional[int32](b, "iterations", iterations, 1),
	}
}
