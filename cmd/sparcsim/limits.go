package main

import (
	"context"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/gaps"
)

type limitsFlags struct {
	frame          theory.Frame
	channel        cases.ChannelFlags
	bits           []int
	rates, targets []float64
	threads        int
	output         cli.Output
}

func limitsCommand() *cobra.Command {
	var f limitsFlags
	cmd := &cobra.Command{
		Use:   "limits",
		Short: "Print the Eb/N0 that theory allows for a length, a rate and a frame error rate",
		Example: `  sparcsim limits -k 64,256,1024 -R 0.5 --fer 1e-3,1e-5
  sparcsim limits -k 2000 -R 1.6 --channel rayleigh:block=313`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	flags.VarP(cli.Integers(&f.bits, "64,256,1024,4096"), "message-bits", "k", "bits in a message")
	flags.VarP(cli.Numbers(&f.rates, "1"), "rate", "R", "message bits per real channel use")
	addTargets(flags, &f.targets)
	f.channel.Add(flags)
	flags.Var(cli.Switch(&f.frame.Complex, "real", "complex"), "field", "kind of channel use")
	cases.AddFrontEnd(flags, &f.frame.FrontEnd.PeakDB, &f.frame.FrontEnd.ADCBits)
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
