package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/wave"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

type replayFlags struct {
	point  int
	frame  uint64
	output cli.Output
}

func replayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:     "replay FILE",
		Short:   "Decode one frame of a result again, and show its wave",
		Example: "  sparcsim replay result.json --point 2 --frame 1234 --plot wave.png",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.run(cmd.Context(), args[0], cmd.Flags().Changed("frame"))
		},
	}
	flags := cmd.Flags()
	flags.Var(
		cli.Integer(&f.point, "", 1, 1e6),
		"point",
		"row of the result, from 1 (default the first that lists the frame, or any, as failed)",
	)
	flags.Var(
		cli.Integer(&f.frame, "", 0, montecarlo.EndlessFrames),
		"frame",
		"index of the frame (default the first that failed)",
	)
	f.output.Add(flags)
	return cmd
}

// choose fills in the point and the frame that were not given.
func (f *replayFlags) choose(results []frames.Result, frameGiven bool) error {
	if f.point == 0 {
		f.point = 1 + slices.IndexFunc(results, func(r frames.Result) bool {
			return len(results) == 1 || !frameGiven && len(r.Failed) > 0 || slices.Contains(r.Failed, f.frame)
		})
	}
	switch {
	case f.point == 0 || f.point > len(results):
		return invalid.Errorf(
			"point",
			"the file has %d points, and lists no such failed frame; give --point and --frame",
			len(results),
		)
	case frameGiven:
		return nil
	case len(results[f.point-1].Failed) == 0:
		return invalid.Errorf("frame", "point %d has no failed frame; give the index of one to show", f.point)
	}
	f.frame = results[f.point-1].Failed[0]
	return nil
}

func (f *replayFlags) run(ctx context.Context, path string, frameGiven bool) error {
	file, err := campaign.Links.Load(path)
	if err != nil {
		return err
	}
	results, err := campaign.Results(file.Setup, file.Points)
	if err == nil {
		err = f.choose(results, frameGiven)
	}
	if err != nil {
		return err
	}
	if !file.UseKernel() || len(file.Kernels) > 1 {
		fmt.Fprintf(
			os.Stderr,
			"sparcsim: the counts come from the kernels %v and this is %s; a frame on the edge may end otherwise\n",
			file.Kernels,
			kernel.Name(),
		)
	}
	warnOfDecoders(path, file.DecoderNote())
	c := results[f.point-1].Case
	outcome, trace, err := c.Replay(ctx, f.frame)
	if err != nil {
		return err
	}
	summary := fmt.Sprintf("%d of point %d: %s after %d iterations, with %d section errors and %d bit errors",
		f.frame, f.point, outcome.Stop, outcome.Iterations, outcome.SectionErrors, outcome.BitErrors)
	return f.output.ShowWave(
		wave.Wave{Measured: trace, Unit: "section"},
		fmt.Sprintf("Frame %d, %s", f.frame, curves.Title(c, file.Unit)),
		append(curves.Describe([]frames.Case{c}), table.Setting{Name: "frame", Value: summary}),
	)
}
