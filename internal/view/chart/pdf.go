package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdf is a canvas whose text is Unicode. gonum's own knows only Windows-1252. Its y axis points
// up, and fpdf's down.
type pdf struct {
	doc           *fpdf.Fpdf
	width, height vg.Length
	fonts         map[string]bool
	images        int
	hidden        bool // the colour is transparent
}

func newPDF(width, height vg.Length) *pdf {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: float64(width), Ht: float64(height)}})
	doc.AddPage()
	doc.TransformBegin()
	return &pdf{doc, width, height, map[string]bool{}, 0, false}
}

func (p *pdf) at(point vg.Point) (x, y float64) { return float64(point.X), float64(p.height - point.Y) }

func (p *pdf) Size() (width, height vg.Length) { return p.width, p.height }
func (p *pdf) SetLineWidth(width vg.Length)    { p.doc.SetLineWidth(float64(width)) }
func (p *pdf) Push()                           { p.doc.TransformBegin() }
func (p *pdf) Pop()                            { p.doc.TransformEnd() }
func (p *pdf) Scale(x, y float64)              { p.doc.Transform(fpdf.TransformMatrix{A: x, D: y}) }
func (p *pdf) Stroke(path vg.Path)             { p.draw(path, "D") }
func (p *pdf) Fill(path vg.Path)               { p.draw(path, "F") }

func (p *pdf) Translate(by vg.Point) {
	p.doc.Transform(fpdf.TransformMatrix{A: 1, D: 1, E: float64(by.X), F: float64(by.Y)})
}

func (p *pdf) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	p.doc.Transform(fpdf.TransformMatrix{A: cos, B: sin, C: -sin, D: cos})
}

func (p *pdf) SetLineDash(pattern []vg.Length, offset vg.Length) {
	dashes := make([]float64, len(pattern))
	for i, length := range pattern {
		dashes[i] = float64(length)
	}
	p.doc.SetDashPattern(dashes, float64(offset))
}

func (p *pdf) SetColor(c color.Color) {
	if c == nil {
		c = color.Black
	}
	rgb := color.RGBAModel.Convert(c).(color.RGBA)
	if hidden := rgb.A == 0; hidden != p.hidden {
		p.hidden = hidden
		const filled, invisible = 0, 3
		mode := filled
		if hidden {
			mode = invisible
		}
		p.doc.SetTextRenderingMode(mode)
	}
	for _, set := range []func(r, g, b int){p.doc.SetDrawColor, p.doc.SetFillColor, p.doc.SetTextColor} {
		set(int(rgb.R), int(rgb.G), int(rgb.B))
	}
}

// draw knows lines and arcs, which is all that a panel has.
func (p *pdf) draw(path vg.Path, style string) {
	for _, part := range path {
		switch x, y := p.at(part.Pos); part.Type {
		case vg.MoveComp:
			p.doc.MoveTo(x, y)
		case vg.LineComp:
			p.doc.LineTo(x, y)
		case vg.ArcComp:
			p.doc.ArcTo(
				x,
				y,
				float64(part.Radius),
				float64(part.Radius),
				0,
				part.Start*180/math.Pi,
				(part.Start+part.Angle)*180/math.Pi,
			)
		case vg.CloseComp:
			p.doc.ClosePath()
		}
	}
	p.doc.DrawPath(style)
}

func (p *pdf) FillString(face font.Face, at vg.Point, text string) {
	if !p.fonts[face.Name()] {
		var source bytes.Buffer
		_, err := face.Face.WriteSourceTo(nil, &source)
		p.doc.SetError(err)
		p.doc.AddUTF8FontFromBytes(face.Name(), "", source.Bytes())
		p.fonts[face.Name()] = true
	}
	p.doc.SetFont(face.Name(), "", float64(face.Font.Size))
	x, y := p.at(at)
	p.doc.Text(x, y, strings.Map(func(r rune) rune { return min(r, utf8.RuneError) }, text)) // fpdf's glyphs end there
}

func (p *pdf) DrawImage(box vg.Rectangle, picture image.Image) {
	var encoded bytes.Buffer
	p.doc.SetError(png.Encode(&encoded, picture))
	p.images++
	name, options := fmt.Sprint(p.images), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	p.doc.RegisterImageOptionsReader(name, options, &encoded)
	x, y := p.at(vg.Point{X: box.Min.X, Y: box.Max.Y})
	p.doc.ImageOptions(name, x, y, float64(box.Size().X), float64(box.Size().Y), false, options, 0, "")
}

func (p *pdf) WriteTo(w io.Writer) (int64, error) {
	var whole bytes.Buffer
	p.doc.TransformEnd()
	if err := p.doc.Output(&whole); err != nil {
		return 0, err
	}
	return whole.WriteTo(w)
}
