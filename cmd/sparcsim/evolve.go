package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

func evolveCommand() *cobra.Command {
	var (
		f       caseFlags
		count   uint64
		threads int
		output  cli.Output
	)
	cmd := &cobra.Command{
		Use:     "evolve",
		Short:   "Print the decoding wave that state evolution predicts",
		Example: "  sparcsim evolve -L 4096 -R 1.6 --frames 20 --plot wave.png",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			f.setup.Schedule = decoder.Flooding
			c, err := f.single()
			if err != nil {
				return err
			}
			w, err := theory.Wave(cmd.Context(), c, count, threads)
			if err != nil {
				return err
			}
			settings := append(curves.Describe([]frames.Case{c}), table.Setting{Name: "measured", Value: fmt.Sprintf("%d frames", count)})
			return output.ShowWave(w, curves.Title(c, f.grid.Unit), settings)
		},
	}
	flags := cmd.Flags()
	f.addCode(flags, defaultRate)
	f.addChannel(flags)
	cli.AddMaxIterations(flags, &f.setup.MaxIterations, decoder.DefaultMaxIterations)
	flags.Var(cli.Integer(&count, "0", 0, frames.EndlessFrames), "frames", "flooding runs to average and lay over the theory")
	cli.AddMachine(flags, &threads)
	output.Add(flags)
	return cmd
}
