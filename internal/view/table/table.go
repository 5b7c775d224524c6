// Package table writes rows of results as they come: as text or Markdown for people, or
// as CSV or JSON for programs.
package table

import (
	"bytes"
	"io"
	"slices"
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
	// spare, if not 0, lets a table that is too wide leave it out, the highest first.
	spare int
}

// Spare marks a column that a terminal can do without.
func (c Column[R]) Spare(rank int) Column[R] {
	c.spare = rank
	return c
}

// Adapt returns the columns of a part of a row as those of the row.
func Adapt[P, R any](columns []Column[P], part func(R) P) (adapted []Column[R]) {
	for _, c := range columns {
		adapted = append(
			adapted,
			Column[R]{c.Name, c.Title, c.Width, func(row R) Cell { return c.Cell(part(row)) }, c.spare},
		)
	}
	return adapted
}

// terminalWidth is the most characters in a line of a table.
const terminalWidth = 100

// fitted returns the columns that have a title, without the spare ones that do not fit a terminal.
func fitted[R any](columns []Column[R]) []Column[R] {
	columns = slices.DeleteFunc(slices.Clone(columns), func(c Column[R]) bool { return c.Title == "" })
	for {
		width, sparest := 0, 0
		for i, c := range columns {
			width += 1 + max(c.Width, len(c.Title))
			if c.spare > columns[sparest].spare {
				sparest = i
			}
		}
		if width <= terminalWidth || columns[sparest].spare == 0 {
			return columns
		}
		columns = slices.Delete(columns, sparest, sparest+1)
	}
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
	if format == FormatTable {
		t.Columns = fitted(t.Columns)
	}
	for _, column := range t.Columns {
		heading := column.Name
		if format.ForPeople() {
			heading = column.Title
		}
		if heading != "" {
			w.columns = append(w.columns, column)
			headings = append(headings, heading)
			widths = append(widths, column.Width)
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
	return Column[R]{name, title, width, func(row R) Cell { return Number(value(row), verb) }, 0}
}

// Counts returns a column of Count cells.
func Counts[R any, T int | uint64](name, title string, width int, value func(R) T) Column[R] {
	return Column[R]{name, title, width, func(row R) Cell { return Count(value(row)) }, 0}
}

// Texts returns a column of Text cells.
func Texts[R any](name, title string, width int, value func(R) string) Column[R] {
	return Column[R]{name, title, width, func(row R) Cell { return Text(value(row)) }, 0}
}
