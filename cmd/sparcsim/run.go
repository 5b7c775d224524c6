package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

// paperRates is where the paper's code breaks down.
const paperRates = "1.5:0.05:1.75"

type runFlags struct {
	caseFlags
	budget frames.Budget
	output cli.Output
	out    string
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Measure frame, section and bit error rates",
		Long: `Measure frame, section and bit error rates by Monte Carlo.

A LIST is a number, a list 1,2,4 or a range start:step:stop with its end.
With nothing swept and no -R, the rate is swept over ` + paperRates + `.
With -k and no noise flag, Eb/N0 is swept through the waterfall.`,
		Example: `  sparcsim run
  sparcsim run -k 6720 -R 1.6
  sparcsim run -L 960 -B 128 -R 1.6 --design band --ebn0 6.5:0.25:7 --frames 1e4`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	f.addCode(flags, defaultRate)
	f.addChannel(flags)
	addReceiver(flags, &f.setup.Receiver)
	flags.BoolVar(&f.setup.EstimateNoise, "estimate-noise", false, "keep the noise variance from the decoder")
	flags.Var(cli.Integer(&f.budget.Frames, "1000", 1, frames.EndlessFrames), "frames", "most frames for a point; no limit if only --max-time is given")
	flags.Var(cli.Integer(&f.budget.Errors, "100", 0, frames.EndlessFrames), "errors", "frame errors that end a point; 0 is never")
	flags.Var(cli.Duration(&f.budget.MaxTime, ""), "max-time", "most time for a point, such as 30s")
	cli.AddMachine(flags, &f.budget.Threads)
	flags.StringVar(&f.out, "out", "", "keep the counts in this `FILE`; the same command continues it")
	flags.Var(cli.Value(&f.budget.Shard, "I/N", "", frames.ParseShard), "shard", "run share I, from 0, of N (default the task of a Slurm job array or srun)")
	f.output.Add(flags, curves.FormatAFF3CT)
	return cmd
}

// plan fills in the defaults that depend on other flags, or on Slurm.
func (f *runFlags) plan() (_ []frames.Case, err error) {
	if !f.flags.Changed("shard") {
		f.budget.Shard, err = campaign.SlurmShard(f.out)
	}
	if !f.flags.Changed("threads") && err == nil {
		_, err = campaign.SlurmThreads(1)
	}
	if err != nil {
		return nil, err
	}
	if f.budget.MaxTime > 0 && !f.flags.Changed("frames") {
		f.budget.Frames = frames.EndlessFrames
	}
	cases, err := f.cases()
	switch {
	case err != nil:
		return nil, err
	case len(f.grid.Bits) > 0 && !noiseGiven(f.flags):
		return f.waterfalls(cases)
	case len(cases) > 1 || f.given("rate", "code") != "" || !cases[0].IsPlain() || len(f.grid.Bits) > 0:
		return cases, nil
	}
	if err := f.flags.Set("rate", paperRates); err != nil {
		return nil, err
	}
	return f.cases()
}

// waterfalls gives each code its own sweep of Eb/N0.
func (f *runFlags) waterfalls(codes []frames.Case) (cases []frames.Case, err error) {
	f.grid.Unit = frames.EbN0
	for _, c := range codes {
		grid := frames.Grid{Bits: []int{c.Bits}, SectionSizes: []int{c.SectionSize}, Rates: []float64{c.Rate}, Unit: frames.EbN0, Levels: theory.Waterfall(c)}
		more, err := grid.Cases(f.setup)
		if err != nil {
			return nil, err
		}
		cases = append(cases, more...)
	}
	return cases, cli.CheckPoints("-k, -B and -R", len(cases))
}

func (f *runFlags) run(ctx context.Context) (err error) {
	cases, err := f.plan()
	if err != nil {
		return err
	}
	run, err := campaign.Open(f.out, cases, f.grid.Unit, f.budget, f.flags.Lookup("kernel").Value.String() != "auto")
	if err != nil {
		return err
	}
	defer func() {
		if failure := run.Close(); failure != nil { // lost counts matter more than an interrupt
			err = failure
		}
	}()
	if run.Resumed > 0 {
		fmt.Fprintf(os.Stderr, "sparcsim: continuing %s, which holds %d frames by the kernels %v\n", f.out, run.Resumed, run.Kernels())
	}
	settings := []table.Setting{cli.Machine(f.budget.Threads), {Name: "stop", Value: f.budget.String()}}
	if shard := f.budget.Shard; shard.Of() > 1 {
		settings = append(settings, table.Setting{Name: "shard", Value: fmt.Sprintf("%d of %d, with %d of those frames", shard.Index, shard.Count, shard.Share(f.budget.Frames))})
	}
	rows, err := curves.Open(os.Stdout, f.output.Format, commandLine(), cases, settings...)
	if err != nil {
		return err
	}
	return cli.Sweep[frames.Result]{
		Points: len(cases),
		Simulate: func(i int, bar *cli.Progress) (frames.Result, bool, error) {
			result, err := run.Simulate(ctx, i, func(r *frames.Result) {
				if bar.Due() {
					bar.Show(f.budget.Done(r), fmt.Sprintf("%d frames, %d errors", r.Frames, r.FrameErrors))
				}
			})
			return result, result.Frames > 0, err
		},
		Figure: func(results []frames.Result) []chart.Panel { return curves.Figure(results, f.grid.Unit) },
	}.Run(ctx, rows, f.output.Plot)
}
