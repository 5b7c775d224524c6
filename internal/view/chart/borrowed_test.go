package chart

import (
	"bytes"
	"image"
	"image/color"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// The Go font lacks these letters, and borrows them from ours. The rasteriser of text is the reference.
func TestBorrowedGlyphsLookAsInTheirOwnFont(t *testing.T) {
	const text = "ỡӜ"
	folder, ours := t.TempDir(), font.DefaultCache.Lookup(typeface, 60)
	var source bytes.Buffer
	if _, err := ours.Face.WriteSourceTo(nil, &source); err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string][]byte{
		"a-damaged.ttf": []byte("no font"), "b.ttf": goregular.TTF, "c.TTF": source.Bytes(),
	} {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	poor, err := sfnt.Parse(goregular.TTF)
	if err != nil {
		t.Fatal(err)
	}
	want, got := vgimg.New(150, 100), vgimg.New(150, 100)
	want.FillString(ours, vg.Point{X: 10, Y: 20}, text)
	borrowing{
		got,
		&lender{folders: []string{folder}},
		color.Black,
	}.FillString(font.Face{Font: ours.Font, Face: poor}, vg.Point{X: 10, Y: 20}, text)
	inked := func(picture image.Image, x, y int) bool { r, _, _, _ := picture.At(x, y).RGBA(); return r < 1<<15 }
	var ink, unlike int
	for size, i := want.Image().Bounds().Size(), 0; i < size.X*size.Y; i++ {
		a, b := inked(want.Image(), i%size.X, i/size.X), inked(got.Image(), i%size.X, i/size.X)
		if a {
			ink++
		}
		if a != b {
			unlike++
		}
	}
	if ink < 500 || unlike > ink/5 { // the edges are rounded otherwise
		t.Errorf("%d pixels differ, of %d with ink", unlike, ink)
	}
}
