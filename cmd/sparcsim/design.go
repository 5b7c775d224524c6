package main

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/atomicfile"
	"github.com/sparcsim/sparc/internal/invalid"
	"github.com/sparcsim/sparc/internal/sim/search"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

type designFlags struct {
	caseFlags
	request search.Request
	out     string
	format  table.Format
}

func designCommand() *cobra.Command {
	var f designFlags
	cmd := &cobra.Command{
		Use:     "design",
		Short:   "Search for the design with the lowest frame error rate",
		Example: "  sparcsim design -L 1024 -B 256 -R 1.62 --snr 15 --max-time 10m --out best.json\n  sparcsim run -R 1.62 --design best.json",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	f.addSize(flags, defaultRate)
	f.addChannel(flags)
	addReceiver(flags, &f.setup.Receiver)
	flags.Var(cli.Duration(&f.request.MaxTime, "1m"), "max-time", "time for the search and the measurement of its winner")
	flags.StringVar(&f.out, "out", "", "keep the best design so far in this `FILE` (required)")
	cli.AddMachine(flags, &f.request.Threads)
	cli.AddFormat(flags, &f.format)
	return cmd
}

func (f *designFlags) run(ctx context.Context) (err error) {
	r := &f.request
	if r.Case, err = f.single(); err != nil {
		return err
	}
	if err := search.Check(r.Case); err != nil {
		return err
	}
	if f.out == "" {
		return invalid.Errorf("out", "name the design file to write, such as --out best.json")
	}
	if err := atomicfile.Check(f.out); err != nil {
		return err
	}
	bar, stage, leader := cli.NewProgress(""), "", ""
	r.Keep = func(best search.Best) error {
		leader = best.Name
		return best.Base.Save(f.out, fmt.Sprintf("For %s: %s", curves.Title(r.Case, f.grid.Unit), best.Name))
	}
	r.Progress = func(now string, done float64) {
		if now != stage {
			bar.Clear()
			fmt.Fprintf(os.Stderr, "%3.0f%%  %s; best so far: %s\n", 100*done, now, cmp.Or(leader, "none"))
		}
		if stage = now; bar.Due() {
			bar.Show(done, stage)
		}
	}
	entries, err := r.Run(ctx)
	bar.Clear()
	if leader != "" {
		fmt.Fprintf(os.Stderr, "%s holds the best design: %s\n", f.out, leader)
	}
	if len(entries) == 0 {
		return err
	}
	shape := curves.SearchTable(r.Case, cli.Machine(r.Threads), table.Setting{Name: "frames", Value: "none that the search used"})
	return cmp.Or(shape.WriteAll(os.Stdout, f.format, entries), err)
}
