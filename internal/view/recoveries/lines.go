package recoveries

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/table"
)

// LinesTable is the table of Lines.
func LinesTable() table.Table[recovery.Lines] {
	shape := table.Table[recovery.Lines]{
		Settings: []table.Setting{
			{Name: "values", Value: "least alpha = M/N for exact recovery, without noise or coupling"},
		},
		Columns: []table.Column[recovery.Lines]{
			table.Numbers("rho", "rho", 6, "%.6g", func(l recovery.Lines) float64 { return l.Density }),
		},
	}
	for a, algorithm := range recovery.Algorithms {
		name := "alpha_" + strings.ToLower(strings.ReplaceAll(algorithm.Algorithm(), "-", ""))
		shape.Columns = append(
			shape.Columns,
			table.Numbers(
				name,
				algorithm.Algorithm(),
				7,
				"%.5f",
				func(l recovery.Lines) float64 { return l.Alphas[a] },
			),
		)
	}
	return shape
}

// PhaseDiagram draws the transition lines, and the limit α = ρ, up to a density.
func PhaseDiagram(mean complex128, variance, top float64) chart.Panel {
	const steps = 40
	densities := make([]float64, steps)
	for i := range densities {
		densities[i] = max(top*math.Pow(float64(i+1)/steps, 2), 1e-6)
	}
	lines, _ := recovery.LinesAt(
		context.Background(),
		densities,
		mean,
		variance,
		2,
	) // the caller has checked the signal
	panel := chart.Panel{X: chart.Axis{Label: "Density of non-zeros K/N"}, Y: chart.Axis{Label: "Measurement rate M/N"}}
	for _, a := range []int{2, 3, 0, 1} {
		panel.Series = append(
			panel.Series,
			chart.Series{
				Label: recovery.Algorithms[a].Algorithm(),
				Style: chart.Style{Colour: chart.Colour(a), Dash: a / 2},
				Points: chart.Curve(
					lines,
					func(l recovery.Lines) (float64, float64) { return l.Density, l.Alphas[a] },
				),
			},
		)
	}
	panel.Series = append(panel.Series, chart.Series{Label: "limit M = K", Points: []chart.Point{{}, {X: top, Y: top}}})
	return panel
}

// Figure draws results on the phase diagram, and beside it their success rate against α.
func Figure(results []recovery.Result) []chart.Panel {
	setup, top := results[0].Setup, 0.0
	mostly := [2]chart.Series{
		{Label: "most trials failed", Style: chart.Style{Marker: 5, NoLine: true}},
		{Label: "most trials succeeded", Style: chart.Style{Marker: 1, NoLine: true}},
	}
	for _, r := range results {
		series := &mostly[min(2*r.Successes/r.Trials, 1)]
		series.Points, top = append(series.Points, chart.Point{X: r.Density, Y: r.ActualAlpha()}), max(top, r.Density)
	}
	diagram := PhaseDiagram(setup.Mean, setup.Variance, min(2*top, 1))
	diagram.Series = append(diagram.Series, mostly[:]...)
	diagram.Title = fmt.Sprintf("%s, %s, %s", setup.Algorithm(), setup.Matrix(), setup.Design)

	rates := chart.Panel{Title: "Success, with 95% intervals", X: diagram.Y, Y: chart.Axis{Label: "Share of trials"}}
	label := func(r recovery.Result) string {
		return fmt.Sprintf("N = %d, density %g, noise %g", r.Length, r.Density, r.Noise)
	}
	groups := stats.Group(results, label)
	for i, group := range groups {
		series := chart.Series{
			Label: label(group[0]),
			Style: chart.Style{Colour: chart.Shade(i, len(groups)), Marker: 2},
		}
		for _, r := range group {
			rate := r.SuccessRate()
			series.Points = append(
				series.Points,
				chart.Point{X: r.ActualAlpha(), Y: rate.Value, Low: rate.Low, High: rate.High},
			)
		}
		rates.Series = append(rates.Series, series)
	}
	if len(groups) == 1 {
		rates.Marks = []chart.Mark{{Label: setup.Algorithm() + " line", X: results[0].Line()}}
	}
	return []chart.Panel{diagram, rates}
}
