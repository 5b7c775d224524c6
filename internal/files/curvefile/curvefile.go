// Package curvefile reads tables of error rates: our own output in any format, AFF3CT traces,
// and tables as people keep them.
package curvefile

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/textfile"
	"github.com/sparcsim/sparc/ldpc"
)

// Limits on a file.
const (
	maxRows    = 10_000
	maxColumns = 200
)

// Row is one point. Values has its numbers by their usual names: those of our variables, FER,
// SER and BER with " low" and " high", frames and errors.
type Row struct {
	Line   int
	Values map[string]float64
	// Labels are the cells that surely tell curves apart, and Others those that might.
	Labels, Others []Cell
}

// Cell is a column's heading and its text in a row.
type Cell struct{ Heading, Text string }

// Part is the rows of one table of a file, or of one of its columns of rates.
type Part struct {
	// Title stands for the file's name, and Name follows it.
	Title, Name string
	Rows        []Row
}

// File is what a file holds, with a note on each thing that was left out.
type File struct {
	Parts []Part
	Notes []string
}

// record is the cells of a line.
type record struct {
	line  int
	cells []string
}

// sheet is a header and its rows.
type sheet struct {
	title  string
	header record
	rows   []record
	// constants hold for every row.
	constants map[string]float64
}

// Parse reads a text in UTF-8.
func Parse(text string) (file File, err error) {
	var sheets []sheet
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		sheets, err = jsonSheets(text)
	} else {
		sheets, err = textSheets(text)
	}
	sheets = slices.DeleteFunc(sheets, func(s sheet) bool { return len(s.rows) == 0 })
	if err == nil && len(sheets) == 0 {
		err = errors.New("it has a header but no rows")
	}
	for i := 0; i < len(sheets) && err == nil; i++ {
		err = file.add(sheets[i])
	}
	return file, err
}

var (
	noValue  = regexp.MustCompile(`(?i)^(|-+|–|nan|-nan|na|null|none)$`)
	totalRow = regexp.MustCompile(`(?i)^(grand )?(total|sum|mean|average|avg|all|overall)s?:?$`)
)

// add makes a part for each curve that has columns of its own.
func (f *File) add(s sheet) error {
	if isFigure(s.header.cells) {
		return f.addFigure(s)
	}
	columns, names := make([]column, len(s.header.cells)), []string(nil)
	s.rows = slices.DeleteFunc(s.rows, func(r record) bool {
		isTotal := slices.ContainsFunc(r.cells[:min(len(r.cells), 2)], totalRow.MatchString) &&
			r.line == s.rows[len(s.rows)-1].line
		if isTotal {
			f.Notes = append(f.Notes, fmt.Sprintf("line %d is a total, and is left out", r.line))
		}
		return isTotal
	})
	for i, heading := range s.header.cells {
		columns[i] = columnOf(heading)
		if columns[i].role == "" && s.isLabel(i) {
			columns[i].role = label
		}
		if columns[i].role == SNR && squeeze(heading) == "snr" && s.hasNonPositive(i) {
			columns[i].role = DB
			f.Notes = append(
				f.Notes,
				fmt.Sprintf("the column %.40q has values that no linear snr can, so it is in dB", heading),
			)
		}
		if c := columns[i]; c.isRate() && !slices.Contains(names, c.curve) {
			names = append(names, c.curve)
		}
	}
	for _, name := range names {
		part := Part{Title: s.title, Name: name}
		for _, r := range s.rows {
			row, err := parseRow(s, columns, r, name)
			if err != nil {
				return fmt.Errorf("line %d, %w", r.line, err)
			}
			part.Rows = append(part.Rows, row)
		}
		f.Parts = append(f.Parts, part)
	}
	return nil
}

// hasNonPositive reports a column with a number that is 0 or less.
func (s sheet) hasNonPositive(i int) bool {
	return slices.ContainsFunc(s.rows, func(r record) bool {
		if i >= len(r.cells) {
			return false
		}
		value, err := textfile.Real(strings.TrimSpace(strings.TrimSuffix(r.cells[i], "dB")))
		return err == nil && value <= 0
	})
}

// isLabel reports a column of words that rows share.
func (s sheet) isLabel(i int) bool {
	seen := map[string]bool{}
	for _, r := range s.rows {
		if i >= len(r.cells) || r.cells[i] == "" {
			return false
		}
		if _, err := textfile.Real(r.cells[i]); err == nil {
			return false
		}
		seen[r.cells[i]] = true
	}
	return 3*len(seen) <= 2*len(s.rows)
}

func parseRow(s sheet, columns []column, r record, curve string) (Row, error) {
	row := Row{Line: r.line, Values: map[string]float64{}}
	for i, text := range r.cells[:min(len(r.cells), len(columns))] {
		c, cell := columns[i], Cell{s.header.cells[i], text}
		var err error
		switch {
		case c.role == ignored || c.curve != "" && c.curve != curve || c.isRate() && c.curve != curve:
		case strings.ContainsRune(text+c.curve, utf8.RuneError) && (c.role == label || c.curve != ""):
			err = errors.New("its text is in a legacy encoding; save the file as UTF-8")
		case c.role == label:
			row.Labels = append(row.Labels, cell)
		case c.role == "":
			row.Others = append(row.Others, cell)
		case !noValue.MatchString(text):
			err = c.parse(text, row.Values)
		}
		if err != nil {
			return row, fmt.Errorf("column %.40q: %w", cell.Heading, err)
		}
	}
	maps.Copy(row.Values, s.constants)
	deriveNoise(row.Values)
	return row, nil
}

// deriveNoise adds the units of noise that follow from those given. A lone column
// "snr" is left as it is, since other tools often mean dB by it.
func deriveNoise(values map[string]float64) {
	rate, hasRate := values[Rate]
	dB, hasDB := values[DB]
	ebN0, hasEbN0 := values[EbN0]
	switch {
	case hasDB && !hasEbN0 && hasRate:
		values[EbN0] = channel.FromDB(dB).EbN0dB(rate)
	case hasEbN0 && !hasDB && hasRate:
		values[DB] = channel.FromEbN0dB(ebN0, rate).DB()
	}
}

// HasDrawnOuter reports a row whose column outer holds an ensemble. Such a code's sections follow
// from its length and rate.
func (r Row) HasDrawnOuter() bool {
	return slices.ContainsFunc(slices.Concat(r.Labels, r.Others), func(c Cell) bool {
		_, err := ldpc.ParseEnsemble(c.Text)
		return c.Heading == "outer" && err == nil
	})
}
