package thresholds

import (
	"fmt"
	"math"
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
	optimalStyle = chart.Style{Colour: chart.Colour(1), Marker: 2}
	bpStyle      = chart.Style{Colour: chart.Colour(0), Marker: 1}
	designStyle  = chart.Style{Colour: chart.Colour(2), Marker: 3}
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

// addCurve adds a value against B, unless it exists nowhere.
func addCurve[R any](panel *chart.Panel, label string, style chart.Style, rows []R, size func(R) int, value func(R) float64) {
	if slices.ContainsFunc(rows, func(row R) bool { return !math.IsNaN(value(row)) }) {
		panel.Series = append(panel.Series, chart.Series{Label: label, Style: style,
			Points: chart.Curve(rows, func(row R) (float64, float64) { return float64(size(row)), value(row) })})
	}
}

// PhaseDiagram draws rate against B, as the paper does, with a panel for each snr.
func PhaseDiagram(rows []theory.Rates) (panels []chart.Panel) {
	for _, group := range stats.Group(rows, func(r theory.Rates) float64 { return float64(r.SNR) }) {
		panel := chart.Panel{Title: fmt.Sprintf("snr = %.6g", group[0].SNR), X: SizeAxis, Y: RateAxis}
		add := func(label string, style chart.Style, value func(theory.Rates) float64) {
			addCurve(&panel, label, style, group, func(r theory.Rates) int { return r.SectionSize }, value)
		}
		add("capacity", chart.Style{}, func(r theory.Rates) float64 { return capacity.Shannon(r.SNR) })
		add("optimal threshold", optimalStyle, func(r theory.Rates) float64 { return r.Optimal })
		add("design threshold", designStyle, func(r theory.Rates) float64 { return r.Design })
		add("BP threshold", bpStyle, func(r theory.Rates) float64 { return r.BP })
		add("BP limit for large B", chart.Style{Colour: bpStyle.Colour, Dash: 2}, func(r theory.Rates) float64 { return capacity.LargeSectionBP(r.SNR) })
		panels = append(panels, panel)
	}
	return panels
}

// NoiseDiagram draws Eb/N0 against B, with a panel for each rate.
func NoiseDiagram(rows []theory.SNRs) (panels []chart.Panel) {
	for _, group := range stats.Group(rows, func(s theory.SNRs) float64 { return s.Rate }) {
		panel := chart.Panel{Title: fmt.Sprintf("R = %.6g", group[0].Rate), X: SizeAxis, Y: chart.Axis{Label: "Eb/N0 (dB)"}}
		add := func(label string, style chart.Style, value func(theory.SNRs) float64) {
			addCurve(&panel, label, style, group, func(s theory.SNRs) int { return s.SectionSize }, value)
		}
		add("BP threshold", bpStyle, func(s theory.SNRs) float64 { return s.BP.EbN0dB(s.Rate) })
		add("design threshold", designStyle, func(s theory.SNRs) float64 { return s.Design.EbN0dB(s.Rate) })
		add("optimal threshold", optimalStyle, func(s theory.SNRs) float64 { return s.Optimal.EbN0dB(s.Rate) })
		add("capacity", chart.Style{}, func(s theory.SNRs) float64 { return capacity.LeastEbN0dB(s.Rate) })
		panels = append(panels, panel)
	}
	return panels
}
