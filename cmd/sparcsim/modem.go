package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/modem"
	"github.com/sparcsim/sparc/internal/sim/batch"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// modemFlags are what encode, channel and decode share.
type modemFlags struct {
	cases.Flags
	saveCode string
	threads  int
	format   samples.Format

	raw, codedBits      bool
	llrs, extrinsic     string
	matrices, variances string
}

func modemCommand(
	use, short, example string,
	run func(f *modemFlags, ctx context.Context, in, out string) error,
) (*cobra.Command, *modemFlags) {
	f := &modemFlags{}
	cmd := &cobra.Command{Use: use + " IN OUT", Short: short, Example: "  " + example, Args: cli.InOut,
		RunE: func(cmd *cobra.Command, args []string) error { return run(f, cmd.Context(), args[0], args[1]) }}
	flags := cmd.Flags()
	f.AddCode(flags, cases.ModemRate)
	cli.AddMachine(flags, &f.threads)
	cli.GroupHelp(cmd, helpOrder...)
	return cmd, f
}

// link returns the one case of the flags. Its code is the stored one, which follows no channel.
func (f *modemFlags) link(out string) (c frames.Case, err error) {
	c, err = f.Single()
	if err != nil {
		return c, err
	}
	c.Spec, err = link.SpecOf(c.Stored(), 0)
	return c, cmp.Or(err, samples.CheckOutput(out))
}

func openSamples(path string, isComplex bool) (*samples.Reader, error) {
	reader, err := samples.Open(path, samples.Want{Complex: isComplex})
	if err == nil {
		cli.Warn(reader.Doubt)
	}
	return reader, err
}

func encodeCommand() *cobra.Command {
	cmd, f := modemCommand(
		"encode", "Encode any bytes into samples", "sparcsim encode --save-code link.json photo.jpg tx.f32",
		(*modemFlags).encode)
	cmd.Flags().StringVar(&f.saveCode, "save-code", "", "write a code `FILE` for the other end")
	cli.AddOutFormat(cmd.Flags(), &f.format)
	cmd.Flags().BoolVar(&f.raw, "raw", false, rawHelp)
	cmd.Flags().BoolVar(
		&f.codedBits,
		"coded-bits",
		false,
		"with --raw and --scheme nr, write the rate-matched bits in place of samples",
	)
	return cmd
}

func (f *modemFlags) encode(ctx context.Context, in, out string) error {
	c, err := f.link(out)
	switch {
	case err != nil:
		return err
	case f.saveCode != "" && (cli.SameFile(f.saveCode, in) || cli.SameFile(f.saveCode, out)):
		return invalid.Errorf("save-code", "%s is also IN or OUT; name another file", f.saveCode)
	case f.codedBits && !f.raw:
		return invalid.Errorf("coded-bits", "it needs --raw and --scheme nr")
	}
	input, err := f.openMessages(in, c)
	if err != nil {
		return err
	}
	defer input.Close()
	if warning := c.HopelessLink(ctx); warning != "" {
		cli.Warn("warning: " + warning)
	}
	if f.codedBits {
		if err := writeCodedBits(c, input, out); err != nil {
			return err
		}
		return f.save(c)
	}
	encode, err := f.encoder(ctx, c, input)
	if err != nil {
		return err
	}
	output := samples.Output{Path: out, Format: f.format, Fallback: samples.F32, UnitPower: true, Complex: c.Complex}
	return output.Stream(func(write func([]float32) error) error {
		if err := f.save(c); err != nil {
			return err
		}
		return encode(write)
	})
}

// openMessages opens any bytes, or with --raw a byte for each bit.
func (f *modemFlags) openMessages(path string, c frames.Case) (io.ReadCloser, error) {
	if f.raw {
		return samples.OpenBits(path, c.MessageBits())
	}
	file, _, err := samples.OpenInput(path)
	return struct {
		io.Reader
		io.Closer
	}{bufio.NewReader(file), file}, err
}

func (f *modemFlags) save(c frames.Case) error {
	if f.saveCode == "" {
		return nil
	}
	return c.Stored().Save(f.saveCode)
}

// encoder builds the code, with or without the modem's framing.
func (f *modemFlags) encoder(ctx context.Context, c frames.Case, in io.Reader) (func(modem.Sink) error, error) {
	if f.raw {
		codec, err := batch.New(c.Spec, c.DecoderConfig(), f.threads)
		return func(write modem.Sink) error { return codec.EncodeStream(ctx, in, write, f.threads) }, err
	}
	m, err := modem.New(c.Spec, f.threads)
	return func(write modem.Sink) error { return m.Encode(ctx, in, write) }, err
}

func channelCommand() *cobra.Command {
	cmd, f := modemCommand(
		"channel", "Add white Gaussian noise to samples of power 1", "sparcsim channel --snr-db 12 tx.f32 rx.f32",
		(*modemFlags).channel)
	cmd.Long = cmd.Short + ". The code matters only to --ebn0 and the converter, and --seed is that of the noise."
	f.Noise.Add(cmd.Flags(), cases.ModemSNR)
	cli.AddOutFormat(cmd.Flags(), &f.format)
	return cmd
}

func (f *modemFlags) channel(ctx context.Context, in, out string) error {
	seed := f.Request.Seed // that of the noise, so it may stand beside --code
	f.Unrelated, f.Warn = []string{"Seed"}, nil
	c, err := f.link(out)
	if err != nil {
		return err
	}
	if f.Unit == frames.EbN0 && !f.Given("rate") && !f.Given("code") {
		return invalid.Errorf("ebn0", "it depends on the code's rate; give -R or --code too")
	}
	reader, err := openSamples(in, c.Complex)
	if err != nil {
		return err
	}
	defer reader.Close()
	output := samples.Output{
		Path:      out,
		Format:    f.format,
		Fallback:  samples.F32,
		UnitPower: true,
		Complex:   reader.Complex || c.Complex,
	}
	if reader.Format == samples.F32 && samples.FormatOf(out) == samples.CF32 { // a pipe does not say that it is complex
		output.Complex = true
	}
	return output.Stream(func(write func([]float32) error) error {
		converted := modem.Converted(write, c.SNR, c.ADCBits, c.ConverterGain())
		power, err := modem.AddNoise(ctx, reader.Read, converted, c.SNR, seed, f.threads)
		if err == nil && !power.IsUnit() {
			cli.Warn(
				fmt.Sprintf(
					"the samples have the power %.3g for each real dimension, not 1, so their snr is %.2f dB and "+
						"not %.2f dB",
					power.Mean,
					(c.SNR * channel.SNR(power.Mean)).DB(),
					c.SNR.DB(),
				),
			)
		}
		return err
	})
}

func decodeCommand() *cobra.Command {
	cmd, f := modemCommand(
		"decode",
		"Decode samples into the bytes that were encoded",
		"sparcsim decode --code link.json rx.f32 photo.jpg",
		(*modemFlags).decode,
	)
	cmd.Long = cmd.Short + ".\nThe noise and the gain are estimated unless the noise is given.\nIf any frame is " +
		"bad, decode keeps the good data, names the bad frames and exits 1."
	f.Noise.Add(cmd.Flags(), "")
	f.AddDecoder(cmd.Flags())
	cmd.Flags().BoolVar(&f.raw, "raw", false, rawHelp+"; the gain must be 1")
	cmd.Flags().StringVar(
		&f.llrs,
		"llrs",
		"",
		"with --raw, write ln(P(0)/P(1)) of each message bit to a `FILE` of samples",
	)
	cmd.Flags().BoolVar(&f.codedBits, "coded-bits", false,
		"with --raw and --scheme nr, IN has ln(P(0)/P(1)) of each rate-matched bit in place of samples")
	cmd.Flags().StringVar(&f.extrinsic, "extrinsic", "",
		"with --coded-bits, write what the code says of each of those bits to a `FILE`")
	cmd.Flags().StringVar(&f.matrices, "matrices", "", "with --raw, IN has the vectors of several antennas, "+
		"and this `FILE` their matrices, of the shape (frames, uses, antennas, layers)")
	cmd.Flags().StringVar(&f.variances, "variances", "",
		"with --raw, a `FILE` with the noise variance of each sample of IN; inf is an erasure")
	return cmd
}

func (f *modemFlags) decode(ctx context.Context, in, out string) error {
	c, err := f.link(out)
	switch {
	case err != nil:
		return err
	case f.raw:
		return f.decodeRaw(ctx, c, in, out)
	case f.llrs != "":
		return invalid.Errorf("llrs", "it needs --raw")
	case f.matrices != "" || f.variances != "":
		return invalid.Errorf("--matrices and --variances", "they need --raw")
	case f.codedBits || f.extrinsic != "":
		return invalid.Errorf("coded-bits", "it needs --raw and --scheme nr")
	}
	m, err := modem.New(c.Spec, f.threads)
	if err != nil {
		return err
	}
	receiver := modem.Receiver{Config: c.DecoderConfig(), Warn: cli.Warn}
	if f.Given(string(f.Unit)) {
		receiver.SNR = c.SNR
	}
	reader, err := openSamples(in, c.Complex)
	if err != nil {
		return err
	}
	defer reader.Close()
	reader.KeepNonFinite = true
	var verdict error
	err = samples.CreateOutput(out, func(file *os.File) error {
		buffer := bufio.NewWriter(file)
		verdict = m.Decode(ctx, reader.Read, buffer, receiver)
		if verdict != nil && !errors.Is(verdict, modem.ErrIncomplete) {
			return verdict
		}
		return buffer.Flush()
	})
	return cmp.Or(err, verdict)
}
