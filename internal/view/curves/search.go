package curves

import (
	"slices"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/search"
	"github.com/sparcsim/sparc/internal/view/table"
)

// SearchTable returns the table of a search's entries.
func SearchTable(c frames.Case, settings ...table.Setting) table.Table[search.Entry] {
	described := slices.DeleteFunc(Describe([]frames.Case{c}), func(s table.Setting) bool { return s.Name == "design" })
	shape := table.Table[search.Entry]{Settings: append(described, settings...)}
	for _, column := range resultColumns([]frames.Case{c}) {
		shape.Columns = append(shape.Columns, table.Column[search.Entry]{Name: column.Name, Title: column.Title, Width: column.Width,
			Cell: func(e search.Entry) table.Cell { return column.Cell(e.Result) }})
	}
	shape.Columns = append(shape.Columns, table.Texts("design", "design", 0, func(e search.Entry) string { return e.Name }))
	return shape
}
