package chart

import (
	"strings"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// raised starts an exponent. It is a control character, which no label keeps.
const raised = "\x01"

// typesetter draws plain text and exponents. Nothing else in a text is markup.
type typesetter struct {
	text.Plain
	pdf bool
}

func (t typesetter) Box(s string, f font.Font) (width, height, depth vg.Length) {
	return t.Plain.Box(strings.Replace(s, raised, "", 1), f)
}

func (t typesetter) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	if t.pdf {
		c = windows1252{c}
	}
	base, exponent, found := strings.Cut(s, raised)
	if !found {
		t.Plain.Draw(c, s, style, at)
		return
	}
	at.X += style.Width(s) * vg.Length(style.XAlign)
	if style.XAlign = text.XLeft; style.YAlign == text.YTop { // keep the exponent off the ticks above
		at.Y -= style.Font.Size / 4
	}
	t.Plain.Draw(c, base, style, at)
	at.X += style.Width(base)
	at.Y += style.Font.Size * (0.35 + 0.25*(0.5+vg.Length(style.YAlign)))
	style.Font.Size *= 0.75
	t.Plain.Draw(c, strings.Replace(exponent, "-", "–", 1), style, at)
}

// windows1252 gives the PDF canvas the only encoding that its fonts have.
type windows1252 struct{ vg.Canvas }

func (c windows1252) FillString(face font.Face, at vg.Point, s string) {
	var encoded []byte
	for _, r := range s {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	c.Canvas.FillString(face, at, string(encoded))
}
