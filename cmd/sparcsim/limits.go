package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/cli/crowd"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/sim/users"
	"github.com/sparcsim/sparc/internal/view/crowds"
	"github.com/sparcsim/sparc/internal/view/gaps"
)

type limitsFlags struct {
	frame          theory.Frame
	channel        cases.ChannelFlags
	bits           []int
	rates, targets []float64
	users, uses    []int
	pupes          []float64
	threads        int
	output         cli.Output
}

func limitsCommand() *cobra.Command {
	var f limitsFlags
	cmd := &cobra.Command{
		Use:   "limits",
		Short: "Print the Eb/N0 that theory allows for a length, a rate and a frame error rate",
		Example: `  sparcsim limits -k 64,256,1024 -R 0.5 --fer 1e-3,1e-5
  sparcsim limits -k 2000 -R 1.6 --channel rayleigh:block=313
  sparcsim limits --users 50:50:400`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if slices.ContainsFunc([]string{"users", "channel-uses", "pupe"}, cmd.Flags().Changed) {
				return f.runUsers(cmd.Context(), cmd.Flags())
			}
			return f.run(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.VarP(cli.Integers(&f.bits, "64,256,1024,4096"), "message-bits", "k", "bits in a message")
	flags.VarP(cli.Numbers(&f.rates, "1"), "rate", "R", "message bits per real channel use")
	addTargets(flags, &f.targets)
	f.channel.Add(flags)
	flags.Var(cli.Switch(&f.frame.Complex, "real", "complex"), "field", "kind of channel use")
	cases.AddFrontEnd(flags, &f.frame.FrontEnd.PeakDB, &f.frame.FrontEnd.ADCBits)
	flags.Var(cli.Integers(&f.users, crowd.Users), "users",
		"give the limits of so many users on one codebook, with k = "+crowd.MessageBits+" by default")
	flags.Var(cli.Integers(&f.uses, crowd.ChannelUses), "channel-uses", "real samples that those users share")
	addPUPE(flags, &f.pupes)
	cli.AddThreads(flags, &f.threads)
	f.output.Add(flags)
	return cmd
}

func addTargets(flags *pflag.FlagSet, dst *[]float64) {
	flags.Var(cli.Numbers(dst, "1e-3"), "fer", "frame error rate to reach")
}

func checkTargets(targets []float64, codes int) error {
	for _, fer := range targets {
		if err := invalid.Range("fer", fer, 1e-15, 0.9); err != nil {
			return err
		}
	}
	return cli.CheckPoints("-k, -R and --fer", codes, len(targets))
}

func (f *limitsFlags) run(ctx context.Context) error {
	if err := checkTargets(f.targets, len(f.bits)*len(f.rates)); err != nil {
		return err
	}
	var err error
	if f.frame.Channel, err = f.channel.Resolve(&f.frame.Complex); err != nil {
		return err
	}
	var frames []theory.Frame
	for _, bits := range f.bits {
		for _, rate := range f.rates {
			frame, err := f.frame.Sized(bits, rate)
			if err != nil {
				return err
			}
			frames = append(frames, frame)
		}
	}
	rows, err := theory.AllNeeds(ctx, frames, f.targets, f.threads)
	if err != nil {
		return err
	}
	return cli.Show(f.output, gaps.LimitsTable(rows), rows, gaps.LimitsFigure)
}

// mostLimitUsers keeps one bound within some seconds.
const mostLimitUsers = 10_000

func (f *limitsFlags) runUsers(ctx context.Context, flags *pflag.FlagSet) (err error) {
	flags.Visit(func(flag *pflag.Flag) {
		known := []string{"users", "channel-uses", "pupe", "message-bits", "threads", "kernel", "seed"}
		if !slices.Contains(known, flag.Name) && !cli.IsOutputFlag(flag.Name) {
			err = invalid.Errorf(flag.Name,
				"it is for a single link, and cannot go with --users, --channel-uses or --pupe")
		}
	})
	if !flags.Changed("message-bits") {
		_ = flags.Set("message-bits", crowd.MessageBits) // a constant
	}
	sizes, sizeErr := crowd.Sizes(f.users, f.bits, f.uses, len(f.pupes))
	err = cmp.Or(err, sizeErr, checkPUPE(f.pupes))
	var problems []capacity.Access
	for _, s := range sizes {
		err = cmp.Or(err, invalid.Range("Users", s.Users, 1, mostLimitUsers),
			invalid.Range("MessageBits", s.MessageBits, 16, 1<<16),
			invalid.Range("ChannelUses", s.ChannelUses, 16, 1<<27))
		problems = append(problems, capacity.Access(s))
	}
	if err != nil {
		return err
	}
	rows, err := users.AllLimits(ctx, problems, f.pupes, f.threads)
	if err != nil {
		return err
	}
	return cli.Show(f.output, crowds.LimitsTable(), rows, crowds.LimitsFigure)
}
