package main

// #include "glue.h"
import "C"

import (
	"context"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli/options"
	"github.com/sparcsim/sparc/internal/sim/batch"
)

// mostMessages limits those of one frame, so that their bits can be counted in an int.
const mostMessages = 1 << 20

func lookUpAccess(handle C.sparc_code, name string, messages C.size_t) (*batch.Access, error) {
	if messages > mostMessages {
		return nil, invalid.Errorf(name, "%d is out of range; use at most 2^20", messages)
	}
	return lookUpAs[*batch.Access](handle)
}

//export sparc_access_new
func sparc_access_new(text, codeFile *C.const_char, handle *C.sparc_code) C.int {
	return call(func() error {
		if handle == nil {
			return invalid.Errorf("code", "it is NULL")
		}
		*handle = 0
		code, err := options.NewAccess(C.GoString(text), contentOf(codeFile))
		if err == nil {
			setMessage(code.Config().Warning())
			*handle = register(code)
		}
		return err
	})
}

//export sparc_access_sizes
func sparc_access_sizes(handle C.sparc_code, messageBits, channelUses, users *C.size_t) C.int {
	return call(func() error {
		code, err := lookUpAs[*batch.Access](handle)
		if err != nil {
			return err
		}
		if messageBits == nil || channelUses == nil || users == nil {
			return invalid.Errorf("message_bits, channel_uses and users", "none may be NULL")
		}
		c := code.Config()
		*messageBits, *channelUses, *users = C.size_t(c.MessageBits), C.size_t(c.ChannelUses), C.size_t(c.Users)
		return nil
	})
}

//export sparc_access_encode
func sparc_access_encode(
	handle C.sparc_code, frames, senders C.size_t, bits *C.const_uint8, samples *C.float,
	threads C.int, cancel *C.const_int,
) C.int {
	return callOnThreads(threads, cancel, func(ctx context.Context, threads int) error {
		code, err := lookUpAccess(handle, "senders", senders)
		if err != nil {
			return err
		}
		b := &buffers{count: frames}
		messages := required[byte](b, "bits", bits, int(senders)*code.Config().MessageBits)
		sums := required[float32](b, "samples", samples, code.Config().ChannelUses)
		if b.err != nil {
			return b.err
		}
		return code.Encode(ctx, sums, messages, threads)
	})
}

//export sparc_access_decode
func sparc_access_decode(
	handle C.sparc_code, frames C.size_t, samples, variances *C.const_float, most C.size_t,
	bits *C.uint8_t, confidences *C.float, counts *C.int32_t, threads C.int, cancel *C.const_int,
) C.int {
	return callOnThreads(threads, cancel, func(ctx context.Context, threads int) error {
		code, err := lookUpAccess(handle, "most", most)
		if err != nil {
			return err
		}
		b := &buffers{count: frames}
		received := required[float32](b, "samples", samples, code.Config().ChannelUses)
		noise := required[float32](b, "variances", variances, 1)
		lists := batch.Lists{
			Bits:        required[byte](b, "bits", bits, int(most)*code.Config().MessageBits),
			Confidences: required[float32](b, "confidences", confidences, int(most)),
			Counts:      required[int32](b, "counts", counts, 1),
		}
		if b.err != nil {
			return b.err
		}
		return code.Decode(ctx, lists, received, noise, threads)
	})
}
