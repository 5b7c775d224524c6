// Package invalid is the error for a bad parameter. The library names a parameter by its Go field,
// and each front end translates that into its own word: a flag, or a keyword.
package invalid

import (
	"fmt"
	"math"
	"strings"
)

// Error says which parameter is wrong and how to mend it.
type Error struct {
	Parameter string
	Reason    string
}

func (e *Error) Error() string {
	return "invalid " + e.Parameter + ": " + e.Explain(func(field string) string { return field })
}

// Field is another parameter that a reason mentions. Give it to Errorf as an argument.
type Field string

// fieldMark stands on both sides of a Field in a reason.
const fieldMark = "\x1f"

func (f Field) String() string { return fieldMark + string(f) + fieldMark }

// Explain returns the reason, with the name that translate gives each Field.
func (e *Error) Explain(translate func(field string) string) string {
	parts := strings.Split(e.Reason, fieldMark)
	for i := 1; i < len(parts); i += 2 {
		parts[i] = translate(parts[i])
	}
	return strings.Join(parts, "")
}

// Errorf returns an *Error with a formatted reason.
func Errorf(parameter, format string, args ...any) error {
	return &Error{parameter, fmt.Sprintf(format, args...)}
}

// Range returns an *Error unless low ≤ value ≤ high. NaN is outside every range.
func Range[T int | int64 | float64](parameter string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return Errorf(parameter, "%v is out of range; use a value from %v to %v", value, low, high)
}

// Variance returns an *Error unless value is finite and not negative.
func Variance(parameter string, value float64) error {
	if value >= 0 && !math.IsInf(value, 0) {
		return nil
	}
	return Errorf(parameter, "%v is not a variance; use a finite value of 0 or more", value)
}
