package thresholds

import (
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/chart"
)

// maxPanels limits a phase diagram, which has a panel for each snr or rate.
const maxPanels = 12

var (
	optimalStyle = chart.Style{Colour: chart.Colour(1)}
	bpStyle      = chart.Style{Colour: chart.Colour(0)}
	designStyle  = chart.Style{Colour: chart.Colour(2)}
)

// The axes of a code's rate and of its section size.
var (
	RateAxis = chart.Axis{Label: "Rate R (bits per real channel use)"}
	SizeAxis = chart.Axis{Label: "Section size B", Scale: chart.Log2}
)

// CheckPanels refuses a phase diagram with too many panels to read.
func CheckPanels(n int) error {
	if n > maxPanels {
		return invalid.Errorf("plot", "it would have %d panels, past the limit of %d; use a shorter list", n, maxPanels)
	}
	return nil
}

// diagram draws thresholds as lines, since they are limits and no measurements.
type diagram[R any] struct {
	size  func(R) int
	level func(R) float64 // the snr or the rate
	// title takes a level.
	title        string
	levelAxis, y chart.Axis
	lines        []line[R]
}

type line[R any] struct {
	label string
	style chart.Style
	value func(R) float64
}

// draw goes against B, with a panel for each level. With one B it goes against the level.
func (d diagram[R]) draw(rows []R) (panels []chart.Panel) {
	if !stats.Varies(rows, d.size) {
		return []chart.Panel{d.panel(fmt.Sprint("B = ", d.size(rows[0])), d.levelAxis, rows, d.level)}
	}
	for _, group := range stats.Group(rows, d.level) {
		title := fmt.Sprintf(d.title, d.level(group[0]))
		panels = append(panels, d.panel(title, SizeAxis, group, func(r R) float64 { return float64(d.size(r)) }))
	}
	return panels
}

func (d diagram[R]) panel(title string, axis chart.Axis, rows []R, x func(R) float64) chart.Panel {
	panel := chart.Panel{Title: title, X: axis, Y: d.y}
	for _, l := range d.lines {
		points := chart.Curve(rows, func(r R) (float64, float64) { return x(r), l.value(r) })
		points = slices.DeleteFunc(points, func(p chart.Point) bool { return Missing(p.Y) != "" })
		if len(points) == 1 { // one value gets a short dash
			points = []chart.Point{{X: 0.96 * points[0].X, Y: points[0].Y}, {X: 1.04 * points[0].X, Y: points[0].Y}}
		}
		if len(points) > 0 {
			panel.Series = append(panel.Series, chart.Series{Label: l.label, Points: points, Style: l.style})
		}
	}
	return panel
}

// PhaseDiagram draws the rate of each threshold, as the paper does.
func PhaseDiagram(rows []theory.Rates) []chart.Panel {
	return diagram[theory.Rates]{
		size:  func(r theory.Rates) int { return r.SectionSize },
		level: func(r theory.Rates) float64 { return float64(r.SNR) },
		title: "snr = %.6g", levelAxis: chart.Axis{Label: "snr", Scale: chart.Log10}, y: RateAxis,
		lines: []line[theory.Rates]{
			{"capacity", chart.Style{}, func(r theory.Rates) float64 { return capacity.Shannon(r.SNR) }},
			{"optimal threshold", optimalStyle, func(r theory.Rates) float64 { return r.Optimal }},
			{"design threshold", designStyle, func(r theory.Rates) float64 { return r.Design }},
			{"BP threshold", bpStyle, func(r theory.Rates) float64 { return r.BP }},
			{"BP limit for large B", chart.Style{Colour: bpStyle.Colour, Dash: 2},
				func(r theory.Rates) float64 { return capacity.LargeSectionBP(r.SNR) }},
		},
	}.draw(rows)
}

// NoiseDiagram draws the Eb/N0 of each threshold.
func NoiseDiagram(rows []theory.SNRs) []chart.Panel {
	return diagram[theory.SNRs]{
		size:  func(s theory.SNRs) int { return s.SectionSize },
		level: func(s theory.SNRs) float64 { return s.Rate },
		title: "R = %.6g", levelAxis: RateAxis, y: chart.Axis{Label: "Eb/N0 (dB)"},
		lines: []line[theory.SNRs]{
			{"BP threshold", bpStyle, func(s theory.SNRs) float64 { return s.BP.EbN0dB(s.Rate) }},
			{"design threshold", designStyle, func(s theory.SNRs) float64 { return s.Design.EbN0dB(s.Rate) }},
			{"optimal threshold", optimalStyle, func(s theory.SNRs) float64 { return s.Optimal.EbN0dB(s.Rate) }},
			{"capacity", chart.Style{}, func(s theory.SNRs) float64 { return capacity.LeastEbN0dB(s.Rate) }},
		},
	}.draw(rows)
}
