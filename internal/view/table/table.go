// Package table writes rows of results as they come: as a table for people, or
// as CSV or JSON for programs.
package table

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// Format is a kind of output.
type Format string

// The formats of every command.
const (
	FormatTable Format = "table"
	FormatCSV   Format = "csv"
	FormatJSON  Format = "json"
)

// jsonVersion is the version of the JSON document.
const jsonVersion = 1

// Column takes one cell from a row of type R.
type Column[R any] struct {
	Name  string // in CSV and JSON; none leaves it out there
	Title string // in the table; none leaves it out there
	Width int    // the least width in the table
	Cell  func(R) Cell
}

// Setting is one line above the table.
type Setting struct{ Name, Value string }

// Table is the shape of a command's output.
type Table[R any] struct {
	Settings []Setting
	Columns  []Column[R]
}

// Writer takes the rows of a table, and writes each at once.
type Writer[R any] interface {
	Write(R) error
	Close() error
}

// Open writes the head of the table.
func (t Table[R]) Open(out io.Writer, format Format) (Writer[R], error) {
	w := &writer[R]{out: out, format: format}
	w.columns = slices.DeleteFunc(slices.Clone(t.Columns), func(c Column[R]) bool { return w.heading(c) == "" })
	headings := make([]string, len(w.columns))
	for i, column := range w.columns {
		headings[i] = w.heading(column)
	}
	var head strings.Builder
	switch format {
	case FormatJSON:
		var pairs []string
		for _, s := range t.Settings {
			pairs = append(pairs, Text(s.Name).json()+": "+Text(s.Value).json())
		}
		fmt.Fprintf(&head, "{\"format\": \"sparc-table\", \"version\": %d,\n\"settings\": {%s},\n\"rows\": [", jsonVersion, strings.Join(pairs, ", "))
	case FormatTable:
		for _, s := range t.Settings {
			fmt.Fprintf(&head, "# %-9s %s\n", s.Name, OneLine(s.Value))
		}
		fallthrough
	default:
		head.WriteString(w.line(headings))
	}
	_, err := io.WriteString(out, head.String())
	return w, err
}

// WriteAll opens, fills and closes a table.
func (t Table[R]) WriteAll(out io.Writer, format Format, rows []R) error {
	w, err := t.Open(out, format)
	if err != nil {
		return err
	}
	return WriteAll(w, rows)
}

// WriteAll fills and closes a writer.
func WriteAll[R any](w Writer[R], rows []R) error {
	for _, row := range rows {
		if err := w.Write(row); err != nil {
			return err
		}
	}
	return w.Close()
}

type writer[R any] struct {
	out     io.Writer
	format  Format
	columns []Column[R]
	started bool
}

func (w *writer[R]) heading(c Column[R]) string {
	if w.format == FormatTable {
		return c.Title
	}
	return c.Name
}

func (w *writer[R]) Write(row R) error {
	fields := make([]string, len(w.columns))
	for i, column := range w.columns {
		switch cell := column.Cell(row); w.format {
		case FormatTable:
			fields[i] = cmp.Or(cell.short, "-")
		case FormatJSON:
			fields[i] = Text(column.Name).json() + ": " + cell.json()
		default:
			fields[i] = cell.csv()
		}
	}
	_, err := io.WriteString(w.out, w.line(fields))
	w.started = true
	return err
}

func (w *writer[R]) line(fields []string) string {
	var line strings.Builder
	switch w.format {
	case FormatTable: // a wide cell pushes the others aside, and is never cut
		for i, column := range w.columns {
			fmt.Fprintf(&line, " %*s", max(column.Width, utf8.RuneCountInString(column.Title)), fields[i])
		}
		return line.String() + "\n"
	case FormatJSON:
		if w.started {
			line.WriteString(",")
		}
		line.WriteString("\n{" + strings.Join(fields, ", ") + "}")
	default:
		_ = csv.NewWriter(&line).WriteAll([][]string{fields}) // a Builder cannot fail
	}
	return line.String()
}

func (w *writer[R]) Close() error {
	if w.format != FormatJSON {
		return nil
	}
	_, err := io.WriteString(w.out, "\n]}\n")
	return err
}

// Numbers returns a column of Number cells.
func Numbers[R any](name, title string, width int, verb string, value func(R) float64) Column[R] {
	return Column[R]{name, title, width, func(row R) Cell { return Number(value(row), verb) }}
}

// Counts returns a column of Count cells.
func Counts[R any, T int | uint64](name, title string, width int, value func(R) T) Column[R] {
	return Column[R]{name, title, width, func(row R) Cell { return Count(value(row)) }}
}

// Texts returns a column of Text cells.
func Texts[R any](name, title string, width int, value func(R) string) Column[R] {
	return Column[R]{name, title, width, func(row R) Cell { return Text(value(row)) }}
}
