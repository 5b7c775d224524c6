package table

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Cell is one value of a table. The zero Cell has no value.
type Cell struct {
	exact  string // in full precision
	short  string // for people
	isText bool
}

// Count is a whole number.
func Count[T int | uint64](n T) Cell {
	text := fmt.Sprint(n)
	return Cell{exact: text, short: text}
}

// Number shows as the fmt verb says. NaN and infinities have no value.
func Number(value float64, verb string) Cell {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Cell{}
	}
	return Cell{exact: strconv.FormatFloat(value, 'g', -1, 64), short: fmt.Sprintf(verb, value)}
}

// Text is a word or a phrase.
func Text(text string) Cell { return Cell{exact: text, short: OneLine(text), isText: true} }

// Shown changes what people see, and not what programs read.
func (c Cell) Shown(text string) Cell {
	c.short = text
	return c
}

// Or gives the words that people see where there is no value.
func (c Cell) Or(text string) Cell {
	if c.exact == "" {
		c.short = text
	}
	return c
}

// csv keeps a spreadsheet from running text as a formula.
func (c Cell) csv() string {
	if c.isText && c.exact != "" && strings.ContainsRune("=+-@\t\r", rune(c.exact[0])) {
		return "'" + c.exact
	}
	return c.exact
}

func (c Cell) json() string {
	switch {
	case c.exact == "":
		return "null"
	case c.isText:
		quoted, _ := json.Marshal(c.exact) // a string cannot fail
		return string(quoted)
	}
	return c.exact
}

// OneLine replaces control characters, so that a user's text cannot start a new
// line or move a terminal's cursor.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if strconv.IsGraphic(r) {
			return r
		}
		return ' '
	}, text)
}
