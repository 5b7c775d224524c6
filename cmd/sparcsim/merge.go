package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/users"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/crowds"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

// commandLine is what a trace records of how it was made.
func commandLine() []string { return append([]string{"sparcsim"}, os.Args[1:]...) }

type mergeFlags struct {
	out     string
	partial bool
	output  cli.Output
}

func mergeCommand() *cobra.Command {
	var f mergeFlags
	cmd := &cobra.Command{
		Use:     "merge FILE...",
		Short:   "Join the shards of a run, or print a result file",
		Example: "  sparcsim merge --out all.json shard-*.json",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, paths []string) error {
			if users.Campaign.Holds(paths[0]) {
				return f.mergeUsers(paths)
			}
			return f.mergeLinks(paths)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "write the joined result to this `FILE`")
	flags.BoolVar(&f.partial, "partial", false, "allow missing and unfinished shards")
	f.output.Add(flags, curves.FormatAFF3CT)
	return cmd
}

// join returns the merged file, which it saves, and its points that have frames.
func join[S any, P campaign.Point[P], R campaign.Tally[P, R]](
	f *mergeFlags, kind *campaign.Kind[S, P, R], paths []string,
) (*campaign.FileOf[S, P, R], []R, error) {
	file, err := kind.Merge(paths, f.partial)
	if err != nil {
		return nil, nil, err
	}
	warnOfDecoders("the result", file.DecoderNote())
	records, err := file.Counted()
	if err == nil && f.out != "" {
		err = file.SaveMerged(f.out)
	}
	return file, records, err
}

func (f *mergeFlags) mergeLinks(paths []string) error {
	file, records, err := join(f, campaign.Links, paths)
	if err != nil {
		return err
	}
	results, err := campaign.Results(file.Setup, records)
	if err != nil {
		return err
	}
	settings := curves.FileSettings(file)
	rows, err := curves.Open(os.Stdout, f.output.Format, commandLine(), curves.Cases(results), settings...)
	if err == nil {
		err = table.WriteAll(rows, results)
	}
	if err != nil {
		return err
	}
	return f.output.Plot.Save(func() []chart.Panel { return curves.Figure(results, file.Unit) })
}

func (f *mergeFlags) mergeUsers(paths []string) error {
	if f.output.Format == curves.FormatAFF3CT {
		return invalid.Errorf("format", "aff3ct has no columns for many users; use table, csv, json or markdown")
	}
	file, records, err := join(f, users.Campaign, paths)
	if err != nil {
		return err
	}
	var points []users.Point
	for _, r := range records {
		points = append(points, r.Point)
	}
	shape := crowds.RunTable(file.Setup, points, curves.FileSettings(file)...)
	return cli.Show(f.output, shape, records, crowds.RunFigure)
}
