package chart

import (
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sparcsim/sparc/internal/atomicfile"
	"github.com/sparcsim/sparc/internal/report"
)

var canvases = map[string]func(width, height vg.Length) vg.CanvasWriterTo{
	".png": func(w, h vg.Length) vg.CanvasWriterTo {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(200))}
	},
	".svg": func(w, h vg.Length) vg.CanvasWriterTo { return vgsvg.New(w, h) },
	".pdf": func(w, h vg.Length) vg.CanvasWriterTo { return vgpdf.New(w, h) },
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Check reports a path that Save could not write.
func Check(path string) error {
	if canvases[extension(path)] == nil {
		return fmt.Errorf("%q does not name a kind of picture; end it in .png, .svg or .pdf", path)
	}
	return atomicfile.Check(path)
}

const (
	margin        = vg.Length(8)
	maxLegend     = 24
	maxLabelRunes = 64
)

// Save draws panels two abreast, with one legend at their right, where it hides no data.
func Save(path string, panels ...Panel) error {
	if err := Check(path); err != nil {
		return err
	}
	style := text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Serif", Size: 10},
		Handler: typesetter{text.Plain{Fonts: font.DefaultCache}, extension(path) == ".pdf"}}
	tiles := draw.Tiles{Cols: min(len(panels), 2), Rows: (len(panels) + 1) / 2, PadX: 2 * margin, PadY: 2 * margin}
	panelWidth, panelHeight := vg.Length(400), vg.Length(290)
	if len(panels) > 1 {
		panelWidth, panelHeight = 310, 250
	}
	legend, legendWidth, legendHeight := newLegend(panels, style)
	canvas := canvases[extension(path)](vg.Length(tiles.Cols)*panelWidth+legendWidth+2*margin,
		max(vg.Length(tiles.Rows)*panelHeight, legendHeight+2*margin)+2*margin)
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Rectangle.Path())
	page = draw.Crop(page, margin, -margin, margin, -margin)
	for i, panel := range panels {
		panel.axes(style).Draw(tiles.At(draw.Crop(page, 0, -legendWidth, 0, 0), i%2, i/2))
	}
	legend.Draw(draw.Crop(page, page.Size().X-legendWidth+margin, 0, 0, -2*margin))
	return atomicfile.WriteBuffered(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

func (p Panel) axes(style text.Style) *plot.Plot {
	axes := plot.New()
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	axes.Add(grid, p)
	axes.Title.Text, axes.Title.Padding = report.OneLine(p.Title), 4
	for _, s := range []*text.Style{&axes.Title.TextStyle, &axes.X.Label.TextStyle, &axes.Y.Label.TextStyle, &axes.X.Tick.Label, &axes.Y.Tick.Label} {
		s.Font, s.Handler = style.Font, style.Handler
	}
	if width := style.Width(axes.Title.Text); width > 290 {
		axes.Title.TextStyle.Font.Size *= max(290/width, 0.8)
	}
	axes.X.Tick.Length, axes.Y.Tick.Length, axes.X.Label.Padding, axes.Y.Label.Padding = 4, 4, 3, 3
	var xs, ys []float64
	for _, mark := range p.Marks {
		xs = append(xs, mark.X)
	}
	for _, s := range p.Series {
		for _, point := range s.Points {
			xs, ys = append(xs, point.X), append(ys, point.Y)
			if point.Low < point.High {
				ys = append(ys, point.High, max(point.Low, point.Y/4))
			}
			if point.Bound { // room for the arrow
				ys = append(ys, point.Y/2)
			}
		}
	}
	p.X.fit(&axes.X, xs)
	p.Y.fit(&axes.Y, ys)
	return axes
}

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
		label = report.OneLine(label)
		legend.Add(label, sample...)
		width, height = max(width, style.Width(label)+legend.ThumbnailWidth+2*margin), height+style.Height(label)+legend.Padding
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
