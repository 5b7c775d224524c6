package crowds

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/users"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

var (
	noiseAxis = chart.Axis{Label: "Eb/N0 (dB)"}
	usersAxis = chart.Axis{Label: "Active users", Scale: chart.Whole}
)

func sizeName(p users.Point) string {
	return fmt.Sprintf("k = %d, n = %d", p.MessageBits, p.ChannelUses)
}

func loadName(p users.Point) string {
	return fmt.Sprint(p.Users, " users") + table.If(hasOtherSenders(p), fmt.Sprintf(", of whom %d send", p.Senders))
}

// source is some records, with the words that start their labels.
type source struct {
	Label   string
	Records []users.Record
}

// RunFigure draws the per-user error against Eb/N0, or against the senders if the noise is not swept.
func RunFigure(records []users.Record) []chart.Panel { return errorFigure(source{Records: records}) }

// Compare is RunFigure for the counts in some files, of runs or of searches. Each has a label, which may be empty.
func Compare(paths, labels []string) ([]chart.Panel, error) {
	var sources []source
	for i, path := range paths {
		text, err := jsonfile.ReadText(path)
		if err != nil {
			return nil, err
		}
		files, err := users.Campaign.ParseAll(path, text)
		if err != nil {
			return nil, fmt.Errorf("%w; the results of many users share a picture only with each other", err)
		}
		for j, file := range files {
			s := source{Label: cmp.Or(labels[i], table.If(len(paths) > 1, curves.Stem(path)))}
			s.Label += table.If(len(files) > 1, fmt.Sprintf(" (setup %d)", j+1))
			if s.Records, err = file.Counted(); err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			sources = append(sources, s)
		}
	}
	if len(sources) == 0 {
		return nil, errors.New("no frame has been counted yet")
	}
	return errorFigure(sources...), nil
}

func errorFigure(sources ...source) []chart.Panel {
	var all []users.Record
	for _, s := range sources {
		all = append(all, s.Records...)
	}
	panel := chart.Panel{X: noiseAxis, Y: curves.ErrorAxis("Per-user error (PUPE)")}
	x, name := users.Record.EbN0dB, func(r users.Record) string { return loadName(r.Point) }
	if !stats.Varies(all, x) && stats.Varies(all, func(r users.Record) int { return r.Senders }) {
		panel.X, x = usersAxis, func(r users.Record) float64 { return float64(r.Senders) }
		mismatched := slices.ContainsFunc(all, func(r users.Record) bool { return hasOtherSenders(r.Point) })
		name = func(r users.Record) string {
			return fmt.Sprintf("Eb/N0 = %g dB", r.EbN0dB()) + table.If(mismatched, fmt.Sprint(", code for ", r.Users))
		}
	}
	size := func(r users.Record) string { return sizeName(r.Point) }
	sizesVary := stats.Varies(all, size)
	panel.Title = table.If(!sizesVary, size(all[0]))
	palette := curves.Palette{}
	for _, s := range sources {
		label := func(r users.Record) string {
			return table.If(s.Label != "", s.Label+": ") + name(r) + table.If(sizesVary, ", "+size(r))
		}
		for _, group := range stats.Group(s.Records, label) {
			series := chart.Series{Label: label(group[0]), Style: palette.Next(codefile.SPARC.String())}
			for _, r := range group {
				series.Points = append(series.Points, curves.RatePoint(x(r), r.PUPE()))
			}
			panel.Series = append(panel.Series, series)
		}
	}
	return []chart.Panel{panel}
}

// limitPanels makes one for each size and per-user error, and lets add draw into it.
func limitPanels[R any](rows []R, limits func(R) users.Limits, add func(*chart.Panel, []R)) (panels []chart.Panel) {
	title := func(r R) string {
		l := limits(r)
		return fmt.Sprintf("k = %d, n = %d, PUPE %g", l.MessageBits, l.ChannelUses, l.PUPE)
	}
	groups := stats.Group(rows, title)
	for _, group := range groups[:min(len(groups), chart.MaxPanels)] {
		line := func(label string, dash int, value func(users.Limits) float64) chart.Series {
			points := chart.Curve(group, func(r R) (float64, float64) {
				return float64(limits(r).Users), value(limits(r))
			})
			return chart.Series{Label: label, Points: chart.Widened(points), Style: chart.Style{Dash: dash}}
		}
		panel := chart.Panel{Title: title(group[0]), X: usersAxis, Y: noiseAxis}
		add(&panel, group)
		panel.Series = append(panel.Series,
			line("achievability bound", 0, func(l users.Limits) float64 { return l.Achievable }),
			line("sum capacity", 1, func(l users.Limits) float64 { return l.SumCapacity }))
		panels = append(panels, panel)
	}
	return panels
}

// LimitsFigure draws the limits against the users.
func LimitsFigure(rows []users.Limits) []chart.Panel {
	return limitPanels(rows, func(l users.Limits) users.Limits { return l }, func(*chart.Panel, []users.Limits) {})
}

// AnswersFigure draws what the code needs against the users, with the limits.
func AnswersFigure(rows []users.Answer) []chart.Panel {
	mismatched := slices.ContainsFunc(rows, func(a users.Answer) bool { return hasOtherSenders(a.Record.Point) })
	label := func(a users.Answer) string {
		return "SPARC" + table.If(mismatched, fmt.Sprint(" for ", a.Record.Users))
	}
	limits := func(a users.Answer) users.Limits { return a.Limits }
	return limitPanels(rows, limits, func(panel *chart.Panel, answers []users.Answer) {
		palette := curves.Palette{}
		for _, group := range stats.Group(answers, label) {
			series := chart.Series{Label: label(group[0]), Style: palette.Next(codefile.SPARC.String())}
			for _, a := range group {
				e := a.Outcome
				series.Points = append(series.Points,
					chart.Point{X: float64(a.Record.Senders), Y: e.Level, Low: e.Low, High: e.High})
			}
			panel.Series = append(panel.Series, series)
		}
	})
}
