package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/sensors"
	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/recoveries"
	"github.com/sparcsim/sparc/internal/view/table"
)

func thresholdsCommand() *cobra.Command {
	var (
		densities []float64
		mean      complex128
		variance  float64
		threads   int
		output    cli.Output
	)
	cmd := &cobra.Command{
		Use:     "thresholds",
		Short:   "Print the transition lines of BP, c-BP, LASSO and c-LASSO",
		Example: "  cssim thresholds --rho 0.05:0.05:0.95 --plot lines.pdf",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			lines, err := recovery.LinesAt(cmd.Context(), densities, mean, variance, threads)
			if err != nil {
				return err
			}
			return cli.Show(output, recoveries.LinesTable(), lines, func([]recovery.Lines) []chart.Panel {
				return []chart.Panel{recoveries.PhaseDiagram(mean, variance, min(2*slices.Max(densities), 1))}
			})
		},
	}
	flags := cmd.Flags()
	flags.Var(cli.Numbers(&densities, "0.05,0.1,0.2,0.3,0.4,0.5,0.7"), "rho", "share of entries that are not zero")
	sensors.AddNonZeros(flags, &mean, &variance, "0", "1")
	cli.AddThreads(flags, &threads)
	output.Add(flags)
	return cmd
}

func evolveCommand() *cobra.Command {
	var (
		f       caseFlags
		count   uint64
		threads int
		output  cli.Output
	)
	cmd := &cobra.Command{
		Use:   "evolve",
		Short: "Print the error by block that state evolution predicts for flooding AMP",
		Example: "  cssim evolve -N 2^20 --alpha 0.22 --design seeded:lc=8,w=1,sqrtj=0.1,beta=1.36 --trials 1 " +
			"--plot mse.png",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			f.Setup.Schedule = decoder.Flooding
			cases, err := f.cases()
			if err != nil {
				return err
			}
			if len(cases) > 1 {
				return invalid.Errorf(sweptFlags, "this command takes one value of each, not a sweep")
			}
			c := cases[0]
			wave, err := c.Wave(cmd.Context(), count, threads)
			if err != nil {
				return err
			}
			title := fmt.Sprintf("%s, density %g, M/N = %.4g, noise %g",
				c.Algorithm(), c.Density, c.ActualAlpha(), c.Noise)
			return output.ShowWave(
				wave,
				title,
				append(recoveries.Describe(c.Setup), table.Setting{Name: "point", Value: title},
					table.Setting{Name: "measured", Value: fmt.Sprintf("%d trials of N = %d", count, c.Length)}),
			)
		},
	}
	flags := cmd.Flags()
	f.addSignals(flags, "0.25")
	f.AddAlgorithm(flags, decoder.AMP, decoder.VAMP)
	cli.AddMaxIterations(flags, &f.Setup.MaxIterations, 2000)
	flags.Var(cli.Integer(&count, "0", 0, 1e15), "trials", "flooding runs to average and lay over the theory")
	cli.AddMachine(flags, &threads)
	output.Add(flags)
	return cmd
}
