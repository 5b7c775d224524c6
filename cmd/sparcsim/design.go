package main

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/search"
	"github.com/sparcsim/sparc/internal/sim/tuning"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

type designFlags struct {
	cases.Flags
	request search.Request
	out     string
	format  table.Format
}

func designCommand() *cobra.Command {
	var f designFlags
	cmd := &cobra.Command{
		Use:   "design",
		Short: "Search for the design with the lowest frame error rate, or with -k for an outer code",
		Example: "  sparcsim design -L 1024 -B 256 -R 1.62 --snr 15 --max-time 10m --out best.json\n  sparcsim run " +
			"-R 1.62 --design best.json\n" +
			"  sparcsim design -k 4000 -R 1.3 --channel rician:k=4 --out code.json\n  sparcsim run --code " +
			"code.json --ebn0 5",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	f.AddSize(flags, defaultRate)
	f.Noise.Add(flags, "15")
	f.AddChannel(flags)
	f.AddDecoder(flags)
	flags.Var(
		cli.Duration(&f.request.MaxTime, "1m"),
		"max-time",
		"time for the search and the measurement of its winner",
	)
	flags.StringVar(&f.out, "out", "", "keep the best design or code so far in this `FILE` (required)")
	cli.AddMachine(flags, &f.request.Threads)
	cli.AddFormat(flags, &f.format)
	cli.GroupHelp(cmd, helpOrder...)
	return cmd
}

func (f *designFlags) run(ctx context.Context) (err error) {
	f.Request.Defaults = link.Fair
	ownMatrix := f.Given("matrix") && f.Request.Transform != coupling.Identity
	if f.Given("message-bits") && !ownMatrix && !f.Given("section-size", "psk", "modes", "sections") {
		return f.tune(ctx)
	}
	if f.Given("crc", "increments", "peak-db", "adc-bits", "adc-gain") || f.Request.Transform == coupling.Identity {
		return invalid.Errorf(
			"MessageBits",
			"only the search for a tuned code knows a CRC, increments and hardware; give -k and -R alone",
		)
	}
	r := &f.request
	f.Warn = nil // the flags ask for a plain code
	r.Case, err = f.Single()
	if err != nil {
		return err
	}
	if err := search.Check(r.Case); err != nil {
		return err
	}
	if err := f.checkOut(); err != nil {
		return err
	}
	log := newSearchLog()
	r.Keep = func(best search.Best) error {
		log.leader = best.Name
		return best.Base.Save(f.out, fmt.Sprintf("For %s: %s", curves.Title(r.Case, f.Unit), best.Name))
	}
	r.Progress = log.show
	entries, err := r.Run(ctx)
	return f.report(log, entries, err)
}

func (f *designFlags) checkOut() error {
	if f.out == "" {
		return invalid.Errorf("out", "name the file to write, such as --out best.json")
	}
	return atomicfile.Check(f.out)
}

// tune searches for a section and an outer code.
func (f *designFlags) tune(ctx context.Context) error {
	c, err := f.Single()
	if err == nil && f.NoiseGiven() {
		err = search.Check(c)
	}
	if err := cmp.Or(err, f.checkOut()); err != nil {
		return err
	}
	log := newSearchLog()
	design := tuning.Design{
		Case:     c,
		AtItsSNR: f.NoiseGiven(),
		MaxTime:  f.request.MaxTime,
		Threads:  f.request.Threads,
		Progress: log.show,
		Keep: func(code codefile.Code) error {
			log.leader = code.Flags()
			return code.Save(f.out)
		},
	}
	entries, err := design.Run(ctx)
	if err := f.report(log, entries, err); err != nil || len(entries) == 0 || design.AtItsSNR {
		return err
	}
	if r, found := design.FewerLayers(ctx, entries[0].SNR); found {
		const note = "fewer layers do better here: --antennas %v -R %.4g --tuned-for %s --table 2 carries as much, " +
			"and loses none of %d frames at an snr of only %.2f dB"
		cli.Warn(fmt.Sprintf(note, r.Channel.Array, r.Rate, r.TunedFor, r.Frames, r.SNRdB()))
	}
	return nil
}

func (f *designFlags) report(log *searchLog, entries []search.Entry, err error) error {
	log.bar.Clear()
	if log.leader != "" {
		fmt.Fprintf(os.Stderr, "%s holds the best design: %s\n", f.out, log.leader)
	}
	if len(entries) == 0 {
		return err
	}
	shape := curves.SearchTable(
		entries[0].Case,
		cli.Machine(f.request.Threads),
		table.Setting{Name: "frames", Value: "none that the search used"},
	)
	return cmp.Or(shape.WriteAll(os.Stdout, f.format, entries), err)
}

// searchLog writes a line for each stage of a search.
type searchLog struct {
	bar           *cli.Progress
	stage, leader string
}

func newSearchLog() *searchLog { return &searchLog{bar: cli.NewProgress("")} }

func (l *searchLog) show(stage string, done float64) {
	if stage != l.stage {
		l.bar.Clear()
		fmt.Fprintf(os.Stderr, "%3.0f%%  %s; best so far: %s\n", 100*done, stage, cmp.Or(l.leader, "none"))
	}
	l.stage = stage
	if l.bar.Due() {
		l.bar.Show(done, stage)
	}
}
