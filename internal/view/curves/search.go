package curves

import (
	"slices"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/search"
	"github.com/sparcsim/sparc/internal/view/table"
)

// SearchTable returns the table of a search's entries.
func SearchTable(c frames.Case, settings ...table.Setting) table.Table[search.Entry] {
	cases := []frames.Case{c}
	described := slices.DeleteFunc(Describe(cases), func(s table.Setting) bool { return s.Name == "design" || s.Name == "tuned" })
	shape := table.Table[search.Entry]{Settings: append(described, settings...)}
	adopt := func(columns []table.Column[frames.Result]) {
		for _, column := range columns {
			shape.Columns = append(shape.Columns, table.Column[search.Entry]{Name: column.Name, Title: column.Title, Width: column.Width,
				Cell: func(e search.Entry) table.Cell { return column.Cell(e.Result) }})
		}
	}
	adopt(resultColumns(cases))
	shape.Columns = append(shape.Columns, table.Texts("design", "", 0, func(e search.Entry) string { return e.Name }))
	adopt(laterColumns(cases))
	shape.Columns = append(shape.Columns, table.Texts("", "design", 0, func(e search.Entry) string { return e.Name }))
	return shape
}
