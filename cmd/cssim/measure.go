package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/picture"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/sensing"
)

func measureCommand() *cobra.Command {
	var f fileFlags
	cmd := &cobra.Command{
		Use:   "measure IN OUT",
		Short: "Measure a vector, an array or a picture",
		Long: "Measure a vector, an array or a picture (PNG, JPEG, TIFF, BMP, PGM or PPM), and print the command " +
			"that recovers it.",
		Example: "  cssim measure --alpha 0.3 signal.npy y.npy\n  cssim measure --alpha 0.25 photo.png y.npy",
		Args:    cli.InOut,
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.measure(args[0], args[1])
		},
	}
	f.add(cmd.Flags(), "entries that IN must have", "0.5", "measurements for each entry")
	cmd.Flags().Var(
		cli.Number(&f.Model.NoiseVariance, "0", 0, 1e50),
		"noise",
		"variance of noise to add, for each real dimension",
	)
	return cmd
}

func (f *fileFlags) measure(in, out string) error {
	signal, matrix, depth, err := f.read(in, out, true)
	output := samples.Output{Path: out, Format: f.format, Fallback: samples.Text, Complex: signal.Complex}
	if err := cmp.Or(err, output.Check()); err != nil {
		return err
	}
	if f.length != 0 && f.length != signal.Len() {
		return fmt.Errorf("%s: it has %d values, but -N says %d", in, signal.Len(), f.length)
	}
	options := sensing.Options{Shape: signal.Shape}
	if err := options.Check(sensing.Config{Length: signal.Len(), Measurements: 1}); err != nil {
		return fmt.Errorf("%s: %w", in, errors.New(err.Error()))
	}
	count, err := recovery.Measurements(f.alpha, signal.Len())
	if f.MatrixFile != "" && !f.Set.Changed("alpha") {
		count = matrix.Shape[0]
	}
	if err != nil {
		return err
	}
	sensor, err := f.sensor(signal.Len(), count, matrix, 0)
	if err != nil {
		return err
	}
	awgn, err := channel.NewAWGN(f.Model.NoiseVariance, f.Setup.Seed)
	y := make([]float32, len(signal.Floats)/signal.Len()*count)
	if err := cmp.Or(err, sensor.Measure(y, signal.Floats)); err != nil {
		return err
	}
	awgn.AddNoise(y)
	if err := output.WriteArray(samples.Array{Floats: y, Complex: signal.Complex}); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "%d measurements of %d values. To recover them:\n  %s\n",
		count, signal.Len(), cli.CommandLine(f.undoing(signal, depth, count, out)))
	return nil
}

// undoing returns the words of the command that recovers a signal.
func (f *fileFlags) undoing(signal samples.Array, depth, count int, measurements string) []string {
	words, estimate := []string{"cssim", "recover", "-N", strconv.Itoa(signal.Len())}, "estimate.npy"
	if len(signal.Shape) > 1 {
		words[2], words[3] = "--shape", strings.ReplaceAll(strings.Trim(fmt.Sprint(signal.Shape), "[]"), " ", "x")
	}
	if depth != 0 && !signal.Complex {
		estimate = "estimate.png"
		if picture.White(signal.Floats) != whiteOf(depth) || depth == 16 {
			words = append(words, "--depth", strconv.Itoa(depth))
		}
	}
	if signal.Complex {
		words = append(words, "--field", "complex")
	}
	for _, name := range []string{"matrix", "design", "seed", "noise"} {
		if value := f.Set.Lookup(name).Value.String(); name == "matrix" && f.MatrixFile != "" {
			words = append(words, "--matrix", f.MatrixFile)
		} else if f.Set.Changed(name) {
			words = append(words, "--"+name, value)
		}
	}
	if len(signal.Shape) > 1 && 4*count > 3*signal.Len() &&
		!f.Set.Changed("noise") { // from there on, not knowing it costs
		words = append(words, "--noise", "0")
	}
	if measurements != samples.Pipe && strings.HasPrefix(measurements, "-") {
		measurements = "./" + measurements
	}
	return append(words, measurements, estimate)
}

func whiteOf(depth int) float32 { return float32(int(1)<<depth - 1) }
