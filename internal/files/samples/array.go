package samples

import (
	"fmt"
	"io"
	"slices"

	"github.com/sparcsim/sparc/internal/base/memory"
)

// Array is the content of a file, with the last index running fastest.
type Array struct {
	Floats  []float32
	Complex bool
	// Shape has no dimension of 1, and is empty for a vector.
	Shape []int
	// Doubt says what had to be guessed, if anything.
	Doubt string
	// stored is the shape with every dimension that the file has.
	stored []int
}

// Len returns the number of real or complex values.
func (a Array) Len() int { return len(a.Floats) / a.parts() }

func (a Array) parts() int {
	if a.Complex {
		return 2
	}
	return 1
}

// ReadAll reads an array of at least one value and at most limit. With want.Complex the
// result is complex, whatever the file holds.
func ReadAll(path string, want Want, limit int) (Array, error) {
	r, err := Open(path, want)
	if err != nil {
		return Array{}, err
	}
	defer r.Close()
	a, chunk := Array{Complex: r.Complex, Doubt: r.Doubt}, make([]float32, 1<<14)
	tooLong := fmt.Errorf("%s: it is past the limit of %d values", r.Name, limit)
	if r.announced > int64(limit*Array{Complex: r.Complex}.parts()) {
		return Array{}, tooLong
	}
	if err := memory.Check(12 * r.announced); err != nil {
		return Array{}, fmt.Errorf("%s: %w", r.Name, err)
	}
	for err == nil {
		var n int
		n, err = r.Read(chunk)
		a.Floats = append(a.Floats, chunk[:n]...)
		if a.Len() > limit {
			return Array{}, tooLong
		}
	}
	switch {
	case err != io.EOF:
		return Array{}, err
	case a.Len() == 0:
		return Array{}, fmt.Errorf("%s: it holds no numbers", r.Name)
	}
	if want.Complex {
		a = a.AsComplex()
	}
	if text, isText := r.source.(*textSource); isText && !text.pairs {
		r.shape = []int{a.Len() / text.width, text.width}
	}
	a.stored = r.shape
	if sides := r.sides(); len(sides) > 1 && r.byColumn {
		slices.Reverse(sides)
		a.Shape = sides
		return a.reversed(), nil
	} else if len(sides) > 1 {
		a.Shape = sides
	}
	return a, nil
}

// reversed returns the array with its dimensions in the opposite order.
func (a Array) reversed() Array {
	turned, parts := a, a.parts()
	turned.Floats, turned.Shape = make([]float32, len(a.Floats)), slices.Clone(a.Shape)
	slices.Reverse(turned.Shape)
	for from := range a.Len() {
		to, rest := 0, from
		for _, side := range turned.Shape {
			to, rest = to*side+rest%side, rest/side
		}
		copy(turned.Floats[to*parts:][:parts], a.Floats[from*parts:])
	}
	return turned
}

// AsComplex returns the array with imaginary parts of 0, if it has none.
func (a Array) AsComplex() Array {
	if !a.Complex {
		pairs := make([]float32, 2*len(a.Floats))
		for i, value := range a.Floats {
			pairs[2*i] = value
		}
		a.Floats, a.Complex = pairs, true
	}
	return a
}

// mostComplexEntries limits what ReadComplexArray holds.
const mostComplexEntries = maxWhole / 8

// ReadComplexArray reads an array of NumPy or MATLAB, with the last index running fastest. The shape keeps its
// dimensions of 1. MATLAB leaves those out at the end, so a MAT file gets them back up to a number of dimensions.
func ReadComplexArray(path string, dimensions int) (entries []complex64, shape []int, err error) {
	file, _ := SplitName(path)
	if input, _, err := OpenInput(file); err != nil {
		return nil, nil, err
	} else if input.Close(); !HoldsArrays(path) {
		return nil, nil, fmt.Errorf("%s: only a .npy, .npz or .mat file has the shape that is needed here", file)
	}
	a, err := ReadAll(path, Want{Complex: true, Array: true}, mostComplexEntries)
	if err != nil {
		return nil, nil, err
	}
	entries, shape = make([]complex64, a.Len()), a.stored
	for i := range entries {
		entries[i] = complex(a.Floats[2*i], a.Floats[2*i+1])
	}
	for format, _ := sniff(Head(file), Auto); format == MAT && len(shape) < dimensions; {
		shape = append(shape, 1)
	}
	return entries, shape, nil
}
