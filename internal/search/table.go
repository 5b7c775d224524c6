package search

import (
	"slices"

	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/report"
)

// Table returns the table of a search's entries.
func Table(c link.Case, settings ...report.Setting) report.Table[Entry] {
	described := slices.DeleteFunc(link.Describe([]link.Case{c}), func(s report.Setting) bool { return s.Name == "design" })
	table := report.Table[Entry]{Settings: append(described, settings...)}
	for _, column := range link.Columns([]link.Case{c}) {
		table.Columns = append(table.Columns, report.Column[Entry]{Name: column.Name, Title: column.Title, Width: column.Width,
			Cell: func(e Entry) report.Cell { return column.Cell(e.Result) }})
	}
	table.Columns = append(table.Columns, report.Texts("design", "design", 0, func(e Entry) string { return e.Name }))
	return table
}
