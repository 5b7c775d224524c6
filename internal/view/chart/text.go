package chart

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/sparcsim/sparc/internal/view/table"
)

// raised starts an exponent. It is a control character, which no label keeps.
const raised = "\x01"

// typesetter draws plain text and exponents. Nothing else in a text is markup.
type typesetter struct {
	text.Plain
	// lender is nil for SVG, which leaves its text to the viewer's fonts.
	lender *lender
}

func newTypesetter(path string) typesetter {
	t := typesetter{Plain: text.Plain{Fonts: font.DefaultCache}}
	if extension(path) != ".svg" {
		t.lender = installed
	}
	return t
}

// widening returns what borrowed glyphs add to the width of a text.
func (t typesetter) widening(s string, f font.Font) vg.Length {
	face := t.Fonts.Lookup(f, f.Size)
	return installed.eachRun(face, s, func(string, *glyph, vg.Length) {}) - face.Width(s)
}

func (t typesetter) Box(s string, f font.Font) (width, height, depth vg.Length) {
	s = strings.Replace(s, raised, "", 1)
	width, height, depth = t.Plain.Box(s, f)
	return width + t.widening(s, f), height, depth
}

func (t typesetter) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	base, exponent, found := strings.Cut(s, raised)
	if !found {
		if t.lender != nil {
			c, at.X = borrowing{c, t.lender, style.Color}, at.X+t.widening(s, style.Font)*vg.Length(style.XAlign)
		}
		t.Plain.Draw(c, s, style, at)
		return
	}
	at.X += style.Width(s) * vg.Length(style.XAlign)
	style.XAlign = text.XLeft
	if style.YAlign == text.YTop { // keep the exponent off the ticks above
		at.Y -= style.Font.Size / 4
	}
	t.Plain.Draw(c, base, style, at)
	at.X += style.Width(base)
	at.Y += style.Font.Size * (0.35 + 0.25*(0.5+vg.Length(style.YAlign)))
	style.Font.Size *= 0.75
	t.Plain.Draw(c, strings.Replace(exponent, "-", "–", 1), style, at)
}

// Missing names the characters of the panels that cannot be drawn, or returns "". Our font has
// Latin, Greek and Cyrillic, and borrows from those that are installed.
func (l Layout) Missing(path string, panels []Panel) string {
	face, lacking := font.DefaultCache.Lookup(typeface, typeface.Size), ""
	for _, panel := range panels {
		all := panel.Title + *cmp.Or(l.Title, new(""))
		for _, s := range panel.Series {
			all += s.Label
		}
		for _, r := range table.OneLine(all) {
			backwards := unicode.Is(unicode.Hebrew, r)
			if (backwards || lacks(face, r) && installed.borrow(face, r) == nil) && !strings.ContainsRune(lacking, r) {
				lacking += string(r)
			}
		}
	}
	if lacking == "" || extension(path) == ".svg" {
		return ""
	}
	return fmt.Sprintf("%s cannot show the characters %.40s; draw an .svg to keep them", path, lacking)
}
