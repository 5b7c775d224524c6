package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/thresholds"
)

type thresholdsFlags struct {
	request theory.Request
	noise   cases.Noise
	rates   []float64
	design  design.Spec
	output  cli.Output
}

func thresholdsCommand() *cobra.Command {
	var f thresholdsFlags
	cmd := &cobra.Command{
		Use:   "thresholds",
		Short: "Print capacity and the BP and optimal thresholds",
		Long: "Print capacity and the BP and optimal thresholds: as rates at each snr, or with -R as snrs " +
			"at each rate.",
		Example: `  sparcsim thresholds --snr 15 --plot phase.pdf
  sparcsim thresholds -R 1.6 -B 128 --modes live --design band`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.Flags()) },
	}
	flags := cmd.Flags()
	flags.VarP(
		cli.Integers(&f.request.SectionSizes, "2,4,8,16,32,64,128,256,512,1024"),
		"section-size",
		"B",
		"entries in a section",
	)
	f.noise.Add(flags, "7,15,100")
	flags.VarP(cli.Numbers(&f.rates, ""), "rate", "R", "find the snr of each threshold at these rates")
	flags.Var(cli.Switch(&f.request.LiveModes, "paper", "live"), "modes", "the paper's ensemble, or the codec's")
	flags.Var(cli.Integer(&f.request.PSK, "1", 1, 256), "psk", "phases of each non-zero")
	cases.AddDesign(flags, &f.design, "")
	cli.AddThreads(flags, &f.request.Threads)
	f.output.Add(flags)
	return cmd
}

func (f *thresholdsFlags) run(ctx context.Context, flags *pflag.FlagSet) error {
	unit, levels, err := f.noise.Levels(flags)
	if err != nil {
		return err
	}
	switch {
	case unit == frames.EbN0:
		return invalid.Errorf("ebn0", "it depends on the rate; use --snr or --snr-db, or -R to get thresholds as Eb/N0")
	case f.rates != nil && flags.Changed(string(unit)):
		return invalid.Errorf("rate", "it asks for the snr of each threshold; leave out -R or --%s", unit)
	case f.rates != nil:
		levels = f.rates
	}
	if flags.Changed("design") {
		f.request.BaseName = f.design.String()
		f.request.Base = func(snr channel.SNR) (coupling.Matrix, error) { return f.design.At(snr).Base(0) }
	}
	tooMany := cli.CheckPoints("-B and the snrs or rates", len(f.request.SectionSizes), len(levels))
	if err := cmp.Or(f.request.Check(), tooMany); err != nil {
		return err
	}
	if f.output.Plot.Path != "" && len(f.request.SectionSizes) > 1 {
		if err := thresholds.CheckPanels(len(levels)); err != nil {
			return err
		}
	}
	if f.rates != nil {
		rows, err := f.request.SNRs(ctx, f.rates)
		if err != nil {
			return err
		}
		return cli.Show(f.output, thresholds.SNRsTable(f.request), rows, thresholds.NoiseDiagram)
	}
	snrs := make([]channel.SNR, len(levels))
	for i, level := range levels {
		snrs[i], err = unit.SNR(level, 0)
		if err != nil {
			return err
		}
	}
	rows, err := f.request.Rates(ctx, snrs)
	if err != nil {
		return err
	}
	return cli.Show(f.output, thresholds.RatesTable(f.request), rows, thresholds.PhaseDiagram)
}
