package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/view/table"
)

var canvases = map[string]func(width, height vg.Length) vg.CanvasWriterTo{
	".png": func(w, h vg.Length) vg.CanvasWriterTo {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(200))}
	},
	".svg": func(w, h vg.Length) vg.CanvasWriterTo { return vgsvg.New(w, h) },
	".pdf": func(w, h vg.Length) vg.CanvasWriterTo { return newPDF(w, h) },
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Check reports a path that Save could not write.
func Check(path string) error {
	if canvases[extension(path)] == nil {
		return fmt.Errorf("%q does not name a kind of picture; end it in .png, .svg or .pdf", path)
	}
	return atomicfile.Check(path)
}

var typeface = font.Font{Typeface: "Liberation", Variant: "Serif", Size: 10}

const margin, titleRoom = vg.Length(8), vg.Length(14)

// Save draws panels two abreast, with one legend at their right, where it hides no data.
func Save(path string, panels ...Panel) error {
	if err := Check(path); err != nil {
		return err
	}
	style := text.Style{Color: color.Black, Font: typeface, Handler: newTypesetter(path)}
	tiles := draw.Tiles{Cols: min(len(panels), 2), Rows: (len(panels) + 1) / 2, PadX: 2 * margin, PadY: 2 * margin}
	panelWidth, panelHeight := vg.Length(400), vg.Length(290)
	if len(panels) > 1 {
		panelWidth, panelHeight = 310, 250
	}
	if len(panels) > 0 && panels[0].Picture != nil { // pictures stand in one row
		size := panels[0].Picture.Bounds().Size()
		tiles.Cols, tiles.Rows, tiles.PadX = len(panels), 1, margin/2
		panelWidth, panelHeight = 200, min(max(200*vg.Length(size.Y)/vg.Length(size.X), 40), 400)+titleRoom
	}
	legend, legendWidth, legendHeight := newLegend(panels, style)
	canvas := canvases[extension(path)](vg.Length(tiles.Cols)*panelWidth+legendWidth+2*margin,
		max(vg.Length(tiles.Rows)*panelHeight, legendHeight+2*margin)+2*margin)
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Rectangle.Path())
	page = draw.Crop(page, margin, -margin, margin, -margin)
	for i, panel := range panels {
		panel.draw(tiles.At(draw.Crop(page, 0, -legendWidth, 0, 0), i%tiles.Cols, i/tiles.Cols), style)
	}
	legend.Draw(draw.Crop(page, page.Size().X-legendWidth+margin, 0, 0, -2*margin))
	return atomicfile.WriteBuffered(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

// draw sets the axis labels itself. gonum places them by the arithmetic middle of an
// axis, which on a logarithmic one leaves a wide gap at its end.
func (p Panel) draw(c draw.Canvas, style text.Style) {
	if p.Picture != nil {
		p.drawPicture(c, style)
		return
	}
	const labelRoom = 17
	axes, inner := p.axes(style), draw.Crop(c, labelRoom, 0, labelRoom, 0)
	axes.Draw(inner)
	data := axes.DataCanvas(inner)
	middle := data.Center()
	style.XAlign = text.XCenter
	c.FillText(style, vg.Point{X: middle.X, Y: c.Min.Y}, p.X.Label)
	style.Rotation, style.YAlign = math.Pi/2, text.YTop
	c.FillText(style, vg.Point{X: c.Min.X, Y: middle.Y}, p.Y.Label)
}

func (p Panel) drawPicture(c draw.Canvas, style text.Style) {
	style.XAlign, style.YAlign = text.XCenter, text.YTop
	c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, table.OneLine(p.Title))
	c = draw.Crop(c, 0, 0, 0, -titleRoom)
	pixels := p.Picture.Bounds().Size()
	half := vg.Point{X: vg.Length(pixels.X), Y: vg.Length(pixels.Y)}
	half = half.Scale(min(c.Size().X/half.X, c.Size().Y/half.Y) / 2)
	c.DrawImage(vg.Rectangle{Min: c.Center().Sub(half), Max: c.Center().Add(half)}, p.Picture)
}

func (p Panel) axes(style text.Style) *plot.Plot {
	axes := plot.New()
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	axes.Add(grid, p)
	axes.Title.Text, axes.Title.Padding = table.OneLine(p.Title), 4
	for _, s := range []*text.Style{&axes.Title.TextStyle, &axes.X.Tick.Label, &axes.Y.Tick.Label} {
		s.Font, s.Handler = style.Font, style.Handler
	}
	if width := style.Width(axes.Title.Text); width > 290 {
		axes.Title.TextStyle.Font.Size *= max(290/width, 0.8)
	}
	axes.X.Tick.Length, axes.Y.Tick.Length = 4, 4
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
