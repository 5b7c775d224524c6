package curvefile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// figureColumns are those of the tables that reproduce writes, with a row for each point of each panel.
var figureColumns = []string{"panel", "series", "x_name", "x", "y_name", "y", "y_low", "y_high"}

func isFigure(header []string) bool {
	return len(header) <= maxColumns &&
		!slices.ContainsFunc(figureColumns, func(name string) bool { return find(header, name) < 0 })
}

func find(header []string, name string) int {
	name = squeeze(name)
	return slices.IndexFunc(header, func(heading string) bool { return squeeze(heading) == name })
}

// figureVariable reads the label of an axis.
func figureVariable(label string) string {
	switch {
	case strings.HasPrefix(squeeze(label), "raterbits"):
		return Rate
	case squeeze(label) == "sectionsizeb":
		return SectionSize
	}
	return columnOf(label).role
}

// addFigure makes a part for each series of error rates. Its measures share the rows.
func (f *File) addFigure(s sheet) error {
	first, left, places := len(f.Parts), 0, map[string]int{}
	for _, name := range figureColumns {
		places[name] = find(s.header.cells, name)
	}
	for _, r := range s.rows {
		cell := func(name string) string {
			if i := places[name]; i < len(r.cells) {
				return r.cells[i]
			}
			return ""
		}
		x, y := column{role: figureVariable(cell("x_name"))}, columnOf(cell("y_name"))
		if !x.isVariable() || !y.isRate() || noValue.MatchString(cell("y")) {
			left++
			continue
		}
		columns := []column{x, {role: y.role}, {role: y.role + " low"}, {role: y.role + " high"}}
		names := []string{"x", "y", "y_low", "y_high"}
		row, err := parseRow(
			sheet{header: record{cells: names}},
			columns,
			record{r.line, []string{cell("x"), cell("y"), cell("y_low"), cell("y_high")}},
			"",
		)
		if err != nil {
			return fmt.Errorf("line %d, %w", r.line, err)
		}
		name := strings.Trim(cell("panel")+", "+cell("series"), ", ")
		i := slices.IndexFunc(f.Parts[first:], func(p Part) bool { return p.Name == name })
		if i < 0 {
			i, f.Parts = len(f.Parts)-first, append(f.Parts, Part{Name: name})
		}
		f.Parts[first+i].join(row, x.role, y.role)
	}
	if len(f.Parts) == first {
		return errors.New("its figure holds no error rates; reproduce draws it, in the format that --picture names")
	}
	if left > 0 {
		f.Notes = append(
			f.Notes,
			fmt.Sprintf("%d rows are thresholds or other values that are no error rates, and are left out", left),
		)
	}
	return nil
}

// join adds a row's measure to an earlier row at its x that lacks it, or else adds the row.
func (p *Part) join(row Row, x, measure string) {
	for _, earlier := range p.Rows {
		if _, has := earlier.Values[measure]; !has && earlier.Values[x] == row.Values[x] {
			maps.Copy(earlier.Values, row.Values)
			return
		}
	}
	p.Rows = append(p.Rows, row)
}
