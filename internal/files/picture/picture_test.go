package picture

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/internal/files/samples"
)

func decode(file []byte) (samples.Array, int, error) {
	return Decode(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))))
}

func encoded(m image.Image) []byte {
	var file bytes.Buffer
	png.Encode(&file, m)
	return file.Bytes()
}

func TestPicturesComeBackAtTheirScale(t *testing.T) {
	for _, name := range []string{"a.png", "a.TIF"} {
		for _, shape := range [][]int{{2, 9}, {1, 18}, {3, 2, 3}} {
			for depth, white := range map[int]float32{8: 255, 16: 65535} {
				a, path := samples.Array{Shape: shape}, filepath.Join(t.TempDir(), name)
				for i := range 18 {
					a.Floats = append(a.Floats, float32(i*i*int(white)/289))
				}
				if err := Write(path, a, White(a.Floats), 0); err != nil {
					t.Fatal(err)
				}
				if got, bits, err := Read(path); err != nil || !Is(path) || bits != depth ||
					!reflect.DeepEqual(got, a) {
					t.Errorf("%s: wrote %v, read %v of %d bits, %v", name, a, got, bits, err)
				}
			}
		}
	}
}

func TestKindsOfPixel(t *testing.T) {
	box := image.Rect(0, 0, 2, 1)
	grey := &image.Paletted{
		Pix:     []uint8{1, 0},
		Stride:  2,
		Rect:    box,
		Palette: color.Palette{color.Gray{7}, color.Gray{200}},
	}
	faint := &image.NRGBA{Pix: []uint8{10, 20, 30, 1, 40, 50, 60, 255}, Stride: 8, Rect: box}
	var photo bytes.Buffer
	jpeg.Encode(&photo, &image.Gray{Pix: []uint8{90, 90}, Stride: 2, Rect: box}, &jpeg.Options{Quality: 100})
	for i, want := range []samples.Array{
		{Floats: []float32{200, 7}, Shape: []int{1, 2}},
		{Floats: []float32{10, 20, 30, 40, 50, 60}, Shape: []int{1, 2, 3}, Doubt: "its transparency is left out"},
		{Floats: []float32{90, 90}, Shape: []int{1, 2}},
	} {
		if got, _, err := decode([][]byte{encoded(grey), encoded(faint), photo.Bytes()}[i]); err != nil ||
			!reflect.DeepEqual(got, want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	good := encoded(image.NewGray(image.Rect(0, 0, 4, 4)))
	huge := slices.Clone(good)
	copy(huge[16:], []byte{0, 0, 0x40, 0, 0, 0, 0x40, 0})
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	for want, file := range map[string][]byte{"16384 rows": huge, "damaged": good[:45], "no PNG": []byte("P5")} {
		if _, _, err := decode(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	signed := samples.Array{Floats: []float32{-90, 100}, Shape: []int{1, 2}}
	if err := Write(filepath.Join(t.TempDir(), "a.png"), signed, 255, 0); err == nil {
		t.Error("negative values were cut off without a word")
	}
}

func FuzzDecode(f *testing.F) {
	m := image.NewRGBA(image.Rect(0, 0, 3, 2))
	for _, format := range formats {
		var file bytes.Buffer
		if format.encode == nil {
			jpeg.Encode(&file, m, nil)
		} else {
			format.encode(&file, m)
		}
		f.Add(file.Bytes())
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if a, _, err := decode(file); err == nil &&
			(!CanHold(a.Shape, false) || a.Len()%(a.Shape[0]*a.Shape[1]) != 0 || a.Len() > MaxValues) {
			t.Errorf("%d values in the shape %v", a.Len(), a.Shape)
		}
	})
}
