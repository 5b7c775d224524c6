// Package invalid is the error for a bad parameter. It carries the parameter's
// name, which is also the name of its command-line flag.
package invalid

import (
	"fmt"
	"math"
)

// Error says which parameter is wrong and how to mend it.
type Error struct {
	Parameter string
	Reason    string
}

func (e *Error) Error() string { return "invalid " + e.Parameter + ": " + e.Reason }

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
