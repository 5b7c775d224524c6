package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/base/invalid"
)

var canvases = map[string]func(width, height vg.Length, dotsPerInch int) vg.CanvasWriterTo{
	".png": func(w, h vg.Length, dotsPerInch int) vg.CanvasWriterTo {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(dotsPerInch))}
	},
	".svg": func(w, h vg.Length, _ int) vg.CanvasWriterTo { return vgsvg.New(w, h) },
	".pdf": func(w, h vg.Length, _ int) vg.CanvasWriterTo { return newPDF(w, h) },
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

// Save is Layout.Save for the zero Layout.
func Save(path string, panels ...Panel) error { return Layout{}.Save(path, panels...) }

// page is a picture before it is drawn.
type page struct {
	Layout
	style  text.Style
	margin vg.Length
	panels []placedPanel
	tiles  draw.Tiles
	legend legend
}

// Save draws the panels two abreast, or in one column if the picture is narrow, with one legend.
func (l Layout) Save(path string, panels ...Panel) error {
	if err := Check(path); err != nil {
		return err
	}
	p, err := l.newPage(newTypesetter(path), panels)
	if err != nil {
		return err
	}
	size := p.size()
	room := size.Sub(p.legendRoom())
	if l.Size.Width > 0 && (room.X < leastPanel*vg.Length(p.tiles.Cols) ||
		room.Y < leastPanel*vg.Length(p.tiles.Rows)/2) {
		return invalid.Errorf("size",
			"it leaves too little room for %d panels and their legend; raise it, or see --legend", len(panels))
	}
	canvas := canvases[extension(path)](size.X, size.Y, l.dotsPerInch())
	p.draw(draw.New(canvas))
	return atomicfile.WriteBuffered(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

// leastPanel is the width below which the numbers on an axis would run into each other.
const leastPanel = 110

// dotsPerInch gives a picture for a journal what those ask of line art.
func (l Layout) dotsPerInch() int {
	if l.fitsJournal() {
		return 600
	}
	return 200
}

func (l Layout) newPage(handler typesetter, panels []Panel) (p page, err error) {
	p = page{Layout: l, style: text.Style{Color: color.Black, Font: typeface, Handler: handler}, margin: 8}
	p.style.Font.Size = l.fontSize()
	if l.Size.Width > 0 { // the page around it has its own
		p.margin = 3
	}
	p.tiles = draw.Tiles{Cols: min(len(panels), 2), PadX: 2 * p.margin, PadY: 2 * p.margin}
	switch {
	case len(panels) > 0 && panels[0].Picture != nil:
		p.tiles.Cols, p.tiles.PadX = len(panels), p.margin/2
	case l.isNarrow() || len(panels) == 0:
		p.tiles.Cols = 1
	}
	p.tiles.Rows = (len(panels) + p.tiles.Cols - 1) / p.tiles.Cols
	sharesTitle := !slices.ContainsFunc(panels, func(panel Panel) bool { return panel.Title != panels[0].Title })
	if sharesTitle && len(panels) > 1 && l.Title == nil {
		p.Title = &panels[0].Title
	}
	for _, panel := range panels {
		if sharesTitle && p.Title != nil {
			panel.Title = ""
		}
		placed, err := panel.place(l, p.style)
		if err != nil {
			return p, err
		}
		p.panels = append(p.panels, placed)
	}
	var legendWidth vg.Length
	if l.legendPlace() == Below {
		legendWidth = cmp.Or(l.Size.Width, p.naturalSize().X) - 2*p.margin
	}
	p.legend = newLegend(p.panels, p.style, legendWidth)
	return p, nil
}

// naturalSize returns that of all panels, with the margins.
func (p page) naturalSize() vg.Point {
	each := vg.Point{X: 400, Y: 290}
	if len(p.panels) > 1 {
		each = vg.Point{X: 310, Y: 250}
	}
	if len(p.panels) > 0 && p.panels[0].Picture != nil {
		pixels := p.panels[0].Picture.Bounds().Size()
		each = vg.Point{X: 200, Y: min(max(200*vg.Length(pixels.Y)/vg.Length(pixels.X), 40), 400) + 14}
	}
	return vg.Point{X: vg.Length(p.tiles.Cols)*each.X + 2*p.margin, Y: vg.Length(p.tiles.Rows)*each.Y + 2*p.margin}
}

// legendRoom returns the width or the height that the legend takes from the panels.
func (p page) legendRoom() vg.Point {
	switch size := p.legend.size(); {
	case size.Y == 0:
	case p.legendPlace() == Right:
		return vg.Point{X: size.X + p.margin}
	case p.legendPlace() == Below:
		return vg.Point{Y: size.Y + p.margin}
	}
	return vg.Point{}
}

// size keeps the shape of the panels, where a side is not given.
func (p page) size() vg.Point {
	panels, beside := p.naturalSize(), p.legendRoom()
	if p.Size.Width > 0 {
		panels = panels.Scale((p.Size.Width - beside.X) / panels.X)
	}
	size := panels.Add(beside)
	if beside.X > 0 {
		size.Y = max(size.Y, p.legend.size().Y+4*p.margin)
	}
	return vg.Point{X: size.X, Y: cmp.Or(p.Size.Height, size.Y)}
}

func (p page) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Rectangle.Path())
	c = draw.Crop(c, p.margin, -p.margin, p.margin, -p.margin)
	beside := p.legendRoom()
	room := draw.Crop(c, 0, -beside.X, beside.Y, 0)
	if p.Title != nil {
		room = drawTitle(room, *p.Title, p.style)
	}
	var frames []draw.Canvas
	for i, panel := range p.panels {
		frames = append(frames, panel.draw(p.tiles.At(room, i%p.tiles.Cols, i/p.tiles.Cols), p.style))
	}
	switch place := p.legendPlace(); {
	case place == Nowhere || len(frames) == 0:
	case place == Right:
		p.legend.draw(c, vg.Point{X: room.Max.X + p.margin, Y: frames[0].Max.Y})
	case place == Below:
		p.legend.draw(c, vg.Point{X: c.Center().X - p.legend.size().X/2, Y: room.Min.Y - p.margin})
	default:
		p.legend.drawInside(frames[0], place)
	}
}
