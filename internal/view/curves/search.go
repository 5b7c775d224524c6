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
	result := func(e search.Entry) frames.Result { return e.Result }
	name := func(e search.Entry) string { return e.Name }
	return table.Table[search.Entry]{
		Settings: append(describe(cases, nil), settings...),
		Columns: slices.Concat(
			table.Adapt(resultColumns(cases), result),
			[]table.Column[search.Entry]{table.Texts("design", "", 0, name)},
			table.Adapt(laterColumns(cases), result),
			[]table.Column[search.Entry]{table.Texts("", "design", 30, name)}),
	}
}
