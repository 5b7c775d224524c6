package main

import (
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/users"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/crowds"
	"github.com/sparcsim/sparc/internal/view/curves"
)

type plotFlags struct {
	plot     cli.Plot
	x        curves.Variable
	measures []curves.Measure
	labels   []string
}

func plotCommand() *cobra.Command {
	var f plotFlags
	cmd := &cobra.Command{
		Use:   "plot FILE...",
		Short: "Draw result files, AFF3CT traces and tables of error rates on one picture",
		Example: "  sparcsim plot --plot compare.pdf sparc.json ldpc.txt polar.csv\n" +
			"  sparcsim plot --plot paper.pdf --size column --y fer --y-range 1e-5:1 --legend bottom-left sparc.json",
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			return cli.Interruptible(cmd.Context(), func() error { return f.run(cmd.Flags(), paths) })
		},
	}
	flags := cmd.Flags()
	cli.AddPlot(flags, &f.plot)
	flags.Var(flags.Lookup("plot").Value, "out", "the same as --plot")
	flags.Var(cli.Choice(&f.x, curves.Auto, curves.EbN0, curves.DB, curves.SNR, curves.Rate, curves.Sections,
		curves.SectionSize, curves.MessageBits, curves.EsN0), "x", "column to draw against")
	flags.Var(cli.Value(&f.measures, "LIST", "fer,ber", curves.ParseMeasures), "y",
		"panels to draw, of fer, ser, ber and throughput")
	flags.StringArrayVar(&f.labels, "label", nil, "`TEXT` for the legend; repeat it for each file")
	return cmd
}

func (f *plotFlags) run(flags *pflag.FlagSet, paths []string) (err error) {
	if f.plot.Path == "" {
		return invalid.Errorf("plot", "name the picture to write, such as --plot curves.png")
	}
	if len(f.labels) > len(paths) {
		return invalid.Errorf("label", "there are %d for %d files; give at most one for each, in their order",
			len(f.labels), len(paths))
	}
	f.labels = append(f.labels, make([]string, len(paths)-len(f.labels))...)
	var panels []chart.Panel
	switch {
	case !slices.ContainsFunc(paths, users.Campaign.Holds):
		panels, err = f.compareLinks(paths)
	case flags.Changed("x") || flags.Changed("y"):
		err = invalid.Errorf("x and --y",
			"the results of many users have only the per-user error to draw; leave both out")
	default:
		panels, err = crowds.Compare(paths, f.labels)
	}
	if err != nil {
		return err
	}
	return f.plot.Save(func() []chart.Panel { return panels })
}

func (f *plotFlags) compareLinks(paths []string) (_ []chart.Panel, err error) {
	sources := make([]curves.Source, len(paths))
	for i, path := range paths {
		if sources[i], err = curves.Read(path); err != nil {
			return nil, err
		}
		sources[i].Label = f.labels[i]
	}
	return curves.Compare(sources, f.x, f.measures, cli.Warn)
}
