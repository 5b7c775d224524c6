package invalid

import (
	"fmt"
	"slices"
	"strings"
)

// Choices names the values 0, 1, ... of an enumerated parameter.
type Choices[T ~int] struct {
	Parameter string
	Names     []string
}

// Name returns the name of a value.
func (c Choices[T]) Name(value T) string {
	if value < 0 || int(value) >= len(c.Names) {
		return fmt.Sprint(int(value))
	}
	return c.Names[value]
}

// Parse sets *dst to the value with that name.
func (c Choices[T]) Parse(dst *T, name []byte) error {
	i := slices.Index(c.Names, string(name))
	if i < 0 {
		return Errorf(c.Parameter, "%q is not known; use %s", name, strings.Join(c.Names, " or "))
	}
	*dst = T(i)
	return nil
}

// Check returns an *Error for a value that has no name.
func (c Choices[T]) Check(value T) error { return c.Parse(&value, []byte(c.Name(value))) }
