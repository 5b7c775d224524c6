package search

import (
	"slices"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Table returns the table of a search's entries.
func Table(c frames.Case, settings ...table.Setting) table.Table[Entry] {
	described := slices.DeleteFunc(frames.Describe([]frames.Case{c}), func(s table.Setting) bool { return s.Name == "design" })
	shape := table.Table[Entry]{Settings: append(described, settings...)}
	for _, column := range frames.Columns([]frames.Case{c}) {
		shape.Columns = append(shape.Columns, table.Column[Entry]{Name: column.Name, Title: column.Title, Width: column.Width,
			Cell: func(e Entry) table.Cell { return column.Cell(e.Result) }})
	}
	shape.Columns = append(shape.Columns, table.Texts("design", "design", 0, func(e Entry) string { return e.Name }))
	return shape
}
