package chart

import (
	"fmt"
	"strings"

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
}

func (t typesetter) Box(s string, f font.Font) (width, height, depth vg.Length) {
	return t.Plain.Box(strings.Replace(s, raised, "", 1), f)
}

func (t typesetter) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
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

// Missing names the characters of the panels that the font lacks, or returns "". The font has
// Latin, Greek, Cyrillic and Hebrew. SVG leaves its text to the viewer's fonts.
func Missing(path string, panels []Panel) string {
	face, lacking := font.DefaultCache.Lookup(typeface, typeface.Size), ""
	for _, panel := range panels {
		all := panel.Title
		for _, s := range panel.Series {
			all += s.Label
		}
		for _, r := range table.OneLine(all) {
			if glyph, _ := face.Face.GlyphIndex(nil, r); glyph == 0 && !strings.ContainsRune(lacking, r) {
				lacking += string(r)
			}
		}
	}
	if lacking == "" || extension(path) == ".svg" {
		return ""
	}
	return fmt.Sprintf("the font of %s lacks the characters %.40s; draw an .svg to keep them", path, lacking)
}
