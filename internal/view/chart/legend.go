package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/sparcsim/sparc/internal/view/table"
)

const (
	maxLegend     = 24
	maxLabelRunes = 64
)

func newLegend(panels []Panel, style text.Style) (legend plot.Legend, width, height vg.Length) {
	legend = plot.NewLegend()
	style.Font.Size = 9
	legend.TextStyle, legend.Top, legend.Left, legend.Padding, legend.ThumbnailWidth = style, true, true, 3, 22
	var labels []string
	add := func(label string, sample ...plot.Thumbnailer) {
		if label == "" || slices.Contains(labels, label) {
			return
		}
		labels = append(labels, label)
		if runes := []rune(label); len(runes) > maxLabelRunes {
			label = string(runes[:maxLabelRunes/2]) + "…" + string(runes[len(runes)-maxLabelRunes/2:])
		}
		label = table.OneLine(label)
		legend.Add(label, sample...)
		width = max(width, style.Width(label)+legend.ThumbnailWidth+2*margin)
		height = height + style.Height(label) + legend.Padding
	}
	bounds := false
	for _, panel := range panels {
		for _, s := range panel.Series {
			if len(labels) < maxLegend {
				add(s.Label, s.Style)
			} else if s.Label != "" && !slices.Contains(labels, s.Label) {
				add("and more")
			}
			bounds = bounds || slices.ContainsFunc(s.Points, func(p Point) bool { return p.Bound })
		}
	}
	if bounds {
		add("no errors: upper bound", boundSample{})
	}
	return legend, width, height
}
