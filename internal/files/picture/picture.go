// Package picture reads PNG, JPEG, TIFF, BMP, PGM and PPM files as arrays of rows, columns and, in
// colour, three channels. It writes PNG and TIFF. The values are the file's own: up to 255 or 65535.
package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"
	"math"
	"os"
	"slices"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/files/samples"
)

// MaxValues limits a picture's pixels times its channels.
const MaxValues = 1 << 26

// maxFileSize is twice what the largest picture needs without compression.
const maxFileSize = 1 << 29

const noTransparency = "its transparency is left out"

type format struct {
	// signature matches the first bytes, each taken as a rune.
	signature  string
	extensions []string
	read       func(format, []byte) (samples.Array, int, error)
	// These are those of the format's library.
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
	encode func(io.Writer, image.Image) error
}

var formats = []format{
	{`\x89PNG\r\n`, []string{".png"}, readPNG, png.DecodeConfig, png.Decode, png.Encode},
	{`\xff\xd8\xff`, nil, readJPEG, jpeg.DecodeConfig, jpeg.Decode, nil},
	{`II\*\x00|MM\x00\*`, []string{".tif", ".tiff"}, readTIFF, tiff.DecodeConfig, tiff.Decode, encodeTIFF},
	{signature: `II\+\x00\x08\x00|MM\x00\+\x00\x08`, read: refuseBigTIFF},
	{`BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\x00\x00\x00`, nil, readPixels, bmp.DecodeConfig, bmp.Decode, nil},
	{signature: `P[2356]\s+[#\d]`, read: readNetpbm},
}

func encodeTIFF(w io.Writer, m image.Image) error {
	return tiff.Encode(w, m, &tiff.Options{Compression: tiff.Deflate})
}

func refuseBigTIFF(format, []byte) (samples.Array, int, error) {
	return samples.Array{}, 0, errors.New("it is a BigTIFF file; save it as an ordinary TIFF, as PNG or as an array")
}

func formatOf(head []byte) int {
	return slices.IndexFunc(formats, func(f format) bool { return samples.StartsWith(head, f.signature) })
}

// Is reports whether a file starts as a picture does. Raw floats may by chance, so
// their extensions count first.
func Is(path string) bool {
	return formatOf(samples.Head(path)) >= 0 && (samples.FormatOf(path) == samples.Auto || samples.IsBinary(path))
}

// Read returns a file's picture, and its bits for each value.
func Read(path string) (samples.Array, int, error) {
	file, err := os.Open(path)
	if err != nil {
		return samples.Array{}, 0, err
	}
	defer file.Close()
	a, depth, err := Decode(io.NewSectionReader(file, 0, math.MaxInt64))
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return a, depth, err
}

// Decode refuses a picture that is too large from its header.
func Decode(in *io.SectionReader) (a samples.Array, depth int, err error) {
	if n, _ := in.ReadAt([]byte{0}, maxFileSize); n > 0 {
		return a, 0, fmt.Errorf("it is past the limit of %d MiB", maxFileSize>>20)
	}
	data, err := io.ReadAll(in)
	if err != nil {
		return a, 0, err
	}
	at := formatOf(data)
	if at < 0 {
		return a, 0, errors.New("it is no PNG, JPEG, TIFF, BMP, PGM or PPM file")
	}
	return formats[at].read(formats[at], data)
}

func tooLarge(rows, columns int) error {
	return fmt.Errorf("it has %d rows of %d pixels; the limit is %d values, which is 8192x8192 in grey",
		rows, columns, MaxValues)
}

// readPixels leaves all to the format's library.
func readPixels(kind format, data []byte) (a samples.Array, depth int, err error) {
	const unreadable = "it is damaged, or of a kind that we cannot read (%w); save it as PNG, or as an array"
	config, err := kind.config(bytes.NewReader(data))
	if err != nil {
		return a, 0, fmt.Errorf(unreadable, err)
	}
	channels, depth := layoutOf(config.ColorModel)
	if data[0] == 0x89 && data[25] == 4 { // PNG's grey with transparency is decoded as colour
		channels = 1
	}
	if values := float64(config.Width) * float64(config.Height) * float64(channels); values > MaxValues || values < 1 {
		return a, 0, tooLarge(config.Height, config.Width)
	}
	if err := memory.Check(int64(config.Width) * int64(config.Height) * int64(8+8*channels)); err != nil {
		return a, 0, err
	}
	m, err := kind.decode(bytes.NewReader(data))
	if err != nil {
		return a, 0, fmt.Errorf(unreadable, err)
	}
	return arrayOf(m, channels, depth), depth, nil
}

func layoutOf(model color.Model) (channels, depth int) {
	if _, isPalette := model.(color.Palette); isPalette {
		return 3, 8
	}
	switch model {
	case color.GrayModel:
		return 1, 8
	case color.Gray16Model:
		return 1, 16
	case color.RGBA64Model, color.NRGBA64Model:
		return 3, 16
	}
	return 3, 8
}

// arrayOf leaves out transparency. A palette of greys is grey.
func arrayOf(m image.Image, channels, depth int) samples.Array {
	box := m.Bounds()
	a := samples.Array{
		Floats: make([]float32, 0, box.Dx()*box.Dy()*channels),
		Shape:  []int{box.Dy(), box.Dx(), channels},
	}
	isGrey := true
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			c := straight(m.At(x, y))
			isGrey = isGrey && c.R == c.G && c.G == c.B
			if c.A != math.MaxUint16 {
				a.Doubt = noTransparency
			}
			for _, value := range []uint16{c.R, c.G, c.B}[:channels] {
				a.Floats = append(a.Floats, float32(value>>(16-depth)))
			}
		}
	}
	if _, isPalette := m.(*image.Paletted); isGrey && isPalette && channels == 3 {
		for i := range len(a.Floats) / 3 {
			a.Floats[i] = a.Floats[3*i]
		}
		a.Floats, channels = a.Floats[:len(a.Floats)/3], 1
	}
	if channels == 1 {
		a.Shape = a.Shape[:2]
	}
	return a
}

// straight returns a colour as stored, not multiplied by its opacity.
func straight(c color.Color) color.NRGBA64 {
	if c, isBytes := c.(color.NRGBA); isBytes {
		return color.NRGBA64{R: 257 * uint16(c.R), G: 257 * uint16(c.G), B: 257 * uint16(c.B), A: 257 * uint16(c.A)}
	}
	return color.NRGBA64Model.Convert(c).(color.NRGBA64)
}
