package cli

import (
	"encoding"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli/sweep"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// value is a flag that parses its text into a variable.
type value[T any] struct {
	dst        *T
	text, kind string
	parse      func(string) (T, error)
}

func (v *value[T]) String() string { return v.text }
func (v *value[T]) Type() string   { return v.kind }

func (v *value[T]) Set(text string) (err error) {
	v.text = text
	*v.dst, err = v.parse(text)
	return err
}

// Value makes a flag from a parser. kind names its argument in the help, and
// initial, if not empty, is its default.
func Value[T any](dst *T, kind, initial string, parse func(string) (T, error)) pflag.Value {
	v := &value[T]{dst: dst, kind: kind, parse: parse}
	if initial != "" {
		if err := v.Set(initial); err != nil {
			panic(err)
		}
	}
	return v
}

func parseSweep(text string) ([]float64, error) {
	Warn(sweep.Doubt(text))
	return sweep.Parse(text)
}

// Numbers is a swept flag.
func Numbers(dst *[]float64, initial string) pflag.Value {
	return Value(dst, "LIST", initial, parseSweep)
}

// Integers is a swept flag of whole numbers.
func Integers(dst *[]int, initial string) pflag.Value {
	return Value(dst, "LIST", initial, func(text string) ([]int, error) {
		numbers, err := parseSweep(text)
		whole := make([]int, len(numbers))
		for i := 0; i < len(numbers) && err == nil; i++ {
			whole[i], err = sweep.Whole(numbers[i])
		}
		return whole, err
	})
}

func single(text string, low, high float64) (float64, error) {
	numbers, err := sweep.Parse(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	if len(numbers) != 1 {
		return 0, errors.New("this flag takes one number, not a sweep")
	}
	if numbers[0] < low || numbers[0] > high {
		return 0, fmt.Errorf("%v is out of range; use a value from %v to %v", numbers[0], low, high)
	}
	return numbers[0], nil
}

// Number is a flag for one number from low to high.
func Number(dst *float64, initial string, low, high float64) pflag.Value {
	return Value(dst, "X", initial, func(text string) (float64, error) { return single(text, low, high) })
}

// Integer is a flag for one whole number from low to high. It takes 1e6 and 2^20 too.
func Integer[T int | uint64](dst *T, initial string, low, high float64) pflag.Value {
	return Value(dst, "N", initial, func(text string) (T, error) {
		number, err := single(text, low, high)
		if err != nil {
			return 0, err
		}
		whole, err := sweep.Whole(number)
		return T(whole), err
	})
}

// Duration is a flag for a time above 0.
func Duration(dst *time.Duration, initial string) pflag.Value {
	return Value(dst, "TIME", initial, func(text string) (time.Duration, error) {
		duration, err := time.ParseDuration(text)
		if err != nil || duration <= 0 {
			return 0, fmt.Errorf("%q is not allowed; use a time above 0 with its unit, such as 30s, 10m or 2h", text)
		}
		return duration, nil
	})
}

// Choice is a flag for one of some values, by their printed names. The first is
// the default.
func Choice[T any](dst *T, options ...T) pflag.Value {
	names := make([]string, len(options))
	for i, option := range options {
		names[i] = fmt.Sprint(option)
	}
	return named(dst, names, options)
}

// Switch is a Choice between two names for false, the default, and true.
func Switch(dst *bool, off, on string) pflag.Value {
	return named(dst, []string{off, on}, []bool{false, true})
}

func named[T any](dst *T, names []string, options []T) pflag.Value {
	return Value(dst, strings.Join(names, "|"), names[0], func(text string) (T, error) {
		if i := slices.Index(names, text); i >= 0 {
			return options[i], nil
		}
		return options[0], fmt.Errorf("%q is not known; use %s", text, strings.Join(names, " or "))
	})
}

// CheckPoints refuses a product of sweeps that is past the limit.
func CheckPoints(flags string, lengths ...int) error {
	points := 1.0
	for _, n := range lengths {
		points *= float64(n)
	}
	if points > montecarlo.MaxPoints {
		return invalid.Errorf(flags, "together they make %.0f points, past the limit of %d; use shorter sweeps",
			points, montecarlo.MaxPoints)
	}
	return nil
}

// Text is a flag for a value that reads itself from text.
func Text[T any, P interface {
	*T
	encoding.TextUnmarshaler
}](dst *T, kind, initial string) pflag.Value {
	return Value(dst, kind, initial, func(text string) (value T, err error) {
		err = P(&value).UnmarshalText([]byte(text))
		return value, err
	})
}

// renamedValue has a shorter name for its argument in the help.
type renamedValue struct {
	pflag.Value
	kind string
}

func (v renamedValue) Type() string { return v.kind }

// Named gives a flag's argument a name in the help.
func Named(kind string, value pflag.Value) pflag.Value { return renamedValue{value, kind} }

// OrBest lets a flag for a number take "best" too, for which it stores a mark.
func OrBest[T int | float64](dst *T, kind string, mark T, number pflag.Value) pflag.Value {
	return Value(dst, kind+"|best", "", func(text string) (T, error) {
		if text == "best" {
			return mark, nil
		}
		if err := number.Set(text); err != nil {
			return 0, fmt.Errorf("%v, or best", err)
		}
		return *dst, nil
	})
}
