package chart

import (
	"bytes"
	"encoding/xml"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

func saved(t *testing.T, name string, panels ...Panel) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := Save(path, panels...); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	return data
}

func TestAwkwardDataStillDraws(t *testing.T) {
	awkward := []Point{
		{X: 1, Y: 0},
		{X: math.NaN(), Y: 1},
		{X: 2, Y: math.Inf(1)},
		{X: 3, Y: 1e-300, High: 1},
		{X: 3, Y: 0.1, Bound: true},
	}
	panels := []Panel{
		{},
		{
			X:      Axis{Scale: Log2},
			Y:      Axis{Scale: Log10},
			Series: []Series{{Label: "ρ", Points: awkward}},
			Marks:  []Mark{{"none", math.NaN()}},
		},
		{Series: []Series{{Points: awkward[:1]}}},
	}
	for name, magic := range map[string]string{"a.PNG": "\x89PNG", "a.svg": "<?xml", "a.pdf": "%PDF"} {
		if data := saved(t, name, panels...); !bytes.HasPrefix(data, []byte(magic)) {
			t.Errorf("%s starts with %q", name, data[:5])
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	const label = `</text><script>$x^2$ & "y"`
	parser := xml.NewDecoder(bytes.NewReader(saved(t, "a.svg", Panel{Series: []Series{{Label: label + "\x01\n"}}})))
	var texts strings.Builder
	for token, err := parser.Token(); err != io.EOF; token, err = parser.Token() {
		if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			texts.Write(data)
		}
	}
	if !strings.Contains(texts.String(), label) {
		t.Errorf("the label is not in the text: %q", texts.String())
	}
}

func TestPDFKeepsGreekAndNamesWhatItLacks(t *testing.T) {
	canvas, face := newPDF(99, 99), font.DefaultCache.Lookup(typeface, 10)
	canvas.doc.SetCompression(false)
	canvas.FillString(face, vg.Point{}, "ωЖ")
	var out strings.Builder
	if _, err := canvas.WriteTo(&out); err != nil || !strings.Contains(out.String(), "(\x03\xc9\x04\x16)") {
		t.Errorf("the text is not there as UTF-16: %v", err)
	}
	panels := []Panel{{Title: "ωعש"}}
	if got := (Layout{}).Missing("a.pdf", panels); !strings.Contains(got, "characters عש;") ||
		(Layout{}).Missing("a.svg", panels) != "" {
		t.Errorf("got %q", got)
	}
}
