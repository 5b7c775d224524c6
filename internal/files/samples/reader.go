package samples

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// ErrTruncated means that a file ends early. All that came before it was read.
var ErrTruncated = errors.New("the file is cut off")

// source gives the numbers of one format. It fills dst unless it returns an error.
type source interface {
	read(dst []float64) (int, error)
}

// content is what a format's header says.
type content struct {
	source    source
	isComplex bool
	shape     []int // nil if it is not known
	byColumn  bool
}

func (c content) floats() (int64, error) {
	total := 1.0
	if c.isComplex {
		total = 2
	}
	for _, n := range c.shape {
		total *= float64(n)
		if n < 0 || total > 1<<52 {
			return 0, fmt.Errorf("its shape %v is damaged", c.shape)
		}
	}
	return int64(total), nil
}

// sides returns the shape without its dimensions of 1.
func (c content) sides() []int {
	return slices.DeleteFunc(slices.Clone(c.shape), func(n int) bool { return n == 1 })
}

// Reader streams the floats of a file. Its errors name the file and the place.
type Reader struct {
	Name   string
	Format Format
	// Complex says that the file holds complex numbers.
	Complex bool
	// Doubt says what had to be guessed, if anything.
	Doubt string
	// KeepNonFinite lets NaN and infinities of a binary file through.
	KeepNonFinite bool
	// KeepInfinite lets only the infinities through.
	KeepInfinite bool

	content
	count, announced int64
	largest          float64
	underflowed      bool
	exact            [2048]float64
	close            func() error
}

func (r *Reader) opened(want Want, err error) (*Reader, error) {
	if err == nil && !want.Array && len(r.sides()) > 1 {
		err = fmt.Errorf("it holds an array of shape %v; save a vector, for example with ravel()", r.shape)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.Name, err)
	}
	r.Complex, r.close = r.isComplex, func() error { return nil }
	return r, nil
}

// Close closes the file.
func (r *Reader) Close() error { return r.close() }

// leastNormal is the least float32 that has all its digits.
const leastNormal = 0x1p-126

// Read fills dst, unless it returns an error. After the last float that is io.EOF.
func (r *Reader) Read(dst []float32) (n int, err error) {
	for n < len(dst) && err == nil {
		var got int
		got, err = r.source.read(r.exact[:min(len(dst)-n, len(r.exact))])
		for _, v := range r.exact[:got] {
			size := math.Abs(v)
			dst[n] = float32(v)
			if size > r.largest {
				r.largest = size
			}
			if !(size <= math.MaxFloat32) && !r.KeepNonFinite && !(r.KeepInfinite && v == v) {
				return n, fmt.Errorf("%s: the value at index %d is %v; values must be finite, and fit float32",
					r.Name, r.index(), v)
			}
			r.underflowed = r.underflowed || size < leastNormal && float64(dst[n]) != v
			n, r.count = n+1, r.count+1
		}
	}
	if err == io.EOF && r.Complex && r.count%2 == 1 {
		err = fmt.Errorf("%w: the value at index %d has no imaginary part", ErrTruncated, r.index())
	} else if err == io.EOF && r.underflowed && r.largest < 1e4*leastNormal {
		err = fmt.Errorf("its values reach only %.2g, which is below the range of float32; scale them up", r.largest)
	}
	if err != nil && err != io.EOF {
		err = fmt.Errorf("%s: %w", r.Name, err)
	}
	return n, err
}

// index numbers values from 0, as NumPy does.
func (r *Reader) index() int64 {
	if r.Complex {
		return r.count / 2
	}
	return r.count
}
