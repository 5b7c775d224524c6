package main

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/crowd"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/required"
	"github.com/sparcsim/sparc/internal/sim/users"
	"github.com/sparcsim/sparc/internal/view/crowds"
)

type accessFlags struct {
	code          crowd.Flags
	setup         users.Setup
	senders       []int
	levels, pupes []float64
	width         float64
	budget        montecarlo.Budget
	output        cli.Output
	out, saveCode string
	flags         *pflag.FlagSet
}

func accessCommand() *cobra.Command {
	var f accessFlags
	cmd := &cobra.Command{
		Use:   "access",
		Short: "Simulate many users on one codebook: unsourced random access",
		Long: `Simulate many users who send with one code in the same channel uses: unsourced random access.

The per-user error (PUPE) is the share of their messages that the receiver's list lacks.
With --ebn0 it is measured. Otherwise the Eb/N0 that it needs is found, beside the limits.
A LIST is a number, a list 1,2,4 or a range start:step:stop with its end.`,
		Example: `  sparcsim access --users 100 --ebn0 0.2:0.2:0.8
  sparcsim access --users 50:50:300 --pupe 0.05 --out counts.json --plot access.png`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	const groupFrames = "Frames"
	flags := cmd.Flags()
	f.flags = flags
	f.code.Add(flags)
	flags.Var(cli.Numbers(&f.levels, ""), "ebn0", "Eb/N0 in dB, for a codeword of the mean power")
	addPUPE(flags, &f.pupes)
	flags.Var(cli.Integers(&f.senders, ""), "senders", "users that do send; the receiver is not told (default --users)")
	flags.Var(cli.Integer(&f.setup.ListSize, "", 1, users.MostSenders), "list-size",
		"most messages that the receiver lists (default --users, or --senders if those are more)")
	cli.EndGroup(flags, groupFrames)
	flags.Var(cli.Integer(&f.budget.Frames, "200", 1, montecarlo.EndlessFrames), "frames",
		"most frames for a row; a search takes more, and so does --max-time alone")
	flags.Var(cli.Integer(&f.budget.Errors, "0", 0, montecarlo.EndlessFrames), "errors",
		"with --ebn0, missed messages that end a row; 0 is never")
	flags.Var(cli.Duration(&f.budget.MaxTime, ""), "max-time", "most time for a row, such as 30s")
	addWidth(flags, &f.width)
	cli.EndGroup(flags, groupStop)
	f.output.Add(flags)
	addCampaign(flags, &f.out, &f.budget.Shard)
	flags.StringVar(&f.saveCode, "save-code", "", "write the code to this `FILE`, and simulate nothing")
	cli.AddMachine(flags, &f.budget.Threads)
	cli.GroupHelp(cmd, crowd.GroupCode, groupFrames, groupStop, cli.GroupOther, cli.GroupPicture)
	return cmd
}

func addPUPE(flags *pflag.FlagSet, dst *[]float64) {
	flags.Var(cli.Numbers(dst, "0.05"), "pupe", "per-user error to reach")
}

func checkPUPE(targets []float64) (err error) {
	for _, pupe := range targets {
		err = cmp.Or(err, invalid.Range("pupe", pupe, 1e-9, 0.9))
	}
	return err
}

// refuse returns an error if any of some flags is given.
func (f *accessFlags) refuse(reason string, names ...string) error {
	for _, name := range names {
		if f.flags.Changed(name) {
			return invalid.Errorf(name, "%s; leave it out", reason)
		}
	}
	return nil
}

// points returns one for each code and number of senders, without noise. Each stands for so many rows.
func (f *accessFlags) points(rowsEach int) (points []users.Point, err error) {
	sizes, choices, err := f.code.Codes(rowsEach * max(len(f.senders), 1))
	f.setup.Choices = choices
	for _, size := range sizes {
		senders := f.senders
		if senders == nil {
			senders = []int{size.Users}
		}
		for _, count := range senders {
			p := users.Point{Size: size, Senders: count}
			points, err = append(points, p), cmp.Or(err, f.setup.Check(p))
		}
	}
	return points, err
}

func (f *accessFlags) run(ctx context.Context) error {
	switch {
	case f.saveCode != "":
		return f.save()
	case f.levels != nil:
		return f.measure(ctx)
	}
	return f.search(ctx)
}

func (f *accessFlags) save() error {
	code, err := f.code.Single()
	if err = cmp.Or(err, f.refuse("--save-code simulates nothing", "ebn0", "pupe", "out", "plot")); err != nil {
		return err
	}
	text, err := code.Text()
	if err != nil {
		return err
	}
	if warning := code.Config().Warning(); warning != "" {
		cli.Warn("warning: " + warning)
	}
	return jsonfile.WriteText(f.saveCode, text)
}

func (f *accessFlags) measure(ctx context.Context) (err error) {
	codes, err := f.points(len(f.levels))
	err = cmp.Or(err, f.refuse("it is for a search, in place of --ebn0", "pupe", "width"))
	var points []users.Point
	for _, code := range codes {
		for _, level := range f.levels {
			p, outside := code.At(level)
			points, err = append(points, p), cmp.Or(err, outside)
		}
	}
	if err = cmp.Or(err, settleBudget(f.flags, &f.budget, f.out)); err != nil {
		return err
	}
	run, err := users.Campaign.New(f.setup, points, frames.EbN0, f.budget).Open(f.out, kernelGiven(f.flags))
	if err != nil {
		return err
	}
	defer closeCounts(run, &err)
	noteResumed(f.out, run.Resumed, run.Kernels, run.DecoderNote())
	warnPrograms(f.output.Format, users.Warnings(f.setup, points))
	settings := budgetSettings(f.budget, "missed messages")
	rows, err := crowds.RunTable(f.setup, points, settings...).Open(os.Stdout, f.output.Format)
	if err != nil {
		return err
	}
	return cli.Sweep[users.Record]{
		Points: len(points),
		Simulate: func(i int, bar *cli.Progress) (users.Record, bool, error) {
			r := &run.Points[i]
			err := r.Simulate(ctx, f.setup, f.budget, func() error {
				if bar.Due() {
					done := f.budget.Done(r.Frames, r.Missed.Count, r.Seconds)
					bar.Show(done, fmt.Sprintf("%d frames, %d missed", r.Frames, r.Missed.Count))
				}
				return run.Keep()
			})
			return *r, r.Frames > 0, err
		},
		Figure: crowds.RunFigure,
	}.Run(ctx, rows, f.output.Plot)
}

func (f *accessFlags) searchBudget() required.Budget {
	b := required.Budget{Width: f.width, MaxTime: f.budget.MaxTime, Threads: f.budget.Threads}
	if f.flags.Changed("frames") {
		b.Frames = f.budget.Frames
	}
	return b
}

func (f *accessFlags) search(ctx context.Context) (err error) {
	points, err := f.points(len(f.pupes))
	err = cmp.Or(err, checkPUPE(f.pupes),
		f.refuse("it needs --ebn0, since a search chooses its own frames", "shard", "errors"))
	for _, p := range points {
		err = cmp.Or(err, invalid.Range("Senders", p.Senders, 1, users.MostSenders))
	}
	if err != nil {
		return err
	}
	ledger, err := users.Campaign.OpenLedger(f.out)
	if err != nil {
		return err
	}
	defer closeCounts(ledger, &err)
	noteResumed(f.out, ledger.Frames(), nil, ledger.DecoderNote(f.setup))
	warnPrograms(f.output.Format, users.Warnings(f.setup, points))
	rows, err := crowds.AnswersTable(f.setup, points, cli.Machine(f.budget.Threads)).Open(os.Stdout, f.output.Format)
	if err != nil {
		return err
	}
	count := len(points) * len(f.pupes)
	return cli.Sweep[users.Answer]{
		Points: count,
		Simulate: func(i int, _ *cli.Progress) (users.Answer, bool, error) {
			status := cli.NewStatus()
			q := users.Question{Setup: f.setup, Point: points[i/len(f.pupes)], PUPE: f.pupes[i%len(f.pupes)]}
			answer, err := q.Solve(ctx, f.searchBudget(), ledger, func(r users.Record) {
				status.Show(fmt.Sprintf("row %d/%d: at %.3f dB, %d missed in %d frames",
					i+1, count, r.EbN0dB(), r.Missed.Count, r.Frames))
			})
			status.Clear()
			cli.Warn(crowds.Shortfall(answer))
			return answer, err == nil, err
		},
		Figure: crowds.AnswersFigure,
	}.Run(ctx, rows, f.output.Plot)
}
