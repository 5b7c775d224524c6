package textfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

func hasImaginaryUnit(text string) bool {
	text = strings.TrimRight(text, ")")
	return text != "" && strings.ContainsAny(text[len(text)-1:], "ijIJ")
}

// parse reads a number as C, Fortran, Python or MATLAB writes it.
func parse(text string) (complex128, error) {
	text = strings.Trim(text, "()")
	if strings.ContainsAny(text, "xX_") { // Go's own forms
		return 0, strconv.ErrSyntax
	}
	if strings.ContainsAny(text, "dD") {
		text = strings.NewReplacer("d", "e", "D", "e").Replace(text)
	}
	if !hasImaginaryUnit(text) {
		value, err := strconv.ParseFloat(text, 64)
		return complex(value, 0), err
	}
	return strconv.ParseComplex(strings.Replace(text[:len(text)-1], "+-", "-", 1)+"i", 128)
}

// Real reads a cell with a decimal point or comma.
func Real(cell string) (float64, error) {
	value, err := parse(strings.NewReplacer(",", ".", "−", "-").Replace(cell))
	if err != nil || imag(value) != 0 || strings.ContainsAny(cell, "()") || math.IsNaN(real(value)) ||
		math.IsInf(real(value), 0) {
		return 0, fmt.Errorf("%.40q is not a finite number", cell)
	}
	return real(value), nil
}

// Whole reads a count. It refuses what may have a thousands separator.
func Whole(cell string) (float64, error) {
	value, err := Real(cell)
	if err != nil || value < 0 || value != math.Trunc(value) ||
		thousands.MatchString(strings.ReplaceAll(cell, ".", ",")) {
		return 0, fmt.Errorf("%.40q is not a count; write a whole number, with no thousands separator", cell)
	}
	return value, nil
}

// Fraction reads a finite number, or the ratio of two such as 2/3.
func Fraction(text string) (float64, error) {
	above, below, isRatio := strings.Cut(text, "/")
	value, err := strconv.ParseFloat(strings.TrimSpace(above), 64)
	if isRatio && err == nil {
		var divisor float64
		divisor, err = strconv.ParseFloat(strings.TrimSpace(below), 64)
		value /= divisor
	}
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%.40q is not a finite number", text)
	}
	return value, nil
}
