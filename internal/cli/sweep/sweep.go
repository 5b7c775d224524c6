// Package sweep reads swept values: a number, a list 1,2,4, or a range
// start:step:stop that includes its end.
package sweep

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/sparcsim/sparc/internal/base/textfile"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// Parse returns the values in the order given, without repeats. A list may hold
// ranges. Ranges are exact in decimal, so 0:0.1:1 holds the same 0.3 as a list would.
func Parse(text string) ([]float64, error) {
	var values []float64
	for item := range strings.SplitSeq(text, ",") {
		more, err := parseItem(item)
		if err != nil {
			return nil, err
		}
		for _, v := range more {
			if !slices.Contains(values, v) {
				values = append(values, v)
			}
		}
		if len(values) > montecarlo.MaxPoints {
			return nil, errTooMany
		}
	}
	return values, nil
}

var errTooMany = fmt.Errorf("that is past the limit of %d points; use a larger step", montecarlo.MaxPoints)

func parseItem(item string) ([]float64, error) {
	var parts []*big.Rat
	for text := range strings.SplitSeq(item, ":") {
		part, err := parseNumber(strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	if len(parts) == 1 {
		value, _ := parts[0].Float64()
		return []float64{value}, nil
	}
	if len(parts) != 3 {
		return nil, errors.New("write a range as start:step:stop")
	}
	start, step, span := parts[0], parts[1], new(big.Rat).Sub(parts[2], parts[0])
	if step.Sign() == 0 || span.Sign()*step.Sign() < 0 {
		return nil, errors.New("the step does not lead from start to stop; write a range as start:step:stop")
	}
	steps, _ := span.Quo(span, step).Float64()
	if steps >= montecarlo.MaxPoints {
		return nil, errTooMany
	}
	values := make([]float64, int(steps+1e-9)+1)
	for i := range values {
		values[i], _ = start.Float64()
		start.Add(start, step)
	}
	return values, nil
}

// parseNumber also takes a power such as 2^20, and a fraction such as 1/2.
func parseNumber(text string) (*big.Rat, error) {
	base, exponent, isPower := strings.Cut(text, "^")
	value, err := textfile.Fraction(base)
	if isPower && err == nil {
		var n int
		n, err = strconv.Atoi(exponent)
		value = math.Pow(value, float64(n))
	}
	exact, finite := new(big.Rat).SetString(strconv.FormatFloat(value, 'g', -1, 64))
	if err != nil || !finite {
		return nil, fmt.Errorf("%q is not a finite number; use a number, a list 1,2,4 or a range start:step:stop", text)
	}
	return exact, nil
}

// Whole converts a value that must be a whole number, such as 1e6.
func Whole(value float64) (int, error) {
	if value != math.Trunc(value) || math.Abs(value) > min(1e15, math.MaxInt) {
		return 0, fmt.Errorf("%v is not allowed; use a whole number, at most 1e15", value)
	}
	return int(value), nil
}

// Doubt questions a range that misses its end, and that would be a good one as start:stop:step.
func Doubt(text string) string {
	for item := range strings.SplitSeq(text, ",") {
		parts := strings.Split(item, ":")
		if len(parts) != 3 {
			continue
		}
		meant := parts[0] + ":" + parts[2] + ":" + parts[1]
		got, _ := parseItem(item)
		other, _ := parseItem(meant)
		ends, _ := Parse(parts[2])
		if len(got) > 0 && len(other) > len(got) && (len(got) == 1 || got[len(got)-1] != ends[0]) {
			return fmt.Sprintf("a range is start:step:stop, so %s gives only %v; did you mean %s?", item, got, meant)
		}
	}
	return ""
}
