package main

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/invalid"
	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/sensing"
)

const maxValues = 1 << 26

// fileFlags are what measure and recover share.
type fileFlags struct {
	setupFlags
	length  int
	alpha   float64
	model   sensing.Model
	threads int
	format  samples.Format
}

func (f *fileFlags) add(flags *pflag.FlagSet, lengthHelp, defaultAlpha, alphaHelp string) {
	flags.VarP(cli.Integer(&f.length, "", 1, maxValues), "length", "N", lengthHelp)
	flags.Var(cli.Number(&f.alpha, defaultAlpha, 1e-8, 16), "alpha", alphaHelp)
	f.addOperator(flags)
	cli.AddOutFormat(flags, &f.format)
	cli.AddMachine(flags, &f.threads)
}

// read takes the field from the file, unless a flag gives it.
func (f *fileFlags) read(in, out string) (samples.Array, samples.Output, error) {
	if err := cmp.Or(f.resolve(), samples.CheckOutput(out)); err != nil {
		return samples.Array{}, samples.Output{}, err
	}
	v, err := samples.ReadAll(in, samples.Want{Complex: f.setup.Complex}, maxValues)
	if err == nil && v.Complex && !f.setup.Complex && f.flags.Changed("field") {
		err = invalid.Errorf("field", "%s holds complex numbers; use complex", in)
	}
	f.setup.Complex = v.Complex
	return v, samples.Output{Path: out, Format: f.format, Fallback: samples.Text, Complex: v.Complex}, cmp.Or(err, f.resolve())
}

func measureCommand() *cobra.Command {
	var f fileFlags
	cmd := &cobra.Command{
		Use:     "measure IN OUT",
		Short:   "Measure a sparse vector from a .npy, raw float32 or text file",
		Example: "  cssim measure --alpha 0.3 signal.npy y.npy",
		Args:    cli.InOut,
		RunE:    func(_ *cobra.Command, args []string) error { return f.measure(args[0], args[1]) },
	}
	f.add(cmd.Flags(), "entries that IN must have", "0.5", "measurements for each entry")
	cmd.Flags().Var(cli.Number(&f.model.NoiseVariance, "0", 0, 1e50), "noise", "variance of noise to add, for each real dimension")
	return cmd
}

func (f *fileFlags) measure(in, out string) error {
	signal, output, err := f.read(in, out)
	if err != nil {
		return err
	}
	if f.length != 0 && f.length != signal.Len() {
		return fmt.Errorf("%s: it has %d values, but -N says %d", in, signal.Len(), f.length)
	}
	count, err := recovery.Measurements(f.alpha, signal.Len())
	if err != nil {
		return err
	}
	sensor, err := sensing.New(f.setup.Sensor(signal.Len(), count))
	if err != nil {
		return err
	}
	awgn, err := channel.NewAWGN(f.model.NoiseVariance, f.setup.Seed)
	y := make([]float32, len(signal.Floats)/signal.Len()*count)
	if err = cmp.Or(err, sensor.Measure(y, signal.Floats)); err != nil {
		return err
	}
	awgn.AddNoise(y)
	if err := output.WriteArray(samples.Array{Floats: y, Complex: signal.Complex}); err != nil {
		return err
	}
	field := map[bool]string{true: " --field complex"}[signal.Complex]
	fmt.Fprintf(os.Stderr, "%d measurements of %d values. To recover them, give -N %[2]d%s and the same --matrix, --design and --seed.\n", count, signal.Len(), field)
	return nil
}

func recoverCommand() *cobra.Command {
	var f fileFlags
	cmd := &cobra.Command{
		Use:     "recover IN OUT",
		Short:   "Recover a sparse vector from its measurements",
		Long:    "Recover a sparse vector from its measurements. What is not given of --rho, --mean,\n--variance and --noise is learned. If it does not converge, it writes nothing and exits 1.",
		Example: "  cssim recover -N 4096 y.npy estimate.npy",
		Args:    cli.InOut,
		RunE:    func(cmd *cobra.Command, args []string) error { return f.recover(cmd.Context(), args[0], args[1]) },
	}
	flags := cmd.Flags()
	f.add(flags, "entries in the signal (required)", "", "measurements for each entry that IN must have")
	f.addRecovery(flags)
	flags.Var(cli.Number(&f.model.Density, "", 1e-6, 1), "rho", "share of entries that are not zero")
	addNonZeros(flags, &f.model.Mean, &f.model.Variance, "", "")
	flags.Var(cli.Number(&f.model.NoiseVariance, "", 0, 1e50), "noise", "noise variance, for each real dimension")
	return cmd
}

func (f *fileFlags) recover(ctx context.Context, in, out string) error {
	if f.length == 0 {
		return invalid.Errorf("length", "the measurements do not hold the signal's length; give it as measure printed it")
	}
	y, output, err := f.read(in, out)
	if err != nil {
		return err
	}
	if want, _ := recovery.Measurements(f.alpha, f.length); f.alpha != 0 && want != y.Len() {
		return fmt.Errorf("%s: it has %d values, but -N and --alpha make %d", in, y.Len(), want)
	}
	options := f.setup.Options()
	options.Model, options.Threads = f.model, f.threads
	for name, part := range map[string]sensing.Known{"rho": sensing.KnownDensity, "mean": sensing.KnownMean, "variance": sensing.KnownVariance, "noise": sensing.KnownNoise} {
		if f.flags.Changed(name) {
			options.Known |= part
		}
	}
	sensor, err := sensing.New(f.setup.Sensor(f.length, y.Len()))
	if err != nil {
		return err
	}
	recoverer, err := sensor.NewRecoverer(options)
	if err != nil {
		return err
	}
	estimate := make([]float32, len(y.Floats)/y.Len()*f.length)
	result, err := recoverer.Recover(ctx, estimate, y.Floats)
	if err != nil {
		return err
	}
	if result.Stop != decoder.Converged {
		return fmt.Errorf("%s: did not converge: %s after %d iterations, with an estimated relative error of %.2g and a residual of %.2g.\n"+
			"Likely causes: too few measurements for this signal; an -N, --seed, --design or --matrix unlike that of measure; noise that needs --noise",
			in, result.Stop, result.Iterations, result.Error, result.Residual)
	}
	fmt.Fprintf(os.Stderr, "Converged in %d iterations; estimated relative error %.2g.\n", result.Iterations, result.Error)
	if m := result.Model; !options.Lasso {
		mean := fmt.Sprintf("%.4g", real(m.Mean))
		if y.Complex {
			mean = fmt.Sprintf("%.4g", m.Mean)
		}
		fmt.Fprintf(os.Stderr, "Model: density %.4g, mean %s, variance %.4g, noise %.3g.\n", m.Density, mean, m.Variance, m.NoiseVariance)
	}
	return output.WriteArray(samples.Array{Floats: estimate, Complex: y.Complex})
}
