package table

import (
	"fmt"
	"math"
)

// Span shows the range of a value over some rows, as "a" or "a to b". It passes
// over NaN, and is "none" if nothing else is left.
func Span[R any](rows []R, verb string, value func(R) float64) string {
	low, high := math.Inf(1), math.Inf(-1)
	for _, row := range rows {
		if v := value(row); !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	first, last := fmt.Sprintf(verb, low), fmt.Sprintf(verb, high)
	switch {
	case low > high:
		return "none"
	case first == last:
		return first
	}
	return first + " to " + last
}

// If returns title if shown, and otherwise the title that hides a column.
func If(shown bool, title string) string {
	if shown {
		return title
	}
	return ""
}
