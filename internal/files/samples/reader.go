package samples

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
)

// ErrTruncated means that a file ends early. All that came before it was read.
var ErrTruncated = errors.New("the file is cut off")

// source gives the floats of one format. It fills dst unless it returns an error.
type source interface {
	read(dst []float32) (int, error)
}

// Reader streams the floats of a file. Its errors name the file and the place.
type Reader struct {
	Name   string
	Format Format
	// Complex says that the file holds complex numbers.
	Complex bool
	// KeepNonFinite lets NaN and infinities of a binary file through.
	KeepNonFinite bool

	source source
	count  int64
	close  func() error
}

// OpenInput opens a file, or standard input for Pipe, and returns its name for messages.
func OpenInput(path string) (*os.File, string, error) {
	if path == Pipe {
		return os.Stdin, "standard input", nil
	}
	file, err := os.Open(path)
	return file, path, err
}

// Open opens a file or Pipe. With wantComplex, a text of two columns is read as (re, im).
func Open(path string, wantComplex bool) (*Reader, error) {
	file, name, err := OpenInput(path)
	if err != nil {
		return nil, err
	}
	r, err := NewReader(file, name, wantComplex)
	if err != nil {
		file.Close()
		return nil, err
	}
	r.close = file.Close
	return r, nil
}

// NewReader reads from a stream, whose name may tell its format.
func NewReader(stream io.Reader, name string, wantComplex bool) (*Reader, error) {
	in := bufio.NewReaderSize(stream, 1<<16)
	head, err := in.Peek(sniffLength)
	if err != nil && err != io.EOF {
		return nil, err
	}
	r := &Reader{Name: name, Format: sniff(head, FormatOf(name)), close: func() error { return nil }}
	switch r.Format {
	case Text:
		text := newTextSource(in, wantComplex)
		r.source, r.Complex = text, text.complex
	case NPY:
		binary, isComplex, err := openNPY(in)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		r.source, r.Complex = binary, isComplex
	default:
		r.source, r.Complex = newRawSource(in), r.Format == CF32 || wantComplex
	}
	return r, nil
}

// Close closes the file.
func (r *Reader) Close() error { return r.close() }

// Read fills dst, unless it returns an error. After the last float that is io.EOF.
func (r *Reader) Read(dst []float32) (int, error) {
	n, err := r.source.read(dst)
	for i := 0; i < n && !r.KeepNonFinite; i++ {
		if v := dst[i]; !(math.Abs(float64(v)) <= math.MaxFloat32) {
			return i, fmt.Errorf("%s: the value at index %d is %v; values must be finite, and fit float32", r.Name, r.index(i), v)
		}
	}
	r.count += int64(n)
	if err == io.EOF && r.Complex && r.count%2 == 1 {
		err = fmt.Errorf("%w: the value at index %d has no imaginary part", ErrTruncated, r.index(0))
	}
	if err != nil && err != io.EOF {
		err = fmt.Errorf("%s: %w", r.Name, err)
	}
	return n, err
}

// index numbers values from 0, as NumPy does.
func (r *Reader) index(offset int) int64 {
	if r.Complex {
		return (r.count + int64(offset)) / 2
	}
	return r.count + int64(offset)
}

// Vector is the content of a file.
type Vector struct {
	Floats  []float32
	Complex bool
}

// Len returns the number of real or complex values.
func (v Vector) Len() int {
	if v.Complex {
		return len(v.Floats) / 2
	}
	return len(v.Floats)
}

// ReadAll reads a vector of at least one value and at most limit. With wantComplex
// the result is complex, whatever the file holds.
func ReadAll(path string, wantComplex bool, limit int) (Vector, error) {
	r, err := Open(path, wantComplex)
	if err != nil {
		return Vector{}, err
	}
	defer r.Close()
	v, chunk := Vector{Complex: r.Complex || wantComplex}, make([]float32, 1<<14)
	tooLong := fmt.Errorf("%s: it is past the limit of %d values", r.Name, limit)
	if r.knownLength(path) > int64(limit) {
		return Vector{}, tooLong
	}
	for err == nil {
		var n int
		n, err = r.Read(chunk)
		for _, value := range chunk[:n] {
			if v.Floats = append(v.Floats, value); v.Complex && !r.Complex {
				v.Floats = append(v.Floats, 0)
			}
		}
		if v.Len() > limit {
			return Vector{}, tooLong
		}
	}
	switch {
	case err != io.EOF:
		return Vector{}, err
	case v.Len() == 0:
		return Vector{}, fmt.Errorf("%s: it holds no numbers", r.Name)
	}
	return v, nil
}

// knownLength returns the number of values that a binary file announces, or 0.
func (r *Reader) knownLength(path string) int64 {
	b, isBinary := r.source.(*binarySource)
	if !isBinary {
		return 0
	}
	floats := b.total
	if info, err := os.Stat(path); floats < 0 && err == nil {
		floats = info.Size() / 4
	}
	if r.Complex {
		return floats / 2
	}
	return floats
}
