package picture

import (
	"bufio"
	"cmp"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/files/samples"
)

func encoderOf(path string) func(io.Writer, image.Image) error {
	for _, f := range formats {
		if slices.Contains(f.extensions, strings.ToLower(filepath.Ext(path))) {
			return f.encode
		}
	}
	return nil
}

// Named reports whether a name asks for a picture that Write can write.
func Named(path string) bool { return encoderOf(path) != nil }

// CanHold reports whether an array of some shape is a picture.
func CanHold(shape []int, isComplex bool) bool {
	return !isComplex && (len(shape) == 2 || len(shape) == 3 && (shape[2] == 1 || shape[2] == 3))
}

// White returns the top of the scale that values seem to have: 1, 255 or 65535. An estimate
// overshoots here and there.
func White(values []float32) float32 {
	for _, white := range []float32{1, math.MaxUint8} {
		over := 0
		for _, value := range values {
			if value > 1.5*white {
				over++
			}
		}
		if over <= len(values)/2000 {
			return white
		}
	}
	return math.MaxUint16
}

// Image returns the picture of an array in which black and white have some values.
func Image(a samples.Array, black, white float32, depth int) image.Image {
	box := image.Rect(0, 0, a.Shape[1], a.Shape[0])
	channels := len(a.Floats) / (a.Shape[0] * a.Shape[1])
	top := float32(int(1)<<depth - 1)
	var m draw.RGBA64Image
	switch {
	case channels == 1 && depth == 8:
		m = image.NewGray(box)
	case channels == 1:
		m = image.NewGray16(box)
	case depth == 8:
		m = image.NewRGBA(box)
	default:
		m = image.NewRGBA64(box)
	}
	for i := range box.Dx() * box.Dy() {
		level := func(channel int) uint16 {
			value := (a.Floats[i*channels+channel%channels] - black) * (top / (white - black))
			return uint16(min(max(value, 0), top)+0.5) * uint16(math.MaxUint16/top)
		}
		m.SetRGBA64(i%box.Dx(), i/box.Dx(), color.RGBA64{R: level(0), G: level(1), B: level(2), A: math.MaxUint16})
	}
	return m
}

// Write writes an array whose white is 1, 255 or 65535. It refuses one that would lose more than
// a hundredth of its variance, and more than the error that it has anyway, to clipping.
func Write(path string, a samples.Array, white float32, relativeError float64) error {
	var sum, squares, clipped float64
	for _, value := range a.Floats {
		sum, squares = sum+float64(value), squares+float64(value)*float64(value)
		clipped += math.Pow(float64(value-min(max(value, 0), white)), 2)
	}
	if clipped > max((squares-sum*sum/float64(len(a.Floats)))/100, max(relativeError, 1e-9)*squares) {
		return fmt.Errorf(
			"cannot write %s: the values run from %.4g to %.4g, and a picture holds 0 to %v; "+
				"write an array, such as .npy",
			path,
			slices.Min(a.Floats),
			slices.Max(a.Floats),
			white,
		)
	}
	depth := 8
	if white > math.MaxUint8 {
		depth = 16
	}
	return atomicfile.Write(path, func(file *os.File) error {
		out := bufio.NewWriter(file)
		return cmp.Or(encoderOf(path)(out, Image(a, 0, white, depth)), out.Flush())
	})
}
