package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/chart"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/curve"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/report"
)

// paperRates is where the paper's code breaks down.
const paperRates = "1.5:0.025:1.75"

type runFlags struct {
	caseFlags
	budget link.Budget
	output cli.Output
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Measure frame, section and bit error rates",
		Long: `Measure frame, section and bit error rates by Monte Carlo.

A LIST is a number, a list 1,2,4 or a range start:step:stop with its end.
With nothing swept and no -R, the rate is swept over ` + paperRates + `.`,
		Example: `  sparcsim run
  sparcsim run -L 960 -B 128 -R 1.6 --design band --ebn0 6.5:0.25:7 --frames 1e4`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	f.addCode(flags, defaultRate)
	f.addChannel(flags)
	addReceiver(flags, &f.setup.Receiver)
	flags.BoolVar(&f.setup.EstimateNoise, "estimate-noise", false, "keep the noise variance from the decoder")
	flags.Var(cli.Integer(&f.budget.Frames, "1000", 1, link.EndlessFrames), "frames", "most frames for a point; no limit if only --max-time is given")
	flags.Var(cli.Integer(&f.budget.Errors, "100", 0, link.EndlessFrames), "errors", "frame errors that end a point; 0 is never")
	flags.Var(cli.Duration(&f.budget.MaxTime, ""), "max-time", "most time for a point, such as 30s")
	cli.AddMachine(flags, &f.budget.Threads)
	f.output.Add(flags)
	return cmd
}

// plan fills in the defaults that depend on other flags.
func (f *runFlags) plan() ([]link.Case, error) {
	if f.budget.MaxTime > 0 && !f.flags.Changed("frames") {
		f.budget.Frames = link.EndlessFrames
	}
	cases, err := f.cases()
	if err != nil || len(cases) > 1 || f.flags.Changed("rate") {
		return cases, err
	}
	if err := f.flags.Set("rate", paperRates); err != nil {
		return nil, err
	}
	return f.cases()
}

func (f *runFlags) run(ctx context.Context) error {
	cases, err := f.plan()
	if err != nil {
		return err
	}
	out, err := curve.Table(cases, cli.Machine(f.budget.Threads), report.Setting{Name: "stop", Value: f.budget.String()}).Open(os.Stdout, f.output.Format)
	if err != nil {
		return err
	}
	return cli.Sweep[link.Result]{
		Points: len(cases),
		Simulate: func(i int, bar *cli.Progress) (link.Result, bool, error) {
			result := link.Result{Case: cases[i]}
			err := result.Simulate(ctx, f.budget, func(link.Outcome) error {
				if bar.Due() {
					bar.Show(f.budget.Done(&result), fmt.Sprintf("%d frames, %d errors", result.Frames, result.FrameErrors))
				}
				return nil
			})
			return result, result.Frames > 0, err
		},
		Figure: func(results []link.Result) []chart.Panel { return curve.Figure(results, f.grid.Unit) },
	}.Run(ctx, out, f.output.Plot)
}
