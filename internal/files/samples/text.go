package samples

import (
	"io"
	"math"

	"github.com/sparcsim/sparc/internal/files/textfile"
)

// textSource reads one row or one column of numbers, or two columns (re, im).
type textSource struct {
	scanner  *textfile.Scanner
	complex  bool
	pairs    bool
	last     textfile.Number
	isColumn bool
	pending  []float32 // the parts of last that are not yet read
	parts    [2]float32
}

func newTextSource(in io.Reader, wantComplex bool) *textSource {
	t := &textSource{scanner: textfile.NewScanner(in, wantComplex)}
	t.pairs = wantComplex && t.scanner.Columns == 2 && !t.scanner.HasComplex
	t.complex = t.pairs || t.scanner.HasComplex
	return t
}

func (t *textSource) read(dst []float32) (int, error) {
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
	n, err := t.scanner.Next()
	if err != nil {
		return err
	}
	if err := t.checkShape(n); err != nil {
		return err
	}
	if max(math.Abs(real(n.Value)), math.Abs(imag(n.Value))) > math.MaxFloat32 {
		return n.Errorf("the value does not fit float32; scale the data down")
	}
	t.last, t.parts, t.pending = n, [2]float32{float32(real(n.Value)), float32(imag(n.Value))}, t.parts[:1]
	if t.complex && !t.pairs {
		t.pending = t.parts[:]
	}
	return nil
}

func (t *textSource) checkShape(n textfile.Number) error {
	newLine := t.last.Line > 0 && n.Line != t.last.Line
	switch {
	case n.IsComplex && (t.pairs || !t.complex):
		return n.Errorf("a complex number among real ones; write the first value as complex too, such as 0+0i")
	case t.pairs && (n.Column > 2 || newLine && t.last.Column != 2):
		return n.Errorf("each line must have two columns, the real and the imaginary part")
	case t.pairs:
		return nil
	case newLine && t.last.Column > 1, n.Column > 1 && t.isColumn:
		return n.Errorf("there are several rows and several columns; save one row or one column, without an index (or give --field complex for two columns re, im)")
	}
	t.isColumn = t.isColumn || newLine
	return nil
}
