package chart

import (
	"image/png"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func curve() Panel {
	return Panel{Title: "own title", X: Axis{Label: "x"}, Y: Axis{Label: "FER", Scale: Log10}, Series: []Series{
		{Label: "data", Points: []Point{{X: 1, Y: 0.5}, {X: 2, Y: 2e-3}}, Style: Style{Marker: 1}},
		{Label: "far below", Points: []Point{{X: 1, Y: 1e-8}, {X: 2, Y: 1e-9}}, Theory: true},
	}}
}

func drawn(t *testing.T, l Layout, name string, panels ...Panel) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := l.Save(path, panels...); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	return string(data)
}

func TestAColumnHasItsRealSizeAndLegibleText(t *testing.T) {
	size, _ := ParseSize("3.5x2.5in")
	picture, err := png.DecodeConfig(strings.NewReader(drawn(t, Layout{Size: size}, "a.png", curve())))
	if err != nil || picture.Width != 3.5*600 || picture.Height != 2.5*600 {
		t.Errorf("got %d by %d, %v", picture.Width, picture.Height, err)
	}
	size, _ = ParseSize("column")
	svg := drawn(t, Layout{Size: size}, "a.svg", curve(), curve())
	texts := regexp.MustCompile(`font-size:([\d.]+)px[^>]*>([^<]*)`).FindAllStringSubmatch(svg, -1)
	for _, text := range texts {
		_, isExponent := strconv.Atoi(strings.TrimPrefix(text[2], "–"))
		if points, _ := strconv.ParseFloat(text[1], 64); points < 8 && isExponent != nil {
			t.Errorf("%q has %v points", text[2], points)
		}
	}
	if len(texts) < 10 || !strings.Contains(svg, `width="252pt"`) || strings.Count(svg, "own title") != 1 {
		t.Errorf("%d texts in\n%.300s", len(texts), svg)
	}
}

func TestTheLayoutChoosesWhatIsShown(t *testing.T) {
	wide, _ := ParseRange("1e-10:")
	shown := func(l Layout, text string) bool { return strings.Contains(drawn(t, l, "a.svg", curve()), ">"+text+"<") }
	for i, holds := range []bool{
		shown(Layout{}, "own title"), !shown(Layout{Title: new("")}, "own title"), shown(Layout{Title: new("mine")}, "mine"),
		!shown(Layout{}, "far below"), !shown(Layout{}, "–8"), shown(Layout{Y: wide}, "far below"), shown(Layout{Y: wide}, "–10"),
		shown(Layout{Legend: BottomLeft}, "data"), shown(Layout{Legend: Below}, "data"), !shown(Layout{Legend: Nowhere}, "data"),
	} {
		if !holds {
			t.Errorf("claim %d fails", i)
		}
	}
}

func TestABadLayoutIsRefused(t *testing.T) {
	for _, text := range []string{"", "8.8", "1x1cm", "100in", "3..5in", "x3in"} {
		if _, err := ParseSize(text); err == nil {
			t.Errorf("the size %q passed", text)
		}
	}
	for _, text := range []string{"", "1", "2:1", "1:1", "a:2", "1:2:3", "nan:1", "0:inf"} {
		if _, err := ParseRange(text); err == nil {
			t.Errorf("the range %q passed", text)
		}
	}
	zero, _ := ParseRange("0:1")
	beyond, _ := ParseRange("5:")
	small, _ := ParseSize("2x2in")
	for want, l := range map[string]Layout{"logarithmic": {Y: zero}, "every value": {X: beyond}, "too little": {Size: small}} {
		if err := l.Save(filepath.Join(t.TempDir(), "a.svg"), curve(), curve(), curve()); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}
