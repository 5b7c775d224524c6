package gaps

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/thresholds"
)

// variable is what limits are drawn against.
type variable struct {
	axis  chart.Axis
	value func(theory.Needs) float64
	// label reads alike for values that differ only by rounding.
	label func(theory.Needs) string
}

var variables = []variable{
	{
		thresholds.RateAxis,
		theory.Needs.Rate,
		func(n theory.Needs) string { return fmt.Sprintf("R = %.3g", n.NominalRate) },
	},
	{chart.Axis{Label: "Message bits k", Scale: chart.Log2}, func(n theory.Needs) float64 { return float64(n.Bits) },
		func(n theory.Needs) string { return fmt.Sprint("k = ", n.Bits) }},
	{curves.ErrorAxis("Frame error rate"), func(n theory.Needs) float64 { return n.FER },
		func(n theory.Needs) string { return fmt.Sprintf("FER %g", n.FER) }},
}

// panelsOf draws against the variable with the most values, with a panel for each value of the others.
func panelsOf[R any](
	rows []R,
	needs func(R) theory.Needs,
	draw func([]R, variable) chart.Panel,
) (panels []chart.Panel) {
	values := func(v variable) int { return len(stats.Group(rows, func(r R) string { return v.label(needs(r)) })) }
	order := slices.SortedStableFunc(
		slices.Values(variables),
		func(a, b variable) int { return cmp.Compare(values(b), values(a)) },
	)
	x := order[0]
	title := func(r R) string {
		n := needs(r)
		return strings.Join([]string{order[1].label(n), order[2].label(n), curves.DescribeChannel(n.Frame)}, ", ")
	}
	groups := stats.Group(rows, title)
	for _, group := range groups[:min(len(groups), chart.MaxPanels)] {
		slices.SortStableFunc(group, func(a, b R) int { return cmp.Compare(x.value(needs(a)), x.value(needs(b))) })
		panel := draw(group, x)
		panel.Title, panel.X = title(group[0]), x.axis
		panels = append(panels, panel)
	}
	return panels
}

// limitSeries draws the limits as lines and a band, less an offset.
func limitSeries(rows []theory.Needs, x variable, offset func(theory.Needs) float64) []chart.Series {
	rows = slices.CompactFunc(slices.Clone(rows), func(a, b theory.Needs) bool { return x.label(a) == x.label(b) })
	line := func(value func(theory.Needs) float64) (points []chart.Point) {
		for _, n := range rows {
			points = append(points, chart.Point{X: x.value(n), Y: value(n) - offset(n)})
		}
		return chart.Widened(points)
	}
	capacity := chart.Series{Label: capacityName(rows[0].Frame), Style: chart.Style{Dash: 1}}
	capacity.Points = line(func(n theory.Needs) float64 { return n.Capacity })
	if !rows[0].IsIdeal() {
		return []chart.Series{capacity}
	}
	band := line(func(n theory.Needs) float64 { return n.Converse })
	for i, top := range line(func(n theory.Needs) float64 { return n.Achievable }) {
		band[i].Low, band[i].High = band[i].Y, top.Y
	}
	band = slices.DeleteFunc(band, func(p chart.Point) bool { return math.IsNaN(p.Low + p.High) })
	normal := chart.Series{Label: "normal approximation", Style: chart.Style{Dash: 2}}
	normal.Points = line(func(n theory.Needs) float64 { return n.Normal })
	return append(curves.Band(band), normal, capacity)
}

// LimitsFigure draws the Eb/N0 of each limit.
func LimitsFigure(rows []theory.Needs) []chart.Panel {
	return panelsOf(
		rows,
		func(n theory.Needs) theory.Needs { return n },
		func(group []theory.Needs, x variable) chart.Panel {
			series := limitSeries(group, x, func(theory.Needs) float64 { return 0 })
			return chart.Panel{Y: chart.Axis{Label: "Eb/N0 (dB)"}, Series: series}
		},
	)
}

// AnswersFigure draws each scheme's gap, and the limits.
func AnswersFigure(rows []Row) []chart.Panel {
	return panelsOf(rows, func(r Row) theory.Needs { return r.Limits }, func(group []Row, x variable) chart.Panel {
		var limits []theory.Needs
		for _, r := range group {
			limits = append(limits, r.Limits)
		}
		offset, label := reference, "Gap to the "+capacityName(limits[0].Frame)+" (dB)"
		if limits[0].IsIdeal() {
			label = "Gap to the normal approximation (dB)"
		}
		if math.IsNaN(reference(limits[0])) {
			offset, label = func(theory.Needs) float64 { return 0 }, "Eb/N0 (dB)"
		}
		panel := chart.Panel{Y: chart.Axis{Label: label}, Series: limitSeries(limits, x, offset)}
		name := func(r Row) string { return r.Name() + ", " + r.ReceiverName() }
		palette := curves.Palette{}
		for _, scheme := range stats.Group(group, name) {
			series := chart.Series{Label: name(scheme[0]), Style: palette.Next(scheme[0].Scheme.String())}
			for _, r := range scheme {
				shift := offset(r.Limits)
				series.Points = append(
					series.Points,
					chart.Point{X: x.value(r.Limits), Y: r.Level - shift, Low: r.Low - shift, High: r.High - shift},
				)
			}
			panel.Series = append(panel.Series, series)
		}
		return panel
	})
}
