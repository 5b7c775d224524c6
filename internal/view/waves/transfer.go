package waves

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/sim/transfer"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/table"
)

// step is one iteration of both paths. What is missing is NaN.
type step struct {
	iteration           int
	predicted, measured transfer.Point
}

// WriteTransfer writes the iterations of a chart. Its first columns are those of a wave.
func WriteTransfer(c transfer.Chart, rate float64, out io.Writer, format table.Format, settings []table.Setting) error {
	at := func(path transfer.Curve, i int) transfer.Point {
		if i >= len(path) {
			return transfer.Point{Precision: math.NaN(), MSE: math.NaN()}
		}
		return path[i]
	}
	steps := make([]step, max(len(c.Predicted), len(c.Measured)))
	for i := range steps {
		steps[i] = step{i + 1, at(c.Predicted, i), at(c.Measured, i)}
	}
	threshold := fmt.Sprintf("Eb/N0 %.2f dB, snr %.4g: the least at which the tunnel is open",
		c.Threshold.EbN0dB(rate), c.Threshold)
	if math.IsInf(float64(c.Threshold), 0) {
		threshold = "none: no snr opens the tunnel"
	}
	measured, none := len(c.Measured) > 0, func(step) float64 { return math.NaN() }
	return table.Table[step]{
		Settings: append(settings, table.Setting{Name: "threshold", Value: threshold}),
		Columns: []table.Column[step]{
			table.Counts("iteration", "iter", 0, func(s step) int { return s.iteration }),
			table.Counts("block", "", 0, func(step) int { return 1 }),
			table.Numbers("mse", "MSE", 8, "%.2e", func(s step) float64 { return s.predicted.MSE }),
			table.Numbers(
				"measured_mse",
				table.If(measured, "measured MSE"),
				0,
				"%.2e",
				func(s step) float64 { return s.measured.MSE },
			),
			table.Numbers("ser", "", 0, "", none),
			table.Numbers("measured_ser", "", 0, "", none),
			table.Numbers("precision", "precision", 0, "%.3f", func(s step) float64 { return s.predicted.Precision }),
			table.Numbers(
				"measured_precision",
				table.If(measured, "measured precision"),
				0,
				"%.3f",
				func(s step) float64 { return s.measured.Precision },
			),
			table.Numbers("threshold_ebn0_db", "", 0, "", func(step) float64 { return c.Threshold.EbN0dB(rate) }),
		},
	}.WriteAll(out, format, steps)
}

// TransferPanel draws the two curves where the linear step can take the denoiser, with the tunnel shaded.
func TransferPanel(c transfer.Chart, title string) chart.Panel {
	low, high := 0.9*c.Linear[0].Precision, 1.05*c.Linear[len(c.Linear)-1].Precision
	points := func(curve transfer.Curve) []chart.Point {
		shown := slices.DeleteFunc(
			slices.Clone(curve),
			func(p transfer.Point) bool { return p.Precision < low || p.Precision > high },
		)
		return chart.Curve(shown, func(p transfer.Point) (float64, float64) { return p.Precision, p.MSE })
	}
	panel := chart.Panel{
		Title: title,
		X:     chart.Axis{Label: "Precision at the denoiser's input"},
		Y:     chart.Axis{Label: "Mean squared error per section"},
		Series: []chart.Series{tunnel(c),
			{Label: "linear step", Points: points(c.Linear), Style: chart.Style{Colour: chart.Colour(0)}},
			{Label: "denoiser", Points: points(c.Denoiser), Style: chart.Style{Colour: chart.Colour(1)}}},
	}
	if len(c.Measured) > 0 {
		panel.Series = append(
			panel.Series,
			chart.Series{
				Label:  "measured iterations",
				Points: points(c.Measured),
				Style:  chart.Style{Marker: 4, NoLine: true},
			},
		)
	}
	return panel
}

// tunnel is the area between the curves. It has the corners of both, since the denoiser's ends in a cliff.
func tunnel(c transfer.Chart) chart.Series {
	band := chart.Series{Label: "tunnel", Style: chart.Style{Colour: color.Gray{220}, Band: true}}
	add := func(precision, linear, denoiser float64) {
		band.Points = append(
			band.Points,
			chart.Point{X: precision, Y: linear, Low: min(denoiser, linear), High: linear},
		)
	}
	for _, p := range c.Linear {
		add(p.Precision, p.MSE, c.Denoiser.At(p.Precision))
	}
	for _, p := range c.Denoiser {
		if c.Linear[0].Precision < p.Precision && p.Precision < c.Linear[len(c.Linear)-1].Precision {
			add(p.Precision, c.Linear.At(p.Precision), p.MSE)
		}
	}
	slices.SortFunc(band.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	return band
}
