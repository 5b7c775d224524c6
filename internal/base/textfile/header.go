package textfile

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// layout is what the first lines say of a text's columns.
type layout struct {
	firstLine int      // the first that is no title or header
	header    []string // without an index, or nil
	index     bool     // the first column numbers the rows
	counts    bool     // it runs 0, 1, 2 or 1, 2, 3, but nothing calls it an index
	// passed lists other columns, from 1, that hold no signal: text, or an index that the header names.
	passed []int
	width  int // of the first row, with all columns
	doubt  string
}

var (
	indexName = regexp.MustCompile(
		`(?i)^(|unnamed: 0|index|idx|id|row|no\.?|nr\.?|#|n|k|sample|samples|sample[ _]?(index|no\.?|number))$`,
	)
	wholeFloat = regexp.MustCompile(`^-?\d+\.0$`)
)

func counting(texts []string, from int) bool {
	for i, text := range texts {
		if value, err := strconv.ParseFloat(text, 64); err != nil || value != float64(from+i) {
			return false
		}
	}
	return true
}

// leadingRows returns the fields of up to 1000 lines, from the last title on.
func leadingRows(head []byte, splits bool, firstLine int) (title []string, rows [][]word) {
	eachWord(head, splits, firstLine, func(w word) {
		if w.column == 1 && len(rows) <= 1000 {
			rows = append(rows, nil)
		}
		if len(rows) <= 1000 {
			rows[len(rows)-1] = append(rows[len(rows)-1], w)
		}
	})
	rows = rows[:min(len(rows), 1000)]
	lines := bufio.NewScanner(bytes.NewReader(head))
	lines.Split(ScanLines)
	for n := 1; n < firstLine && lines.Scan(); n++ {
		line := lines.Text()
		if strings.Trim(line, " \t,;") == "" {
			continue
		}
		title = strings.Fields(strings.TrimLeft(line, "#%"))
		if at := strings.IndexAny(line, ",;\t"); at >= 0 {
			title, _ = Split(strings.TrimLeft(line, "#%"), rune(line[at]))
		}
		for len(title) > 0 && title[len(title)-1] == "" {
			title = title[:len(title)-1]
		}
	}
	return title, rows
}

func texts(words []word) (all []string) {
	for _, w := range words {
		all = append(all, w.text)
	}
	return all
}

// findLayout knows the headers and the index that pandas and R write.
func findLayout(head []byte, splits bool, firstLine int) (l layout, err error) {
	l.firstLine = firstLine
	title, rows := leadingRows(head, splits, firstLine)
	if len(rows) == 0 {
		return l, nil
	}
	// pandas names columns 0, 1, 2 if they have no names, and writes every float with a point.
	first := texts(rows[0])
	isNumbered := (counting(first, 0) || counting(first, 1)) && !strings.ContainsAny(strings.Join(first, ""), ".eE")
	if title == nil && len(rows) > 1 && isNumbered {
		rest := texts(slices.Concat(rows[1:]...))
		allFloats := !slices.ContainsFunc(rest, func(text string) bool { return !strings.ContainsAny(text, ".eEj") })
		pointed := allFloats && slices.ContainsFunc(rest, wholeFloat.MatchString)
		ambiguous := fmt.Errorf(
			"line %d could be a header of column numbers, as pandas writes it; "+
				"remove it, or write its values with a point",
			firstLine,
		)
		switch {
		case counting(first, 1): // data, unless the other rows would have written 1.0, 2.0, 3.0
			if pointed && len(first) > 2 {
				return l, ambiguous
			}
		case len(rows[1]) == len(first)+1 && (rows[0][0].lead > 0 || rows[1][0].text == "0"):
			title = append([]string{""}, first...)
		case pointed || allFloats && len(first) > 2:
			title = first
		case len(first) > 2:
			return l, ambiguous
		case allFloats && len(rest) >= 8:
			l.doubt = fmt.Sprintf(
				"line %d is read as data; remove it if it is the header that pandas writes for unnamed columns",
				firstLine,
			)
		}
		if title != nil {
			rows = rows[1:]
			l.firstLine = rows[0][0].line
		}
	}
	var firsts []string
	for _, row := range rows {
		firsts = append(firsts, row[0].text)
	}
	width, counts := len(rows[0]), counting(firsts, 0) || counting(firsts, 1)
	title = title[min(rows[0][0].lead, len(title)):]
	switch {
	case len(title) == width && width > 1 && (title[0] == "" || counts && indexName.MatchString(title[0])):
		l.header, l.index = title[1:], true
	case len(title) == width:
		l.header = title
	case len(title) == width-1 && width > 1 && counts && len(rows) > 2:
		l.header, l.index = title, true
	}
	l.counts = !l.index && width > 1 && counts && len(rows) > 3
	l.width = width
	return l, l.findPassed(rows)
}

// findPassed drops such columns from the header too.
func (l *layout) findPassed(rows [][]word) error {
	if l.width < 2 || len(rows) < 2 ||
		slices.ContainsFunc(rows[:len(rows)-1], func(row []word) bool { return len(row) != l.width }) {
		return nil
	}
	offset, most := l.width-len(l.header), l.width-1
	if l.index {
		most--
	}
	for column := l.width - 1; column > 0 || column == 0 && !l.index; column-- {
		var cells []string
		for _, row := range rows {
			cells = append(cells, texts(row[min(column, len(row)):min(column+1, len(row))])...)
		}
		counts := column > 0 && len(cells) > 3 && (counting(cells, 0) || counting(cells, 1))
		isIndex := counts && l.header != nil && indexName.MatchString(l.header[column-offset])
		switch {
		case (isIndex || !slices.ContainsFunc(cells, mayBeNumber)) && len(l.passed) < most:
			l.passed = append(l.passed, column+1)
			if l.header != nil {
				l.header = slices.Delete(l.header, column-offset, column-offset+1)
			}
			if !isIndex {
				l.doubt = fmt.Sprintf("column %d holds text, such as %.20q, and is left out", column+1, cells[0])
			}
		case counts && l.header == nil && column == l.width-1 && l.width <= 3:
			return errors.New(
				"its last column counts the rows like an index; save it without one, or with a header such as x,index",
			)
		}
	}
	if l.header == nil && len(l.passed) > 0 && len(l.passed) < most {
		return errors.New("it has text and several columns of numbers, and no header that fits them; " +
			"save the signal alone, or with a header and no spaces in the text")
	}
	return nil
}

var startsAsNumber = regexp.MustCompile(
	`(?i)^["'(\[]*[-+−]?(\.?\d[^-:/]*$|\.?\d[\d.,]*(e[-+]?\d+)?([-+].*[ij]\)?)?$|nan|inf|n/?a$)`,
)

func mayBeNumber(text string) bool { return startsAsNumber.MatchString(text) }

// Split cuts a line at a separator, or at any blanks for a space.
func Split(line string, separator rune) ([]string, error) {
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
