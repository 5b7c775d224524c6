package textfile

import (
	"encoding/csv"
	"fmt"
	"strings"
)

// Record is a line of a table with a header.
type Record struct {
	Line  int
	Cells []string
}

// Records reads a table whose header is a line that isHeader accepts, with
// whichever separator makes it so. It returns nothing if there is no such line. It
// passes over titles, comments and blank rows.
func Records(text string, isHeader func(cells []string) bool) (records []Record, err error) {
	var separator rune
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n") {
		if len(records) <= 1 { // a title can read like a header, so take the last before the rows
			if cells, found := splitHeader(line, isHeader); found != 0 {
				records, separator = []Record{{i + 1, cells}}, found
				continue
			}
		}
		if records == nil || strings.HasPrefix(line, "#") && !isSpreadsheetError(line[1:]) || strings.HasPrefix(line, "%") || strings.Trim(line, " \t;,|\"\x1a") == "" {
			continue
		}
		cells, err := split(line, separator)
		if err != nil {
			return nil, fmt.Errorf("line %d: its quotes do not match", i+1)
		}
		if width := len(records[0].Cells); len(cells) > width && strings.Join(cells[width:], "") != "" {
			return nil, fmt.Errorf("line %d has %d fields, but the header has %d; check the separator and the decimal mark", i+1, len(cells), width)
		}
		records = append(records, Record{i + 1, cells})
	}
	return records, nil
}

// splitHeader returns the separator that makes a line a header, or 0.
func splitHeader(line string, isHeader func([]string) bool) ([]string, rune) {
	for _, separator := range "\t;,| " {
		if cells, err := split(strings.TrimLeft(line, "#%"), separator); err == nil && isHeader(cells) {
			return cells, separator
		}
	}
	return nil, 0
}

func split(line string, separator rune) ([]string, error) {
	if separator == ' ' {
		return strings.Fields(line), nil
	}
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
	cells, err := reader.Read()
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells, err
}
