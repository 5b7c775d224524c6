package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/required"
	"github.com/sparcsim/sparc/internal/view/gaps"
)

type requiredFlags struct {
	cases.Flags
	targets []float64
	budget  required.Budget
	output  cli.Output
	out     string
}

func requiredCommand() *cobra.Command {
	var f requiredFlags
	cmd := &cobra.Command{
		Use:   "required",
		Short: "Find the Eb/N0 that a code needs for a frame error rate",
		Long: `Find the Eb/N0 that a code needs for a frame error rate, with a 95% interval, beside the limits.

-k, -R, --fer, --scheme and --receiver take lists. A LIST is a number, a list 1,2,4 or a range start:step:stop.
A search that meets a floor says so. One that runs out of frames or time gives only the interval so far.`,
		Example: `  sparcsim required -k 6720 -R 1.6 --table 2 --scheme sparc,nr
  sparcsim required -k 6720 -R 0.5:0.5:2.5 --scheme sparc,nr --out counts.json --plot gap.png`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	f.AddCode(flags, defaultRate)
	addTargets(flags, &f.targets)
	f.AddChannel(flags)
	f.AddDecoder(flags)
	f.AddEstimateNoise(flags)
	addWidth(flags, &f.budget.Width)
	flags.Var(cli.Integer(&f.budget.Frames, "", 1, montecarlo.EndlessFrames), "frames",
		fmt.Sprintf("most frames for a row (default %d over the frame error rate)", required.DefaultErrors))
	flags.Var(cli.Duration(&f.budget.MaxTime, ""), "max-time", "most time for a row, such as 30s")
	cli.EndGroup(flags, groupStop)
	f.output.Add(flags)
	flags.StringVar(&f.out, "out", "", "keep the counts in this `FILE`; any later search goes on from them")
	cli.AddMachine(flags, &f.budget.Threads)
	cli.GroupHelp(cmd, helpOrder...)
	return cmd
}

// goOn returns the cases as they were when a ledger's counts of them were made.
func (f *requiredFlags) goOn(ledger *campaign.Ledger, points []frames.Case) (_ []frames.Case, err error) {
	if !f.Given("receiver", "effort") {
		f.Request.Defaults = link.FirstDecoder
		if earlier, err := f.OfEachScheme(); err == nil && ledger.DecoderNote(setups(earlier)...) != "" {
			points = earlier
		}
	}
	for i, c := range points {
		if points[i], err = c.Choosing(ledger.Adopt(c.Setup, c.Point).Chosen); err != nil {
			return nil, err
		}
	}
	return points, nil
}

func setups(points []frames.Case) (all []frames.Setup) {
	for _, c := range points {
		all = append(all, c.Setup)
	}
	return all
}

func (f *requiredFlags) run(ctx context.Context) (err error) {
	f.Request.Defaults = link.Fair
	points, err := f.OfEachScheme()
	if err != nil {
		return err
	}
	if err := checkTargets(f.targets, len(points)); err != nil {
		return err
	}
	ledger, err := campaign.Links.OpenLedger(f.out)
	if err != nil {
		return err
	}
	defer closeCounts(ledger, &err)
	points, err = f.goOn(ledger, points)
	if err != nil {
		return err
	}
	questions := required.Questions(points, f.targets)
	noteResumed(f.out, ledger.Frames(), nil, ledger.DecoderNote(setups(points)...))
	settings := append(warnings(ctx, points, f.output.Format), cli.Machine(f.budget.Threads))
	rows, err := gaps.AnswersTable(questions, settings...).Open(os.Stdout, f.output.Format)
	if err != nil {
		return err
	}
	return cli.Sweep[gaps.Row]{
		Points: len(questions),
		Simulate: func(i int, _ *cli.Progress) (gaps.Row, bool, error) {
			status := cli.NewStatus()
			answer, err := questions[i].Solve(ctx, f.budget, ledger, func(r *frames.Result) {
				if status.Due() {
					status.Show(fmt.Sprintf("row %d/%d: at %.3f dB, %d errors in %d frames",
						i+1, len(questions), r.EbN0dB(), r.FrameErrors, r.Frames))
				}
			})
			status.Clear()
			cli.Warn(gaps.Shortfall(answer))
			return gaps.RowOf(answer), err == nil, err
		},
		Figure: gaps.AnswersFigure,
	}.Run(ctx, rows, f.output.Plot)
}
