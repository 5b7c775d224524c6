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
	"github.com/sparcsim/sparc/internal/sim/wave"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

// commandLine is what a trace records of how it was made.
func commandLine() []string { return append([]string{"sparcsim"}, os.Args[1:]...) }

// warnOfDecoders passes on a note on the decoders of a result, if there is one.
func warnOfDecoders(result, note string) {
	if note != "" {
		cli.Warn(result + ": " + note)
	}
}

func mergeCommand() *cobra.Command {
	var (
		out     string
		partial bool
		output  cli.Output
	)
	cmd := &cobra.Command{
		Use:     "merge FILE...",
		Short:   "Join the shards of a run, or print a result file",
		Example: "  sparcsim merge --out all.json shard-*.json",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, paths []string) error {
			file, err := campaign.Merge(paths, partial)
			if err != nil {
				return err
			}
			warnOfDecoders("the result", file.DecoderNote())
			results, err := file.Counted()
			if err == nil && out != "" {
				err = file.SaveMerged(out)
			}
			if err != nil {
				return err
			}
			rows, err := curves.Open(
				os.Stdout,
				output.Format,
				commandLine(),
				curves.Cases(results),
				curves.FileSettings(file)...)
			if err == nil {
				err = table.WriteAll(rows, results)
			}
			if err != nil {
				return err
			}
			return output.Plot.Save(func() []chart.Panel { return curves.Figure(results, file.Unit) })
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&out, "out", "", "write the joined result to this `FILE`")
	flags.BoolVar(&partial, "partial", false, "allow missing and unfinished shards")
	output.Add(flags, curves.FormatAFF3CT)
	return cmd
}

func plotCommand() *cobra.Command {
	var (
		plot     cli.Plot
		x        curves.Variable
		measures []curves.Measure
		labels   []string
	)
	cmd := &cobra.Command{
		Use:     "plot FILE...",
		Short:   "Draw result files, AFF3CT traces and tables of error rates on one picture",
		Example: "  sparcsim plot --plot compare.pdf sparc.json ldpc.txt polar.csv",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if plot == "" {
				return invalid.Errorf("plot", "name the picture to write, such as --plot curves.png")
			}
			if len(labels) > len(paths) {
				return invalid.Errorf("label", "there are %d for %d files; give at most one for each, in their order",
					len(labels), len(paths))
			}
			return cli.Interruptible(cmd.Context(), func() (err error) {
				sources := make([]curves.Source, len(paths))
				for i, path := range paths {
					sources[i], err = curves.Read(path)
					if err != nil {
						return err
					}
					if i < len(labels) {
						sources[i].Label = labels[i]
					}
				}
				panels, err := curves.Compare(sources, x, measures, cli.Warn)
				if err != nil {
					return err
				}
				return plot.Save(func() []chart.Panel { return panels })
			})
		},
	}
	flags := cmd.Flags()
	cli.AddPlot(flags, &plot)
	flags.Var(flags.Lookup("plot").Value, "out", "the same as --plot")
	flags.Var(
		cli.Choice(
			&x,
			curves.Auto,
			curves.EbN0,
			curves.DB,
			curves.SNR,
			curves.Rate,
			curves.Sections,
			curves.SectionSize,
			curves.MessageBits,
			curves.EsN0,
		),
		"x",
		"column to draw against",
	)
	flags.Var(
		cli.Value(&measures, "LIST", "fer,ber", curves.ParseMeasures),
		"y",
		"panels to draw, of fer, ser, ber and throughput",
	)
	flags.StringArrayVar(&labels, "label", nil, "`TEXT` for the legend; repeat it for each file")
	return cmd
}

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
		cli.Integer(&f.frame, "", 0, frames.EndlessFrames),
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
	file, err := campaign.Load(path)
	if err != nil {
		return err
	}
	results, err := file.Results()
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
