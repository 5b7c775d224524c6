package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sparcsim/sparc/internal/view/table"
)

func (s Style) colour() color.Color {
	if s.Colour == nil {
		return color.Black
	}
	return s.Colour
}

func (s Style) line() draw.LineStyle {
	dashes := [][]vg.Length{nil, {5, 2.5}, {1.2, 1.8}, {6, 2, 1.2, 2}}
	return draw.LineStyle{Color: s.colour(), Width: 1.1, Dashes: dashes[s.Dash%len(dashes)]}
}

func (s Style) drawMarker(c *draw.Canvas, at vg.Point) {
	shapes := []draw.GlyphDrawer{
		draw.CircleGlyph{},
		draw.SquareGlyph{},
		draw.TriangleGlyph{},
		draw.RingGlyph{},
		draw.CrossGlyph{},
		draw.BoxGlyph{},
		draw.PyramidGlyph{},
	}
	if s.Marker > 0 {
		c.DrawGlyph(draw.GlyphStyle{Color: s.colour(), Radius: 2.3, Shape: shapes[(s.Marker-1)%len(shapes)]}, at)
	}
}

// Thumbnail draws the legend's sample.
func (s Style) Thumbnail(c *draw.Canvas) {
	if s.Band {
		c.SetColor(s.colour())
		c.Fill(c.Rectangle.Path())
	} else if !s.NoLine {
		c.StrokeLine2(s.line(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	}
	s.drawMarker(c, c.Center())
}

// drawBound draws a bar with an arrow down from it.
func (s Style) drawBound(c *draw.Canvas, at vg.Point) {
	thin := draw.LineStyle{Color: s.colour(), Width: 0.8}
	c.StrokeLine2(thin, at.X-3, at.Y, at.X+3, at.Y)
	c.StrokeLine2(thin, at.X, at.Y, at.X, at.Y-5)
	c.FillPolygon(
		s.colour(),
		[]vg.Point{{X: at.X - 2.2, Y: at.Y - 4}, {X: at.X + 2.2, Y: at.Y - 4}, {X: at.X, Y: at.Y - 8.5}},
	)
}

// boundSample is the legend's entry for bounds.
type boundSample struct{}

func (boundSample) Thumbnail(c *draw.Canvas) { Style{}.drawBound(c, c.Center().Add(vg.Point{Y: 4})) }

// Plot draws the panel's frame, marks and series.
func (p Panel) Plot(c draw.Canvas, axes *plot.Plot) {
	c.StrokeLines(axes.X.LineStyle, []vg.Point{{X: c.Min.X, Y: c.Max.Y}, c.Max, {X: c.Max.X, Y: c.Min.Y}})
	toX, toY := axes.Transforms(&c)
	frame := draw.Crop(c, -0.01, 0.01, -0.01, 0.01) // a point on an edge is inside
	p.drawMarks(c, toX, axes.X.Tick.Label)
	for _, s := range p.Series {
		var line []vg.Point
		if s.Band {
			for _, point := range s.Points {
				line = append(
					slices.Insert(line, 0, vg.Point{X: toX(point.X), Y: toY(point.Low)}),
					vg.Point{X: toX(point.X), Y: toY(point.High)},
				)
			}
			c.FillPolygon(s.colour(), c.ClipPolygonXY(line))
			continue
		}
		endLine := func() {
			if !s.NoLine && len(line) > 1 {
				c.StrokeLines(s.line(), c.ClipLinesXY(line)...)
			}
			line = nil
		}
		byX := func(a, b Point) int { return cmp.Compare(a.X, b.X) }
		for _, point := range slices.SortedStableFunc(slices.Values(s.Points), byX) {
			if !p.X.shows(point.X) || !p.Y.shows(point.Y) {
				endLine()
				continue
			}
			at := vg.Point{X: toX(point.X), Y: toY(point.Y)}
			if point.Bound {
				endLine()
			} else {
				line = append(line, at)
			}
			if !frame.Contains(at) {
				continue
			}
			if point.Bound {
				s.drawBound(&c, at)
				continue
			}
			if point.Low < point.High {
				thin := draw.LineStyle{Color: s.colour(), Width: 0.6}
				low, high := toY(max(point.Low, axes.Y.Min)), toY(min(point.High, axes.Y.Max))
				c.StrokeLine2(thin, at.X, low, at.X, high)
				c.StrokeLine2(thin, at.X-1.8, high, at.X+1.8, high)
				if point.Low > axes.Y.Min {
					c.StrokeLine2(thin, at.X-1.8, low, at.X+1.8, low)
				}
			}
			s.drawMarker(&frame, at)
		}
		endLine()
	}
}

// drawMarks writes each label along its line, above the one before if they would collide.
func (p Panel) drawMarks(c draw.Canvas, toX func(float64) vg.Length, style text.Style) {
	style.Rotation, style.XAlign, style.YAlign, style.Color = math.Pi/2, text.XLeft, text.YBottom, color.Gray{60}
	style.Font.Size = min(style.Font.Size, 8)
	isOutside := func(m Mark) bool { return !p.X.shows(m.X) || !c.ContainsX(toX(m.X)) }
	marks := slices.DeleteFunc(slices.Clone(p.Marks), isOutside)
	slices.SortFunc(marks, func(a, b Mark) int { return cmp.Compare(a.X, b.X) })
	for _, mark := range marks {
		c.StrokeLine2(
			draw.LineStyle{Color: color.Gray{90}, Width: 0.7, Dashes: []vg.Length{3, 2}},
			toX(mark.X),
			c.Min.Y,
			toX(mark.X),
			c.Max.Y,
		)
	}
	previousX, top := vg.Length(math.Inf(-1)), c.Min.Y
	for _, mark := range marks {
		x, label := toX(mark.X), table.OneLine(mark.Label)
		if x-previousX > 11 || top+style.Width(label) > c.Max.Y {
			top = c.Min.Y
		}
		c.FillText(style, vg.Point{X: x - 1, Y: top + 4}, label)
		previousX, top = x, top+style.Width(label)+8
	}
}
