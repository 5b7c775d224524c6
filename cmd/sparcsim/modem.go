package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/modem"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// modemRate is far enough below the default code's threshold and error floor at
// snr 15 for large files to come through.
const modemRate = "1"

// modemFlags are what encode, channel and decode share.
type modemFlags struct {
	caseFlags
	saveCode string
	threads  int
	format   samples.Format
}

func modemCommand(use, short, example string, run func(f *modemFlags, ctx context.Context, in, out string) error) (*cobra.Command, *modemFlags) {
	f := &modemFlags{}
	cmd := &cobra.Command{Use: use + " IN OUT", Short: short, Example: "  " + example, Args: cli.InOut,
		RunE: func(cmd *cobra.Command, args []string) error { return run(f, cmd.Context(), args[0], args[1]) }}
	flags := cmd.Flags()
	f.addCode(flags, modemRate)
	cli.AddMachine(flags, &f.threads)
	return cmd, f
}

// link returns the code and its one case.
func (f *modemFlags) link(out string) (codefile.Code, frames.Case, error) {
	c, err := f.single()
	return c.Stored(), c, cmp.Or(err, samples.CheckOutput(out))
}

func openSamples(path string, isComplex bool) (*samples.Reader, error) {
	reader, err := samples.Open(path, samples.Want{Complex: isComplex})
	if err == nil {
		cli.Warn(reader.Doubt)
	}
	return reader, err
}

func encodeCommand() *cobra.Command {
	cmd, f := modemCommand("encode", "Encode any bytes into samples", "sparcsim encode --save-code link.json photo.jpg tx.f32", (*modemFlags).encode)
	f.noise.snr = []float64{1} // no channel is involved
	cmd.Flags().StringVar(&f.saveCode, "save-code", "", "write a code `FILE` for the other end")
	cli.AddOutFormat(cmd.Flags(), &f.format)
	return cmd
}

func (f *modemFlags) encode(ctx context.Context, in, out string) error {
	code, _, err := f.link(out)
	if err != nil {
		return err
	}
	if f.saveCode != "" && (cli.SameFile(f.saveCode, in) || cli.SameFile(f.saveCode, out)) {
		return invalid.Errorf("save-code", "%s is also IN or OUT; name another file", f.saveCode)
	}
	m, err := modem.New(code.Config(0), f.threads)
	if err != nil {
		return err
	}
	file, _, err := samples.OpenInput(in)
	if err != nil {
		return err
	}
	defer file.Close()
	return samples.Output{Path: out, Format: f.format, Fallback: samples.F32, UnitPower: true, Complex: code.Complex}.Stream(func(write func([]float32) error) error {
		if f.saveCode != "" {
			if err := code.Save(f.saveCode); err != nil {
				return err
			}
		}
		return m.Encode(ctx, bufio.NewReader(file), write)
	})
}

func channelCommand() *cobra.Command {
	cmd, f := modemCommand("channel", "Add white Gaussian noise to samples of power 1", "sparcsim channel --snr-db 12 tx.f32 rx.f32", (*modemFlags).channel)
	cmd.Long = cmd.Short + ". The code matters only to --ebn0, and --seed is that of the noise."
	f.noise.add(cmd.Flags(), "15")
	cli.AddOutFormat(cmd.Flags(), &f.format)
	return cmd
}

func (f *modemFlags) channel(ctx context.Context, in, out string) error {
	seed := f.setup.Seed // that of the noise, so it may stand beside --code
	f.codeFlags = slices.DeleteFunc(f.codeFlags, func(name string) bool { return name == "seed" })
	_, c, err := f.link(out)
	if err != nil {
		return err
	}
	if f.grid.Unit == frames.EbN0 && !f.flags.Changed("rate") && !f.flags.Changed("code") {
		return invalid.Errorf("ebn0", "it depends on the code's rate; give -R or --code too")
	}
	reader, err := openSamples(in, c.Complex)
	if err != nil {
		return err
	}
	defer reader.Close()
	output := samples.Output{Path: out, Format: f.format, Fallback: samples.F32, UnitPower: true, Complex: reader.Complex || c.Complex}
	if reader.Format == samples.F32 && samples.FormatOf(out) == samples.CF32 { // a pipe does not say that it is complex
		output.Complex = true
	}
	return output.Stream(func(write func([]float32) error) error {
		power, err := modem.AddNoise(ctx, reader.Read, write, c.SNR, seed, f.threads)
		if err == nil && !power.IsUnit() {
			cli.Warn(fmt.Sprintf("the samples have the power %.3g for each real dimension, not 1, so their snr is %.2f dB and not %.2f dB",
				power.Mean, (c.SNR * channel.SNR(power.Mean)).DB(), c.SNR.DB()))
		}
		return err
	})
}

func decodeCommand() *cobra.Command {
	cmd, f := modemCommand("decode", "Decode samples into the bytes that were encoded", "sparcsim decode --code link.json rx.f32 photo.jpg", (*modemFlags).decode)
	cmd.Long = cmd.Short + ".\nThe noise and the gain are estimated unless the noise is given.\nIf any frame is bad, decode keeps the good data, names the bad frames and exits 1."
	f.noise.add(cmd.Flags(), "")
	f.noise.snr = []float64{1} // unless one is given, it is not used
	addReceiver(cmd.Flags(), &f.setup.Receiver)
	return cmd
}

func (f *modemFlags) decode(ctx context.Context, in, out string) error {
	code, c, err := f.link(out)
	if err != nil {
		return err
	}
	m, err := modem.New(code.Config(0), f.threads)
	if err != nil {
		return err
	}
	receiver := modem.Receiver{Config: c.Receiver.Config(), Warn: cli.Warn}
	if f.flags.Changed(string(f.grid.Unit)) {
		receiver.SNR = c.SNR
	}
	reader, err := openSamples(in, code.Complex)
	if err != nil {
		return err
	}
	defer reader.Close()
	reader.KeepNonFinite = true
	var verdict error
	err = samples.CreateOutput(out, func(file *os.File) error {
		buffer := bufio.NewWriter(file)
		if verdict = m.Decode(ctx, reader.Read, buffer, receiver); verdict != nil && !errors.Is(verdict, modem.ErrIncomplete) {
			return verdict
		}
		return buffer.Flush()
	})
	return cmp.Or(err, verdict)
}
