package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/picture"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/sim/need"
	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/internal/view/recoveries"
	"github.com/sparcsim/sparc/sensing"
)

type recoverFlags struct {
	fileFlags
	depth int
	truth string
	keep  bool
	plot  cli.Plot
}

func recoverCommand() *cobra.Command {
	var f recoverFlags
	cmd := &cobra.Command{
		Use:   "recover IN OUT",
		Short: "Recover a vector or a picture from its measurements",
		Long: `Recover a vector or a picture from its measurements. What is not given of --rho, --mean,
--variance and --noise is learned. If the measurements do not bear the estimate out, it
writes nothing and exits 1.

With a --shape of two dimensions the defaults are --basis wavelet --prior local.`,
		Example: "  cssim recover -N 4096 y.npy estimate.npy\n  cssim recover --shape 512x512 --truth photo.png " +
			"--plot both.png y.npy estimate.png",
		Args: cli.InOut,
		RunE: func(cmd *cobra.Command, args []string) error { return f.recover(cmd.Context(), args[0], args[1]) },
	}
	flags := cmd.Flags()
	f.add(
		flags,
		"entries in the signal; this or --shape is required",
		"",
		"measurements for each entry that IN must have",
	)
	f.AddRecovery(flags)
	f.AddModel(flags)
	flags.Var(cli.Value(&f.depth, "8|16", "", func(text string) (int, error) {
		if text != "8" && text != "16" {
			return 0, fmt.Errorf("%q is not allowed; use 8 or 16", text)
		}
		return strconv.Atoi(text)
	}), "depth", "bits of a picture in OUT (default: what the values need)")
	flags.StringVar(&f.truth, "truth", "", "the signal that was measured, in a `FILE`, to report PSNR or SNR")
	flags.BoolVar(&f.keep, "keep", false, "write the estimate even if the recovery fails; the exit status is still 1")
	cli.AddPlot(flags, &f.plot)
	return cmd
}

// size settles the signal's length, from -N, --shape or the matrix.
func (f *recoverFlags) size(matrix samples.Array) error {
	entries := 1
	for _, side := range f.Shape {
		entries *= side
	}
	switch {
	case f.Shape != nil && f.length != 0 && f.length != entries:
		return invalid.Errorf("shape", "it has %d entries, but -N says %d", entries, f.length)
	case f.Shape != nil:
		f.length = entries
	case f.length == 0:
		f.length = matrix.Shape[1]
	}
	return nil
}

func (f *recoverFlags) readTruth(out string) (truth samples.Array, depth int, err error) {
	if f.truth == "" {
		return truth, 0, nil
	}
	path, _ := samples.SplitName(f.truth)
	if cli.SameFile(path, out) || cli.SameFile(path, f.plot.Path) {
		return truth, 0, invalid.Errorf("truth", "%s would be overwritten; name another output", path)
	}
	truth, depth, err = readArray(f.truth, samples.Want{Complex: f.Setup.Complex, Array: true})
	otherRows := len(truth.Shape) > 1 && len(f.Shape) > 1 && truth.Shape[0] != f.Shape[0]
	if err == nil && (truth.Len() != f.length || truth.Complex != f.Setup.Complex || otherRows) {
		err = fmt.Errorf("%s has %d values in the shape %v, unlike the signal; a shape gives the rows first",
			f.truth, truth.Len(), truth.Shape)
	}
	if err != nil {
		return truth, 0, invalid.Errorf("truth", "%v", err)
	}
	return truth, depth, nil
}

// writer checks OUT at once, and returns what writes it.
func (f *recoverFlags) writer(in, out string) (func(samples.Array, sensing.Result) error, error) {
	output := samples.Output{Path: out, Format: f.format, Fallback: samples.Text, Complex: f.Setup.Complex}
	switch {
	case f.plot.Path != "" && (cli.SameFile(f.plot.Path, out) || cli.SameFile(f.plot.Path, in)):
		return nil, invalid.Errorf("plot", "%s is also IN or OUT; name another file", f.plot.Path)
	case !picture.Named(out) || f.format != samples.Auto:
		return func(a samples.Array, _ sensing.Result) error { return output.WriteArray(a) }, output.Check()
	case !picture.CanHold(f.Shape, f.Setup.Complex):
		return nil, invalid.Errorf(
			"shape",
			"%s is a picture, which needs a real signal and a shape such as 480x640 or 480x640x3",
			out,
		)
	}
	return func(a samples.Array, result sensing.Result) error {
		white := whiteOf(f.depth)
		if f.depth == 0 {
			white = picture.White(a.Floats)
			if white == 1 {
				cli.Warn("the values lie from 0 to 1, so 1 is white; --depth 8 keeps them as they are")
			}
		}
		return picture.Write(out, a, white, result.Error)
	}, nil
}

func (f *recoverFlags) recover(ctx context.Context, in, out string) error {
	if f.length == 0 && f.Shape == nil && f.MatrixFile == "" {
		return invalid.Errorf(
			"length",
			"the measurements do not hold the signal's length; give it, or --shape, as measure printed it",
		)
	}
	y, matrix, depth, err := f.read(in, out, false)
	if err == nil && depth != 0 {
		err = fmt.Errorf("%s is a picture, not measurements; measure it first", in)
	}
	if err != nil {
		return err
	}
	if err := f.size(matrix); err != nil {
		return err
	}
	if want, _ := recovery.Measurements(f.alpha, f.length); f.alpha != 0 && want != y.Len() {
		return fmt.Errorf("%s: it has %d values, but -N and --alpha make %d", in, y.Len(), want)
	}
	report := recoveries.Report{
		Options:      f.Options(f.threads),
		Measurements: y.Len(),
		OwnMatrix:    f.MatrixFile != "",
		Estimate:     samples.Array{Complex: y.Complex, Shape: f.Shape},
	}
	write, err := f.writer(in, out)
	if err != nil {
		return err
	}
	report.Truth, depth, err = f.readTruth(out)
	if err != nil {
		return err
	}
	f.depth = cmp.Or(f.depth, depth)
	report.Peak = float64(whiteOf(depth))
	report.Estimate.Floats, report.Result, err = f.solve(ctx, report.Options, y, matrix)
	if err != nil {
		return err
	}
	fmt.Fprint(os.Stderr, report.Summary())
	if report.Stop == decoder.Converged || f.keep {
		err = write(report.Estimate, report.Result)
	}
	if failure := report.Failure(); failure != nil {
		err = errors.Join(fmt.Errorf("%s: %w", in, failure), err)
	}
	return errors.Join(err, f.plot.Save(report.Panels))
}

func (f *recoverFlags) solve(
	ctx context.Context,
	options sensing.Options,
	y, matrix samples.Array,
) (estimate []float32, result sensing.Result, err error) {
	floats := len(y.Floats) / y.Len() * f.length
	sensor, err := f.sensor(f.length, y.Len(), matrix, need.Prior(options, floats))
	if err != nil {
		return nil, result, err
	}
	status := cli.NewStatus()
	defer status.Clear()
	options.OnIteration = func(iteration int) { status.Show(fmt.Sprintf("iteration %d", iteration)) }
	var recoverer *sensing.Recoverer
	if f.MatrixFile != "" && len(matrix.Floats) > 1<<20 {
		cli.Warn("taking the SVD of the matrix, which may need minutes")
	}
	err = cli.Interruptible(ctx, func() (err error) {
		recoverer, err = sensor.NewRecoverer(options)
		return err
	})
	if err != nil {
		return nil, result, err
	}
	estimate = make([]float32, floats)
	result, err = recoverer.Recover(ctx, estimate, y.Floats)
	return estimate, result, err
}
