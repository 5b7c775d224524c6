// Package table writes rows of results as they come: as text or Markdown for people, or
// as CSV or JSON for programs.
package table

import (
	"bytes"
	"io"
)

// Format is a kind of output.
type Format string

// The formats of every command.
const (
	FormatTable    Format = "table"
	FormatCSV      Format = "csv"
	FormatJSON     Format = "json"
	FormatMarkdown Format = "markdown"
)

// ForPeople reports whether a format shows titles and rounded values.
func (f Format) ForPeople() bool { return f == FormatTable || f == FormatMarkdown }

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

// encoder is one format. It writes to a buffer, which cannot fail.
type encoder interface {
	head([]Setting)
	row([]Cell)
	tail()
}

// Open writes the head of the table.
func (t Table[R]) Open(out io.Writer, format Format) (Writer[R], error) {
	w := &writer[R]{out: out}
	var headings []string
	var widths []int
	for _, column := range t.Columns {
		heading := column.Name
		if format.ForPeople() {
			heading = column.Title
		}
		if heading != "" {
			w.columns, headings, widths = append(w.columns, column), append(headings, heading), append(widths, column.Width)
		}
	}
	switch format {
	case FormatJSON:
		w.encoder = &jsonEncoder{out: &w.buffer, names: headings}
	case FormatCSV:
		w.encoder = csvEncoder{&w.buffer, headings}
	default:
		w.encoder = newTextEncoder(&w.buffer, headings, widths, format == FormatMarkdown)
	}
	w.head(t.Settings)
	return w, w.flush()
}

type writer[R any] struct {
	encoder
	out     io.Writer
	buffer  bytes.Buffer
	columns []Column[R]
}

func (w *writer[R]) flush() error {
	_, err := w.buffer.WriteTo(w.out)
	return err
}

func (w *writer[R]) Write(row R) error {
	cells := make([]Cell, len(w.columns))
	for i, column := range w.columns {
		cells[i] = column.Cell(row)
	}
	w.row(cells)
	return w.flush()
}

func (w *writer[R]) Close() error {
	w.tail()
	return w.flush()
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
