package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/cli/sweep"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

const (
	defaultRate = "1.5"
	// paperRates is where the paper's code breaks down.
	paperRates = "1.5:0.05:1.75"
	groupStop  = "When to stop"
)

// helpOrder puts first what a newcomer needs.
var helpOrder = []string{
	cases.GroupCode,
	cases.GroupChannel,
	groupStop,
	cli.GroupOther,
	cli.GroupPicture,
	cases.GroupLink,
	cases.GroupDecoder,
}

type runFlags struct {
	cases.Flags
	budget montecarlo.Budget
	output cli.Output
	out    string
	// automatic says that the levels of noise are our own choice.
	automatic bool
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Measure frame, section and bit error rates",
		Long: `Measure frame, section and bit error rates by Monte Carlo.

Most runs need only -k and -R. Eb/N0 is then swept until a point has no errors.
A LIST is a number, a list 1,2,4 or a range start:step:stop with its end.
With nothing swept and no -R, the paper's code is swept over the rates ` + paperRates + `.`,
		Example: `  sparcsim run -k 6720 -R 1.6 --table 2 --plot curve.png
  sparcsim run -k 6720 -R 1.6 --scheme nr --ebn0 5.5:0.25:6.25
  sparcsim run -L 960 -B 128 -R 1.6 --design band --ebn0 6.5:0.25:7 --frames 1e4`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	f.AddCode(flags, defaultRate)
	f.Noise.Add(flags, "15")
	f.AddChannel(flags)
	f.AddDecoder(flags)
	f.AddEstimateNoise(flags)
	flags.Var(cli.Integer(&f.budget.Frames, "1000", 1, montecarlo.EndlessFrames), "frames",
		"most frames for a point; no limit if only --max-time is given")
	flags.Var(
		cli.Integer(&f.budget.Errors, "100", 0, montecarlo.EndlessFrames),
		"errors",
		"frame errors that end a point; 0 is never",
	)
	flags.Var(cli.Duration(&f.budget.MaxTime, ""), "max-time", "most time for a point, such as 30s")
	cli.EndGroup(flags, groupStop)
	f.output.Add(flags, curves.FormatAFF3CT)
	addCampaign(flags, &f.out, &f.budget.Shard)
	cli.AddMachine(flags, &f.budget.Threads)
	cli.GroupHelp(cmd, helpOrder...)
	return cmd
}

// plan returns the points. Where the flags sweep nothing, it chooses a sweep.
func (f *runFlags) plan() ([]frames.Case, error) {
	grid, err := f.Grid()
	if err != nil {
		return nil, err
	}
	points, err := cases.Expand(grid, f.Setup)
	switch {
	case err != nil:
		return nil, err
	case len(grid.Bits) > 0 && !f.NoiseGiven():
		return f.waterfalls(points)
	case len(points) > 1 || f.Given("rate", "code") || !points[0].IsPlain() || len(grid.Bits) > 0:
		return points, nil
	}
	grid.Rates, _ = sweep.Parse(paperRates) // a constant
	return cases.Expand(grid, f.Setup)
}

// waterfalls gives each code its own sweep of Eb/N0.
func (f *runFlags) waterfalls(codes []frames.Case) (points []frames.Case, err error) {
	f.Unit, f.automatic = frames.EbN0, true
	for _, c := range codes {
		if c.Rounds() > 1 {
			continue
		}
		sizes := link.Sizes{Bits: []int{c.Bits}, SectionSizes: []int{c.SectionSize}, Rates: []float64{c.Rate}}
		sizes.Receivers = []decoder.Receiver{c.ReceiverKind}
		more, err := frames.Grid{Sizes: sizes, Unit: frames.EbN0, Levels: theory.Waterfall(c)}.Cases(f.Setup)
		if err != nil {
			return nil, err
		}
		points = append(points, more...)
	}
	return points, cli.CheckPoints("-k, -B and -R", len(points))
}

func (f *runFlags) run(ctx context.Context) (err error) {
	if err := settleBudget(f.Set, &f.budget, f.out); err != nil {
		return err
	}
	f.Request.Defaults = link.Fair
	if campaign.HoldsFirstDecoder(f.out) {
		f.Request.Defaults = link.FirstDecoder
	}
	points, err := f.plan()
	if err != nil {
		return err
	}
	run, err := campaign.Open(f.out, points, f.Unit, f.budget, kernelGiven(f.Set))
	if err != nil {
		return err
	}
	defer closeCounts(run, &err)
	noteResumed(f.out, run.Resumed, run.Kernels, run.DecoderNote())
	run.EndsAtZero = f.automatic && f.budget.Shard.Of() == 1 // shards would end at different points
	var rows table.Writer[frames.Result]
	err = cli.Interruptible(ctx, func() (err error) { // the theory in the header takes no context
		settings := slices.Concat(warnings(ctx, points, f.output.Format), budgetSettings(f.budget, "frame errors"))
		if f.output.Format != table.FormatCSV { // which has no header
			settings = append(curves.Floors(points), settings...)
		}
		rows, err = curves.Open(os.Stdout, f.output.Format, commandLine(), points, settings...)
		return err
	})
	if err != nil {
		return err
	}
	return cli.Sweep[frames.Result]{
		Points: len(points),
		Simulate: func(i int, bar *cli.Progress) (frames.Result, bool, error) {
			result, err := run.Simulate(ctx, i, func(r *frames.Result) {
				if bar.Due() {
					done := f.budget.Done(r.Frames, r.FrameErrors, r.Seconds)
					bar.Show(done, fmt.Sprintf("%d frames, %d errors", r.Frames, r.FrameErrors))
				}
			})
			return result, result.Frames > 0, err
		},
		Figure: func(results []frames.Result) []chart.Panel { return curves.Figure(results, f.Unit) },
	}.Run(ctx, rows, f.output.Plot)
}

// warnings returns the lines on codes that cannot work, or that another table suits better. Where the format is
// for programs, they go to standard error too.
func warnings(ctx context.Context, points []frames.Case, format table.Format) []table.Setting {
	found := frames.Hopeless(ctx, points)
	warnPrograms(format, found)
	cli.Warn(cli.WithFlags(frames.BetterTable(points[0])))
	return curves.Warnings(found)
}
