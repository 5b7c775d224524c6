package picture

import (
	"encoding/binary"
	"fmt"
	"maps"
	"strings"
	"testing"
)

// tiffOf returns an uncompressed TIFF of 2 rows and 3 columns, whose data starts at byte 8.
func tiffOf(data string, more directory) []byte {
	d := directory{
		256:            {3},
		257:            {2},
		259:            {1},
		tagBits:        {8},
		tagPhotometric: {grey},
		tagStripStarts: {8},
		tagStripSizes:  {6},
	}
	maps.Copy(d, more)
	return tagFile{[]byte("MM\x00*\x00\x00\x00\x00" + data), binary.BigEndian}.with(d)
}

const sixPixels = "\x01\x02\x03\x04\x05\x06"

func otherKinds() map[string]string {
	twoPages := tiffOf(sixPixels, nil)
	copy(twoPages[len(twoPages)-4:], twoPages[4:8])
	planar := directory{tagBits: {8, 8, 8}, tagPhotometric: {rgb}, tagSamples: {3}, tagPlanar: {separatePlanes},
		tagStripStarts: {8, 14, 20}, tagStripSizes: {6, 6, 6}}
	kinds := map[string]string{
		string(twoPages): "several pages",
		string(tiffOf(sixPixels+"ABCDEFabcdef", planar)): "[1 65 97 2 66 98 3 67 99 4 68 100 5 69 101 6 70 102] [2 3 3]",
		"P5\n# a comment\n3 2\n255\n" + sixPixels:        "[1 2 3 4 5 6] [2 3]",
		"P5 1 3 65535\n" + sixPixels:                     "[258 772 1286] [3 1]",
		"P6 2 1 255\n" + sixPixels:                       "[1 2 3 4 5 6] [1 2 3]",
		"P2 2 1 255\n10\n200\n":                          "[10 200] [1 2]",
		"P5 3 3 255\n" + sixPixels:                       "cut off",
		"P5 99999 99999 255\n":                           "the limit",
		"II+\x00\x08\x00\x00\x00":                        "BigTIFF",
	}
	// TIFF 6.0 says for each orientation where the first stored row and column are shown.
	for i, shown := range []string{
		"[1 2 3 4 5 6] [2 3]", "[3 2 1 6 5 4] [2 3]", "[6 5 4 3 2 1] [2 3]", "[4 5 6 1 2 3] [2 3]",
		"[1 4 2 5 3 6] [3 2]", "[4 1 5 2 6 3] [3 2]", "[6 3 5 2 4 1] [3 2]", "[3 6 2 5 1 4] [3 2]",
	} {
		kinds[string(tiffOf(sixPixels, directory{tagOrientation: {uint32(i + 1)}}))] = shown
	}
	return kinds
}

func TestPicturesAreReadAsTheyAreShown(t *testing.T) {
	for file, want := range otherKinds() {
		a, _, err := decode([]byte(file))
		if got := fmt.Sprint(a.Floats, a.Shape, err); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", file, got, want)
		}
	}
}

func FuzzOtherKinds(f *testing.F) {
	for file := range otherKinds() {
		f.Add([]byte(file))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		a, _, err := decode(file)
		if err == nil && a.Len()%(a.Shape[0]*a.Shape[1]) != 0 {
			t.Errorf("%d values have the shape %v", a.Len(), a.Shape)
		}
	})
}
