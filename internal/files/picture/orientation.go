package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/sparcsim/sparc/internal/files/samples"
)

// oriented returns a picture as a viewer shows it. The orientations are those of TIFF and EXIF, from 1 to 8.
func oriented(a samples.Array, orientation uint32) samples.Array {
	if orientation < 2 || orientation > 8 {
		return a
	}
	rows, columns := a.Shape[0], a.Shape[1]
	channels := len(a.Floats) / (rows * columns)
	lastRowFirst := slices.Contains([]uint32{3, 4, 6, 7}, orientation)
	lastColumnFirst := slices.Contains([]uint32{2, 3, 7, 8}, orientation)
	transposed := orientation >= 5

	shown := samples.Array{Floats: make([]float32, len(a.Floats)), Shape: slices.Clone(a.Shape), Doubt: a.Doubt}
	if transposed {
		shown.Shape[0], shown.Shape[1] = columns, rows
	}
	for pixel := range rows * columns {
		y, x := pixel/columns, pixel%columns
		if lastRowFirst {
			y = rows - 1 - y
		}
		if lastColumnFirst {
			x = columns - 1 - x
		}
		if transposed {
			y, x = x, y
		}
		copy(shown.Floats[(y*shown.Shape[1]+x)*channels:][:channels], a.Floats[pixel*channels:])
	}
	return shown
}

// exifOrientation is 0 for damaged data, which viewers pass over too.
func exifOrientation(exif []byte) uint32 {
	f, at, err := openTags(exif)
	if err != nil {
		return 0
	}
	d, _, _ := f.directory(at)
	return d.first(tagOrientation)
}

func readJPEG(kind format, data []byte) (samples.Array, int, error) {
	const app1, startOfScan = 0xe1, 0xda
	a, depth, err := readPixels(kind, data)
	for rest := data[2:]; err == nil && len(rest) >= 4 && rest[0] == 0xff && rest[1] != startOfScan; {
		if rest[1] == 0xff { // a fill byte
			rest = rest[1:]
			continue
		}
		end := min(max(2+int(binary.BigEndian.Uint16(rest[2:])), 4), len(rest))
		if exif, found := bytes.CutPrefix(rest[4:end], []byte("Exif\x00\x00")); found && rest[1] == app1 {
			return oriented(a, exifOrientation(exif)), depth, nil
		}
		rest = rest[end:]
	}
	return a, depth, err
}

func readPNG(kind format, data []byte) (samples.Array, int, error) {
	const signatureSize, frameSize = 8, 12
	a, depth, err := readPixels(kind, data)
	for rest := data[min(signatureSize, len(data)):]; err == nil && len(rest) >= frameSize; {
		body := rest[8:][:min(int64(binary.BigEndian.Uint32(rest)), int64(len(rest)-frameSize))]
		switch name := string(rest[4:8]); {
		case name == "eXIf":
			a = oriented(a, exifOrientation(body))
		case name == "acTL" && len(body) >= 4 && binary.BigEndian.Uint32(body) > 1:
			err = errors.New("it is an animation of several pages; save the one that you want")
		}
		rest = rest[frameSize+len(body):]
	}
	return a, depth, err
}
