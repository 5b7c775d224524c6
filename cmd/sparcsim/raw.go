package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/batch"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/radio"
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

// checkRawOutputs refuses the files of --llrs and --extrinsic where they would replace another.
func (f *modemFlags) checkRawOutputs(in, out string) error {
	if f.extrinsic != "" && !f.codedBits {
		return invalid.Errorf("extrinsic", "it needs --coded-bits")
	}
	path, _ := samples.SplitName(in)
	taken := []string{out}
	for _, flag := range []struct{ name, path string }{{"llrs", f.llrs}, {"extrinsic", f.extrinsic}} {
		isSame := func(other string) bool { return flag.path == other || cli.SameFile(flag.path, other) }
		if flag.path != "" && (slices.ContainsFunc(taken, isSame) || cli.SameFile(flag.path, path)) {
			return invalid.Errorf(flag.name, "%s is also IN or OUT; name another file", flag.path)
		}
		taken = append(taken, flag.path)
	}
	return nil
}

func (f *modemFlags) decodeRaw(ctx context.Context, c frames.Case, in, out string) error {
	if err := f.checkRawOutputs(in, out); err != nil {
		return err
	}
	codec, err := batch.New(c.Spec, c.DecoderConfig(), f.threads)
	if err != nil {
		return err
	}
	stream, want := batch.Stream{CodedBits: f.codedBits}, samples.Frames{Complex: c.Complex, UnitPower: true}
	want.Length, err = codec.FrameLength(f.codedBits)
	if err != nil {
		return invalid.Errorf("coded-bits", "it needs --raw and --scheme nr")
	}
	if f.codedBits {
		want.Complex, want.UnitPower = false, false
	}
	if err := f.addMatrices(codec, &stream, &want); err != nil {
		return err
	}
	reader, err := samples.OpenFrames(in, want)
	if err != nil {
		return err
	}
	defer reader.Close()
	cli.Warn(reader.Doubt)
	stream.Read, reader.KeepInfinite = reader.Read, f.codedBits
	if f.variances != "" {
		variances, err := samples.OpenVariances(f.variances, want.Length, reader.Complex)
		if err != nil {
			return err
		}
		defer variances.Close()
		stream.ReadVariances = variances.Read
	}
	if f.NoiseGiven() {
		stream.NoiseVariance = float32(c.SNR.NoiseVariance())
	}
	var verdict error
	err = streamTo(f.llrs, &stream.LLRs, func() error {
		return streamTo(f.extrinsic, &stream.Extrinsic, func() error {
			return samples.CreateOutput(out, func(file *os.File) error {
				stream.Bits = file
				verdict = codec.DecodeStream(ctx, stream, f.threads)
				if errors.Is(verdict, batch.ErrNotConverged) {
					return nil
				}
				return verdict
			})
		})
	})
	return cmp.Or(err, verdict)
}

// addMatrices checks the flags on the channel, and reads any matrices.
func (f *modemFlags) addMatrices(codec *batch.Codec, stream *batch.Stream, want *samples.Frames) error {
	switch {
	case f.variances != "" && (f.matrices != "" || f.codedBits || f.NoiseGiven()):
		return invalid.Errorf(
			"variances",
			"they state the noise of plain samples; leave out the snr, --matrices and --coded-bits",
		)
	case f.matrices == "":
		return nil
	case f.codedBits || !f.NoiseGiven():
		return invalid.Errorf("matrices", "they need --snr or --snr-db, and cannot go with --coded-bits")
	case f.Given("ebn0"):
		return invalid.Errorf("ebn0", "the matrices are taken as they are, so give the noise by --snr or --snr-db")
	}
	matrices, shape, err := radio.ReadMatrices(f.matrices)
	if err != nil {
		return err
	}
	stream.Channel = batch.Channel{Frames: shape[0], Antennas: shape[2], Layers: shape[3], Matrices: matrices}
	uses := codec.Uses(stream.Layers)
	if shape[1] != 1 && shape[1] != uses {
		return fmt.Errorf("%s has the shape %v, which is (frames, uses, antennas, layers), but a frame takes %d uses",
			f.matrices, shape, uses)
	}
	*want = samples.Frames{Length: 2 * uses * stream.Antennas, Complex: true, Sides: []int{uses, stream.Antennas}}
	return nil
}

// streamTo does some work, during which sink writes to a file of samples. Without a path, sink stays nil.
func streamTo(path string, sink *func([]float32) error, work func() error) error {
	if path == "" {
		return work()
	}
	return samples.Output{Path: path, Fallback: samples.F32}.Stream(func(write func([]float32) error) error {
		*sink = write
		return work()
	})
}
