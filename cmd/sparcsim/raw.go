package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/batch"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

const rawHelp = "no framing: whole messages, with the byte 0 or 1 for each bit"

// writeCodedBits stops the encoder of 5G before its mapping to samples.
func writeCodedBits(c frames.Case, in io.Reader, out string) error {
	built, err := c.Build()
	if err != nil {
		return err
	}
	code, hasCodedBits := built.(link.BitCode)
	if !hasCodedBits {
		return invalid.Errorf("coded-bits", "it needs --raw and --scheme nr")
	}
	coded := make([]byte, slices.Max(c.Ends)*code.SampleBits())
	return samples.CreateOutput(out, func(file *os.File) error {
		return batch.ReadMessages(in, built.MessageBits(), 1, func(bits []byte) error {
			if err := code.CodedBits(coded, bits); err != nil {
				return err
			}
			_, err := file.Write(coded)
			return err
		})
	})
}

func (f *modemFlags) decodeRaw(ctx context.Context, c frames.Case, in, out string) error {
	if f.llrs != "" && (f.llrs == out || cli.SameFile(f.llrs, in) || cli.SameFile(f.llrs, out)) {
		return invalid.Errorf("llrs", "%s is also IN or OUT; name another file", f.llrs)
	}
	codec, err := batch.New(c.Spec, c.DecoderConfig(), f.threads)
	if err != nil {
		return err
	}
	reader, err := openSamples(in, c.Complex)
	if err != nil {
		return err
	}
	defer reader.Close()
	stream := batch.Stream{Read: reader.Read}
	if f.NoiseGiven() {
		stream.NoiseVariance = float32(c.SNR.NoiseVariance())
	}
	var verdict error
	decode := func(writeLLRs func([]float32) error) error {
		return samples.CreateOutput(out, func(file *os.File) error {
			stream.Bits, stream.LLRs = file, writeLLRs
			verdict = codec.DecodeStream(ctx, stream, f.threads)
			if errors.Is(verdict, batch.ErrNotConverged) {
				return nil
			}
			return verdict
		})
	}
	if f.llrs == "" {
		err = decode(nil)
	} else {
		err = samples.Output{Path: f.llrs, Fallback: samples.F32}.Stream(decode)
	}
	return cmp.Or(err, verdict)
}
