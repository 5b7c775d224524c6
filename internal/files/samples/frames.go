package samples

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Frames says what a caller expects of a file of whole frames.
type Frames struct {
	// Length is the number of floats in a frame.
	Length  int
	Complex bool
	// UnitPower undoes the headroom that Output.UnitPower leaves in integers.
	UnitPower bool
	// Sides, if not nil, is the shape of a frame. An array may then have that shape, after any side for the frames.
	Sides []int
}

// mostTurned limits the values of a matrix whose frames do not lie one after another.
const mostTurned = maxWhole / 8

// OpenFrames is Open for a vector of frames, or for a matrix with a frame in each row or in each column. In a
// square one they are the columns of a MAT file, and otherwise the rows.
func OpenFrames(path string, want Frames) (*Reader, error) {
	if matrix, isMatrix := textMatrix(path, want); isMatrix {
		return matrix, nil
	}
	r, err := Open(path, Want{Complex: want.Complex, Array: !isText(path)})
	if err != nil {
		return nil, err
	}
	if b, isBinary := r.source.(*binarySource); isBinary && b.fullScale && want.UnitPower {
		r.source = &headroomSource{source: b}
	}
	sides := r.sides()
	if len(sides) < 2 {
		return r, nil
	}
	if want.isShapeOf(sides) {
		r.Close()
		a, err := ReadAll(path, Want{Complex: want.Complex, Array: true}, mostTurned)
		return readerOf(a, path, r.Format), err
	}
	if r.byColumn {
		slices.Reverse(sides)
	}
	if err := r.turnFrames(sides, want.Length, !r.byColumn || r.Format == MAT); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// isShapeOf reports an array without sides of 1 that holds one frame of the Sides, or a frame for each first index.
func (f Frames) isShapeOf(sides []int) bool {
	own := content{shape: f.Sides}.sides()
	return len(own) > 1 && (slices.Equal(sides, own) || slices.Equal(sides[1:], own))
}

func readerOf(a Array, name string, format Format) *Reader {
	r := &Reader{Name: name, Format: format, Complex: a.Complex, Doubt: a.Doubt, close: func() error { return nil }}
	r.source = &memorySource{a.Floats}
	return r
}

// OpenVariances is OpenFrames for a variance of each sample, which may be infinite. With ofComplex, the file has one
// for each complex sample, and the reader gives it twice.
func OpenVariances(path string, length int, ofComplex bool) (*Reader, error) {
	if ofComplex {
		length /= 2
	}
	r, err := OpenFrames(path, Frames{Length: length})
	if err != nil {
		return nil, err
	}
	if r.Complex {
		r.Close()
		return nil, fmt.Errorf("%s: it is complex, but variances are real", r.Name)
	}
	if r.KeepInfinite = true; ofComplex {
		r.source, r.announced = doubledSource{r.source}, 2*r.announced
	}
	return r, nil
}

// doubledSource gives each value twice. It must be asked for pairs.
type doubledSource struct{ source }

func (d doubledSource) read(dst []float64) (int, error) {
	n, err := d.source.read(dst[:len(dst)/2])
	for i := 2*n - 1; i >= 0; i-- {
		dst[i] = dst[i/2]
	}
	return 2 * n, err
}

// turnFrames makes the frames of an array follow each other. Its last side runs fastest, and has the frames
// of a square one if lastFirst is set.
func (r *Reader) turnFrames(sides []int, length int, lastFirst bool) error {
	a := Array{Complex: r.Complex, Shape: sides}
	alongLast, alongFirst := sides[len(sides)-1]*a.parts() == length, sides[0]*a.parts() == length
	switch {
	case alongLast && (lastFirst || !alongFirst):
		return nil
	case !alongFirst || len(sides) > 2:
		return fmt.Errorf(
			"%s: it holds an array of shape %v; save a vector, or a matrix with a side of a frame's %d values",
			r.Name,
			r.shape,
			length/a.parts(),
		)
	case float64(sides[0])*float64(sides[1]) > mostTurned:
		return fmt.Errorf("%s: it is too large to transpose; save it the other way round", r.Name)
	}
	a.Floats = make([]float32, sides[0]*sides[1]*a.parts())
	r.KeepInfinite = true // the caller decides when it reads them
	_, err := r.Read(a.Floats)
	r.source, r.count, r.KeepInfinite = &memorySource{a.reversed().Floats}, 0, false
	return err
}

func isText(path string) bool {
	file, _ := SplitName(path)
	head := Head(file)
	format, _ := sniff(head, FormatOf(file))
	return format == Text && head != nil
}

// textMatrix reads a table of text that has a frame in each row or column. It reports false for any other file.
func textMatrix(path string, want Frames) (*Reader, bool) {
	if file, _ := SplitName(path); Head(file) == nil || !isText(path) {
		return nil, false
	}
	a, err := ReadAll(path, Want{Complex: want.Complex, Array: true}, mostTurned)
	if err != nil || len(a.Shape) != 2 {
		return nil, false
	}
	r := readerOf(a, path, Text)
	return r, r.turnFrames(a.Shape, want.Length, true) == nil
}

type memorySource struct{ rest []float32 }

func (m *memorySource) read(dst []float64) (int, error) {
	n := min(len(dst), len(m.rest))
	for i, value := range m.rest[:n] {
		dst[i] = float64(value)
	}
	m.rest = m.rest[n:]
	if n < len(dst) {
		return n, io.EOF
	}
	return n, nil
}

// headroomSource reads integers whose full scale is the headroom. If their first ones already have about the
// power 1, as signs of full scale do, they stay as they are.
type headroomSource struct {
	source
	scale float64
}

func (h *headroomSource) read(dst []float64) (int, error) {
	n, err := h.source.read(dst)
	if h.scale == 0 && n > 0 {
		h.scale = 1
		if floats.Dot(dst[:n], dst[:n]) < 0.4*float64(n) {
			h.scale = headroom
		}
	}
	floats.Scale(h.scale, dst[:n])
	return n, err
}

// OpenBits opens messages of so many bits, and gives a byte for each bit. The file has such bytes, or the
// numbers 0 and 1 as OpenFrames takes them, in a format that has a signature or as text.
func OpenBits(path string, messageBits int) (io.ReadCloser, error) {
	file, _ := SplitName(path)
	head := Head(file)
	isBytes := !slices.ContainsFunc(head, func(b byte) bool { return b > 1 })
	format, err := sniff(head, FormatOf(file))
	if !isBytes && err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	if !isBytes && slices.Contains([]Format{NPY, NPZ, MAT, Text}, format) {
		bits, err := readBits(path, messageBits)
		startsWithBit := bytes.IndexAny(bytes.TrimSpace(head), "01") == 0
		if len(bits) > 0 || format != Text || startsWithBit { // other text is refused by its first byte
			return io.NopCloser(bytes.NewReader(bits)), err
		}
	}
	stream, _, err := OpenInput(path)
	return struct {
		io.Reader
		io.Closer
	}{bufio.NewReader(stream), stream}, err
}

func readBits(path string, messageBits int) (bits []byte, err error) {
	r, err := OpenFrames(path, Frames{Length: messageBits})
	if err != nil {
		return nil, err
	}
	defer r.Close()
	for chunk := make([]float32, 1<<12); err == nil; {
		var n int
		n, err = r.Read(chunk)
		for _, value := range chunk[:n] {
			if value != 0 && value != 1 || r.Complex || len(bits) == maxWhole {
				return nil, fmt.Errorf(
					"%s: value %d is %v; use at most 2^30 real bits, each 0 or 1",
					r.Name,
					len(bits),
					value,
				)
			}
			bits = append(bits, byte(value))
		}
	}
	if err != io.EOF {
		return nil, err
	}
	return bits, nil
}
