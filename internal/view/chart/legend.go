package chart

import (
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sparcsim/sparc/internal/view/table"
)

const (
	maxLegend     = 24
	maxLabelRunes = 64

	sampleWidth, entryGap = vg.Length(20), vg.Length(4)
)

// legend is entries in columns of one width.
type legend struct {
	entries []entry
	style   text.Style
	columns int
}

type entry struct {
	label  string
	sample plot.Thumbnailer
}

// newLegend lists the series that can be seen, in as many columns as fit a width.
func newLegend(panels []placedPanel, style text.Style, width vg.Length) legend {
	l := legend{style: style}
	l.style.Font.Size, l.style.YAlign = min(style.Font.Size, 9), text.YCenter
	bounds := false
	for _, panel := range panels {
		for _, s := range panel.Series {
			isListed := func(e entry) bool { return e.label == s.Label }
			if s.Label != "" && !slices.ContainsFunc(l.entries, isListed) && (!s.Theory || panel.shows(s)) {
				l.entries = append(l.entries, entry{s.Label, s.Style})
			}
			bounds = bounds || slices.ContainsFunc(s.Points, func(p Point) bool { return p.Bound })
		}
	}
	if len(l.entries) > maxLegend {
		l.entries = append(l.entries[:maxLegend], entry{"and more", Style{NoLine: true}})
	}
	if bounds {
		l.entries = append(l.entries, entry{"no errors: upper bound", boundSample{}})
	}
	for i := range l.entries {
		l.entries[i].label = l.shortened(l.entries[i].label, width)
	}
	l.columns = 1
	if len(l.entries) > 0 {
		l.columns = min(max(int(width/l.columnWidth()), 1), len(l.entries))
	}
	return l
}

// shortened cuts the middle out of a label that is too long, or wider than a width above 0.
func (l legend) shortened(label string, width vg.Length) string {
	runes := []rune(table.OneLine(label))
	for kept := min(len(runes), maxLabelRunes); ; kept-- {
		label = string(runes)
		if kept < len(runes) {
			label = string(runes[:kept/2]) + "…" + string(runes[len(runes)-kept/2:])
		}
		if width == 0 || kept < 4 || l.style.Width(label)+sampleWidth+entryGap <= width {
			return label
		}
	}
}

func (l legend) rowHeight() vg.Length { return 1.35 * l.style.Font.Size }

func (l legend) rows() int { return (len(l.entries) + l.columns - 1) / l.columns }

func (l legend) columnWidth() (width vg.Length) {
	for _, e := range l.entries {
		width = max(width, sampleWidth+entryGap+l.style.Width(e.label)+entryGap)
	}
	return width
}

func (l legend) size() vg.Point {
	return vg.Point{X: vg.Length(l.columns) * l.columnWidth(), Y: vg.Length(l.rows()) * l.rowHeight()}
}

// draw goes down each column, from the top left corner on.
func (l legend) draw(c draw.Canvas, corner vg.Point) {
	for i, e := range l.entries {
		left := corner.X + vg.Length(i/l.rows())*l.columnWidth()
		middle := corner.Y - (vg.Length(i%l.rows())+0.5)*l.rowHeight()
		half := l.style.Font.Size * 0.45
		e.sample.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
			Min: vg.Point{X: left, Y: middle - half}, Max: vg.Point{X: left + sampleWidth, Y: middle + half}}})
		c.FillText(l.style, vg.Point{X: left + sampleWidth + entryGap, Y: middle + l.style.Font.Size/8}, e.label)
	}
}

// drawInside puts the legend on white, in a corner of a panel's frame.
func (l legend) drawInside(frame draw.Canvas, place Place) {
	if len(l.entries) == 0 {
		return
	}
	const pad = 2
	size := l.size().Add(vg.Point{X: pad, Y: 2 * pad})
	box := vg.Rectangle{Min: frame.Max.Sub(size).Sub(vg.Point{X: entryGap, Y: entryGap})}
	if strings.HasSuffix(string(place), "left") {
		box.Min.X = frame.Min.X + entryGap
	}
	if strings.HasPrefix(string(place), "bottom") {
		box.Min.Y = frame.Min.Y + entryGap
	}
	box.Max = box.Min.Add(size)
	frame.SetColor(color.White)
	frame.Fill(box.Path())
	frame.SetLineStyle(draw.LineStyle{Color: color.Gray{170}, Width: 0.5})
	frame.Stroke(box.Path())
	l.draw(frame, vg.Point{X: box.Min.X + pad, Y: box.Max.Y - pad})
}
