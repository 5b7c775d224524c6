// Package waves shows the error of each block by iteration, as a table or a picture.
package waves

import (
	"fmt"
	"image/color"
	"io"
	"slices"

	"github.com/sparcsim/sparc/internal/sim/wave"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Columns returns the columns of Cells.
func Columns(w wave.Wave) []table.Column[wave.Cell] {
	columns := []table.Column[wave.Cell]{
		table.Counts("iteration", "", 0, func(c wave.Cell) int { return c.Iteration }),
		table.Counts("block", "", 0, func(c wave.Cell) int { return c.Block }),
		table.Numbers("mse", "", 0, "", func(c wave.Cell) float64 { return c.Predicted.MSE }),
		table.Numbers("measured_mse", "", 0, "", func(c wave.Cell) float64 { return c.Measured.MSE }),
	}
	if w.Unit != "section" {
		return columns
	}
	return append(columns,
		table.Numbers("ser", "", 0, "", func(c wave.Cell) float64 { return c.Predicted.SER }),
		table.Numbers("measured_ser", "", 0, "", func(c wave.Cell) float64 { return c.Measured.SER }))
}

// line is one row of the table for people.
type line struct {
	iteration int
	source    string
	blocks    []wave.Block
}

// Write gives people a row for each iteration, and programs a row for each cell.
func Write(w wave.Wave, out io.Writer, format table.Format, settings []table.Setting) error {
	if !format.ForPeople() {
		return table.Table[wave.Cell]{Settings: settings, Columns: Columns(w)}.WriteAll(out, format, w.Cells())
	}
	shape := table.Table[line]{
		Settings: append(
			settings,
			table.Setting{Name: "values", Value: "mean squared error for each " + w.Unit + ", by block column"},
		),
		Columns: []table.Column[line]{
			table.Counts("", "iter", 0, func(l line) int { return l.iteration }),
			{Title: "source", Width: 8, Cell: func(l line) table.Cell { return table.Text(l.source) }},
		},
	}
	for c := range w.Blocks() {
		shape.Columns = append(
			shape.Columns,
			table.Column[line]{Title: fmt.Sprint(c + 1), Width: 6, Cell: func(l line) table.Cell {
				if mse := l.blocks[c].MSE; mse < 1e-99 {
					return table.Count(0)
				} else if mse < 1e-2 || mse >= 10 {
					return table.Number(mse, "%.0e")
				}
				return table.Number(l.blocks[c].MSE, "%.3f")
			}},
		)
	}
	var lines []line
	for i := range w.Iterations() {
		if len(w.Predicted) > 0 {
			lines = append(lines, line{i + 1, "theory", w.Predicted.At(i)})
		}
		if len(w.Measured) > 0 {
			lines = append(lines, line{i + 1, "measured", w.Measured.At(i)})
		}
	}
	return shape.WriteAll(out, format, lines)
}

// Panels draws the wave across the blocks, if there are several, and each block in time.
func Panels(w wave.Wave, title string) []chart.Panel {
	if n := 3 * len(w.Predicted) / 2; n > 0 && n < len(w.Measured) { // one slow frame must not squeeze the rest
		w.Measured = w.Measured[:n]
	}
	inTime := ByIteration(w, title)
	if w.Blocks() == 1 {
		return []chart.Panel{inTime}
	}
	across := chart.Panel{
		Title: title,
		X:     chart.Axis{Label: "Block column", Scale: chart.Whole},
		Y:     chart.Axis{Label: inTime.Y.Label},
	}
	const snapshots = 7
	step := (w.Iterations() + snapshots - 1) / snapshots
	for i := 0; i < w.Iterations(); i += step {
		label := fmt.Sprint("iteration ", i+1)
		addPair(w, &across, label, label, chart.Colour(i/step), func(t wave.Trace) (points []chart.Point) {
			for c, block := range t.At(i) {
				points = append(points, chart.Point{X: float64(c + 1), Y: block.MSE})
			}
			return points
		})
	}
	inTime = byIteration(w, "Some block columns, from the first (dark) to the last (light)", 5)
	return []chart.Panel{across, inTime}
}

// ByIteration draws each block's error against the iteration.
func ByIteration(w wave.Wave, title string) chart.Panel { return byIteration(w, title, w.Blocks()) }

// byIteration draws at most so many blocks, evenly spaced.
func byIteration(w wave.Wave, title string, most int) chart.Panel {
	panel := chart.Panel{Title: title, X: chart.Axis{Label: "Iteration", Scale: chart.Whole},
		Y: chart.Axis{Label: "Mean squared error per " + w.Unit, Scale: chart.Log10}}
	top := 0.0
	shown := min(most, w.Blocks())
	for i := range shown {
		c := i * (w.Blocks() - 1) / max(shown-1, 1)
		addPair(
			w,
			&panel,
			"",
			fmt.Sprint("block ", c+1),
			chart.Shade(c, w.Blocks()),
			func(t wave.Trace) []chart.Point { return Points(t, c) },
		)
		if len(w.Predicted) > 0 && len(w.Measured) > 0 {
			rings := &panel.Series[len(panel.Series)-1]
			rings.Points = thinned(rings.Points)
		}
	}
	for _, block := range slices.Concat(w.Predicted.At(0), w.Measured.At(0)) {
		top = max(top, block.MSE)
	}
	panel.Y.Floor = top * 1e-6
	if len(w.Predicted) > 0 && len(w.Measured) > 0 {
		panel.Series = append(
			panel.Series,
			chart.Series{Label: "state evolution"},
			chart.Series{Label: "measured", Style: chart.Style{Marker: 4, NoLine: true}},
		)
	}
	return panel
}

// thinned keeps few enough points that their rings do not overlap.
func thinned(points []chart.Point) (kept []chart.Point) {
	const most = 30
	for run := range slices.Chunk(points, len(points)/most+1) {
		kept = append(kept, run[0])
	}
	return kept
}

// Points returns one block's MSE against the iteration.
func Points(t wave.Trace, block int) (points []chart.Point) {
	for i, blocks := range t {
		points = append(points, chart.Point{X: float64(i + 1), Y: blocks[block].MSE})
	}
	return points
}

// addPair draws theory as a line and measurement as rings, joined if there is no theory.
func addPair(
	w wave.Wave,
	panel *chart.Panel,
	label, name string,
	colour color.Color,
	points func(wave.Trace) []chart.Point,
) {
	if len(w.Predicted) > 0 {
		panel.Series = append(
			panel.Series,
			chart.Series{
				Label:  label,
				Name:   name + ", theory",
				Points: points(w.Predicted),
				Style:  chart.Style{Colour: colour},
			},
		)
	}
	if len(w.Measured) > 0 {
		panel.Series = append(
			panel.Series,
			chart.Series{
				Label:  label,
				Name:   name + ", measured",
				Points: points(w.Measured),
				Style:  chart.Style{Colour: colour, Marker: 4, NoLine: len(w.Predicted) > 0},
			},
		)
	}
}
