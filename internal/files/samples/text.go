package samples

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/sparcsim/sparc/internal/base/textfile"
)

// textSource reads one row or one column of numbers, two columns (re, im), or a table.
type textSource struct {
	scanner *textfile.Scanner
	// pairs reads two columns as one number, and swapped has the imaginary one first.
	complex, pairs, swapped, table bool

	last    textfile.Number
	width   int // of the first line, once it has ended
	pending []float64
	parts   [2]float64
}

var (
	realName      = regexp.MustCompile(`(?i)^(.*[^a-z])?(re|real|i|in-?phase)([^a-z].*)?$`)
	imaginaryName = regexp.MustCompile(`(?i)^(.*[^a-z])?(im|imag|imaginary|q|quadrature)([^a-z].*)?$`)
	otherName     = regexp.MustCompile(
		`(?i)^(t|time|timestamp|seconds|f|freq|frequency|mag|magnitude|abs|phase|angle|arg)([^a-z].*)?$`,
	)
)

func openText(in io.Reader, column string, want Want) (c content, doubt string, err error) {
	s, err := textfile.NewScanner(in, want.Complex, column)
	if err != nil {
		return c, "", err
	}
	t, header := &textSource{scanner: s, table: want.Array}, s.Header()
	named := func(re, im int) bool {
		return len(header) == 2 && realName.MatchString(header[re]) && imaginaryName.MatchString(header[im])
	}
	t.swapped = named(1, 0)
	t.pairs = s.Columns == 2 && !s.HasComplex && (want.Complex || t.swapped || named(0, 1))
	switch {
	case t.swapped || named(0, 1):
	case s.Counts() && s.Columns <= 3:
		err = errors.New(
			"its first column counts the rows like an index; " +
				"save it without one, or with a header such as index,x or re,im, or name a column as FILE:NAME",
		)
	case len(header) > 1 && slices.ContainsFunc(header, otherName.MatchString):
		err = fmt.Errorf("its columns %.200q are not parts of one signal; name one, as in FILE:%.40s, or save re,im",
			header, header[len(header)-1])
	}
	t.complex = t.pairs || s.HasComplex
	return content{source: t, isComplex: t.complex}, s.Doubt(), err
}

func (t *textSource) read(dst []float64) (int, error) {
	for i := range dst {
		if len(t.pending) == 0 {
			if err := t.advance(); err != nil {
				return i, err
			}
		}
		dst[i], t.pending = t.pending[0], t.pending[1:]
	}
	return len(dst), nil
}

func (t *textSource) advance() error {
	value, err := t.next()
	t.parts, t.pending = [2]float64{real(value), imag(value)}, t.parts[:1]
	if t.pairs && err == nil {
		value, err = t.next()
		t.parts[1] = real(value)
		if t.swapped {
			t.parts[0], t.parts[1] = t.parts[1], t.parts[0]
		}
	}
	if t.complex {
		t.pending = t.parts[:]
	}
	if err != nil {
		t.pending = nil
	}
	return err
}

func (t *textSource) next() (complex128, error) {
	n, err := t.scanner.Next()
	if err == io.EOF || err == nil && n.Line != t.last.Line {
		t.width = cmp.Or(t.width, t.last.Column)
		if t.last.Column != t.width || t.pairs && t.last.Column == 1 {
			return 0, fmt.Errorf("line %d has %d values, but the first row has %d; a value may be missing",
				t.last.Line, t.last.Column, max(t.width, t.scanner.Columns))
		}
	}
	switch t.last = n; {
	case err != nil:
		t.last.Column = t.width
	case n.IsComplex && (t.pairs || !t.complex):
		err = n.Errorf("a complex number among real ones; write the first value as complex too, such as 0+0i")
	case t.pairs && n.Column > 2:
		err = n.Errorf("each line must have two columns, the real and the imaginary part")
	case !t.pairs && !t.table && t.width > 0 && max(t.width, n.Column) > 1:
		err = n.Errorf(
			"there are several rows and several columns; " +
				"save one row or one column, or name one as FILE:NAME (or give --field complex for two columns re, im)",
		)
	case max(math.Abs(real(n.Value)), math.Abs(imag(n.Value))) > math.MaxFloat32:
		err = n.Errorf("the value does not fit float32; scale the data down")
	}
	return n.Value, err
}

// textEncoder writes so many values on each line, in the form that NumPy and MATLAB read.
func textEncoder(out io.Writer, isComplex bool, width int, separator byte) func([]float32) error {
	var buffer []byte
	column := 0
	return func(floats []float32) error {
		buffer = buffer[:0]
		for i, v := range floats {
			imaginary := isComplex && i%2 == 1
			if imaginary && !math.Signbit(float64(v)) {
				buffer = append(buffer, '+')
			}
			buffer = strconv.AppendFloat(buffer, float64(v), 'g', -1, 32)
			if imaginary {
				buffer = append(buffer, 'j')
			} else if isComplex {
				continue
			}
			column = (column + 1) % width
			if column == 0 {
				buffer = append(buffer, '\n')
			} else {
				buffer = append(buffer, separator)
			}
		}
		_, err := out.Write(buffer)
		return err
	}
}
