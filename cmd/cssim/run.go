package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/internal/view/recoveries"
	"github.com/sparcsim/sparc/internal/view/table"
)

func runCommand() *cobra.Command {
	var (
		f       caseFlags
		count   uint64
		threads int
		output  cli.Output
	)
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Recover random sparse signals, and count the successes",
		Long: `Recover random Gauss-Bernoulli signals, and count the successes.

A LIST is a number, a list 1,2,4 or a range start:step:stop with its end.`,
		Example: `  cssim run --plot phase.png
  cssim run -N 2^18 --alpha 0.15 --design seeded:w=2,sqrtj=0.3,beta=2`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cases, err := f.cases()
			if err != nil {
				return err
			}
			shape := table.Table[recovery.Result]{
				Settings: append(recoveries.Describe(f.Setup), cli.Machine(threads)),
				Columns:  recoveries.Columns(),
			}
			out, err := shape.Open(os.Stdout, output.Format)
			if err != nil {
				return err
			}
			simulate := func(i int, bar *cli.Progress) (recovery.Result, bool, error) {
				result, err := cases[i].Simulate(cmd.Context(), count, threads, func(r *recovery.Result) {
					if bar.Due() {
						bar.Show(
							float64(r.Trials)/float64(count),
							fmt.Sprintf("%d trials, %d successes", r.Trials, r.Successes),
						)
					}
				})
				return result, result.Trials > 0, err
			}
			sweep := cli.Sweep[recovery.Result]{Points: len(cases), Simulate: simulate, Figure: recoveries.Figure}
			return sweep.Run(cmd.Context(), out, output.Plot)
		},
	}
	flags := cmd.Flags()
	f.addSignals(flags, "0.15:0.025:0.35")
	f.AddRecovery(flags)
	flags.BoolVar(
		&f.Setup.Learn,
		"learn",
		false,
		"keep the density, mean, variance and noise from the decoder, which learns them",
	)
	flags.Var(cli.Integer(&count, "10", 1, 1e15), "trials", "signals for each point")
	cli.AddMachine(flags, &threads)
	output.Add(flags)
	return cmd
}
