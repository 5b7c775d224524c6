package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sparcsim/sparc/internal/view/table"
)

// placedPanel is a panel whose axes have their ranges.
type placedPanel struct {
	Panel
	axes *plot.Plot
}

// place fits the vertical axis to the data, and the horizontal one also to what is then seen of the theory.
func (p Panel) place(l Layout, style text.Style) (placedPanel, error) {
	placed := placedPanel{p, plot.New()}
	axes, grid := placed.axes, plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	axes.Add(grid, p)
	for _, axis := range []*plot.Axis{&axes.X, &axes.Y} {
		axis.Tick.Label.Font, axis.Tick.Label.Handler, axis.Tick.Length = style.Font, style.Handler, 0.4*style.Font.Size
	}
	var xs, ys []float64
	for _, mark := range p.Marks {
		xs = append(xs, mark.X)
	}
	for _, s := range p.Series {
		for _, point := range s.Points {
			if !s.Theory {
				xs, ys = append(xs, point.X), append(ys, point.heights(p.Y.isLog())...)
			}
		}
	}
	yErr := p.Y.fit(&axes.Y, ys, l.Y, "y-range")
	for _, s := range p.Series {
		for _, point := range s.Points {
			// Without its top, a curve that levels off leaves the picture at the side.
			if s.Theory && point.Y >= axes.Y.Min && point.Y <= axes.Y.Max/2 {
				xs = append(xs, point.X)
			}
		}
	}
	return placed, cmp.Or(p.X.fit(&axes.X, xs, l.X, "x-range"), yErr)
}

// heights returns the values that the vertical axis must hold.
func (p Point) heights(isLog bool) []float64 {
	switch {
	case p.Bound: // with room for the arrow
		return []float64{p.Y, p.Y / 2}
	case p.Low < p.High && isLog: // whose low end may be 0
		return []float64{p.Y, p.High, max(p.Low, p.Y/4)}
	case p.Low < p.High:
		return []float64{p.Y, p.High, p.Low}
	}
	return []float64{p.Y}
}

// shows reports whether some point of a series is within the vertical range.
func (p placedPanel) shows(s Series) bool {
	y := &p.axes.Y
	return slices.ContainsFunc(s.Points, func(point Point) bool { return point.Y >= y.Min && point.Y <= y.Max })
}

// draw returns the frame of the data. It sets the axis labels itself: gonum places them by the arithmetic
// middle of an axis, which on a logarithmic one leaves a wide gap at its end.
func (p placedPanel) draw(c draw.Canvas, style text.Style) draw.Canvas {
	c = drawTitle(c, p.Title, style)
	if p.Picture != nil {
		pixels := p.Picture.Bounds().Size()
		half := vg.Point{X: vg.Length(pixels.X), Y: vg.Length(pixels.Y)}
		half = half.Scale(min(c.Size().X/half.X, c.Size().Y/half.Y) / 2)
		c.DrawImage(vg.Rectangle{Min: c.Center().Sub(half), Max: c.Center().Add(half)}, p.Picture)
		return c
	}
	labelRoom := 1.6 * style.Font.Size
	inner := draw.Crop(c, labelRoom, 0, labelRoom, 0)
	p.axes.Draw(inner)
	data := p.axes.DataCanvas(inner)
	style.XAlign = text.XCenter
	c.FillText(style, vg.Point{X: data.Center().X, Y: c.Min.Y}, p.X.Label)
	style.Rotation, style.YAlign = math.Pi/2, text.YTop
	c.FillText(style, vg.Point{X: c.Min.X, Y: data.Center().Y}, p.Y.Label)
	return data
}

// mostTitleLines keeps a title from taking the room of the data.
const mostTitleLines = 3

// drawTitle wraps a title at its spaces, and returns the room below it.
func drawTitle(c draw.Canvas, title string, style text.Style) draw.Canvas {
	var lines []string
	for word := range strings.FieldsSeq(table.OneLine(title)) {
		last := len(lines) - 1
		if last >= 0 && (len(lines) == mostTitleLines || style.Width(lines[last]+" "+word) <= c.Size().X) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	style.XAlign, style.YAlign = text.XCenter, text.YTop
	for _, line := range lines {
		c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, line)
		c = draw.Crop(c, 0, 0, 0, -1.3*style.Font.Size)
	}
	if len(lines) > 0 {
		c = draw.Crop(c, 0, 0, 0, -style.Font.Size/4)
	}
	return c
}
