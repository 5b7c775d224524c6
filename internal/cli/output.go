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

// Plot is --plot, with the flags of its layout.
type Plot struct {
	// Path is empty if no picture is wanted.
	Path   string
	layout chart.Layout
}

// GroupPicture heads those flags in a help.
const GroupPicture = "Picture"

// AddPlot adds the flags. --plot refuses at once a file that cannot be written.
func AddPlot(all *pflag.FlagSet, dst *Plot) {
	flags, l := pflag.NewFlagSet("", pflag.ContinueOnError), &dst.layout
	flags.Var(Value(&dst.Path, "FILE", "", func(path string) (string, error) { return path, chart.Check(path) }),
		"plot", "draw the results: .png, .svg or .pdf")
	flags.Var(Value(&l.Title, "TEXT", "", func(text string) (*string, error) { return &text, nil }),
		"title", "of the picture; an empty one leaves it out")
	flags.Var(Value(&l.Size, "SIZE", "", chart.ParseSize),
		"size", "of the picture: column, page, a width such as 8.8cm, or both sides as in 3.5x2.6in")
	flags.Var(Value(&l.X, "LOW:HIGH", "", chart.ParseRange),
		"x-range", "ends of the horizontal axis; one may be left out")
	flags.Var(Value(&l.Y, "LOW:HIGH", "", chart.ParseRange), "y-range", "ends of the vertical axis")
	flags.Var(Named("PLACE", Choice(&l.Legend, chart.Places...)),
		"legend", "right, below, none, or a corner from top-left to bottom-right")
	EndGroup(flags, GroupPicture)
	all.AddFlagSet(flags)
}

// Save draws the panels if a file was asked for.
func (p Plot) Save(panels func() []chart.Panel) error {
	if p.Path == "" {
		return nil
	}
	drawn := panels()
	Warn(p.layout.Missing(p.Path, drawn))
	return p.layout.Save(p.Path, drawn...)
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
