package main

import (
	"context"
	"fmt"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/sim/transfer"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
	"github.com/sparcsim/sparc/internal/view/waves"
)

type evolveFlags struct {
	cases.Flags
	count   uint64
	threads int
	output  cli.Output
}

func evolveCommand() *cobra.Command {
	var f evolveFlags
	cmd := &cobra.Command{
		Use:   "evolve",
		Short: "Print the decoding wave that state evolution predicts, or an outer code's transfer curves",
		Example: `  sparcsim evolve -L 4096 -R 1.6 --frames 20 --plot wave.png
  sparcsim evolve -k 100000 -R 1.6 --ebn0 4.9 --frames 1 --plot tunnel.png`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	f.AddCode(flags, defaultRate)
	f.Noise.Add(flags, "15")
	f.AddChannel(flags)
	cli.AddMaxIterations(flags, &f.Request.Decoder.MaxIterations, decoder.DefaultMaxIterations)
	flags.Var(
		cli.Integer(&f.count, "0", 0, montecarlo.EndlessFrames),
		"frames",
		"flooding runs to average and lay over the theory",
	)
	cli.AddMachine(flags, &f.threads)
	f.output.Add(flags)
	cli.GroupHelp(cmd, helpOrder...)
	return cmd
}

func (f *evolveFlags) run(ctx context.Context) error {
	f.Request.Decoder.Schedule, f.Request.Defaults = decoder.Flooding, link.Fair
	c, err := f.Single()
	if err != nil {
		return err
	}
	if !c.HasSections() || len(c.Ends) > 1 {
		return invalid.Errorf("--scheme and --increments", "evolve describes one transmission of a SPARC")
	}
	if c.Channel.PilotSpacing > 0 || c.Channel.HasMatrices() && c.ReceiverKind == decoder.Once {
		return invalid.Errorf("--pilot-spacing and --receiver",
			"evolve describes the joint receiver on a known channel; leave them out")
	}
	if transfer.Describes(c) {
		return f.showTransfer(ctx, c)
	}
	if (!c.IsPlain() || c.HasFrontEnd() || c.Channel.HasMatrices()) && f.count == 0 {
		return invalid.Errorf(
			"frames",
			"the transfer curves are for the full design on the orthogonal matrix; "+
				"give some frames to measure this code's wave",
		)
	}
	w, err := theory.Wave(ctx, c, f.count, f.threads)
	if err != nil {
		return err
	}
	return f.output.ShowWave(w, curves.Title(c, f.Unit), f.settings(c))
}

func (f *evolveFlags) settings(c frames.Case) []table.Setting {
	settings := append(
		curves.Describe([]frames.Case{c}),
		table.Setting{Name: "measured", Value: fmt.Sprintf("%d frames", f.count)},
	)
	if theory.InBlocks(c) {
		settings = append(
			settings,
			table.Setting{Name: "theory", Value: "for a frame of very many blocks; it knows nothing of outages"},
		)
	}
	return settings
}

// showTransfer goes a little above the threshold, unless a noise is given.
func (f *evolveFlags) showTransfer(ctx context.Context, c frames.Case) error {
	config, _ := c.SPARC()
	denoiser, err := transfer.Measure(ctx, config, transfer.LongBits)
	if err != nil {
		return err
	}
	if threshold := transfer.LinearOf(c).Threshold(denoiser); !f.NoiseGiven() && !math.IsInf(float64(threshold), 0) {
		f.Unit = frames.EbN0
		c.SNR = channel.FromEbN0dB(math.Round(10*threshold.EbN0dB(c.EnergyRate())+3)/10, c.EnergyRate())
	}
	found, err := transfer.ChartOf(ctx, c, denoiser, f.count, f.threads)
	if err != nil {
		return err
	}
	if err := waves.WriteTransfer(found, c.EnergyRate(), os.Stdout, f.output.Format, f.settings(c)); err != nil {
		return err
	}
	return f.output.Plot.Save(
		func() []chart.Panel { return []chart.Panel{waves.TransferPanel(found, curves.Title(c, f.Unit))} },
	)
}
