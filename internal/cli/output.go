package cli

import (
	"os"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/sim/wave"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/table"
	"github.com/sparcsim/sparc/internal/view/waves"
)

// AddFormat adds --format, with the formats of every command and any others.
func AddFormat(flags *pflag.FlagSet, dst *table.Format, others ...table.Format) {
	formats := append(
		[]table.Format{table.FormatTable, table.FormatCSV, table.FormatJSON, table.FormatMarkdown},
		others...)
	flags.Var(Choice(dst, formats...), "format", "form of the results")
}

// Plot is the value of --plot: a file, or nothing.
type Plot string

// AddPlot adds --plot, which refuses at once a file that cannot be written.
func AddPlot(flags *pflag.FlagSet, dst *Plot) {
	flags.Var(Value(dst, "FILE", "", func(path string) (Plot, error) { return Plot(path), chart.Check(path) }),
		"plot", "draw the results: .png, .svg or .pdf")
}

// Save draws the panels if a file was asked for.
func (p Plot) Save(panels func() []chart.Panel) error {
	if p == "" {
		return nil
	}
	drawn := panels()
	Warn(chart.Missing(string(p), drawn))
	return chart.Save(string(p), drawn...)
}

// Output is --format and --plot.
type Output struct {
	Format table.Format
	Plot   Plot
}

// Add adds both flags.
func (o *Output) Add(flags *pflag.FlagSet, otherFormats ...table.Format) {
	AddFormat(flags, &o.Format, otherFormats...)
	AddPlot(flags, &o.Plot)
}

// Show writes finished rows as a table, and draws them.
func Show[R any](o Output, shape table.Table[R], rows []R, panels func([]R) []chart.Panel) error {
	if err := shape.WriteAll(os.Stdout, o.Format, rows); err != nil {
		return err
	}
	return o.Plot.Save(func() []chart.Panel { return panels(rows) })
}

// ShowWave writes a wave as a table, and draws it.
func (o Output) ShowWave(w wave.Wave, title string, settings []table.Setting) error {
	if err := waves.Write(w, os.Stdout, o.Format, settings); err != nil {
		return err
	}
	return o.Plot.Save(func() []chart.Panel { return waves.Panels(w, title) })
}

// IsOutputFlag reports a flag that an Output adds.
func IsOutputFlag(name string) bool {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	new(Output).Add(flags)
	return flags.Lookup(name) != nil
}
