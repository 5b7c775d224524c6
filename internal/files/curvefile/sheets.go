package curvefile

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/base/textfile"
)

var (
	errNoHeader = errors.New(
		"it is no result file or AFF3CT trace, and no line is a header such as ebn0_db,fer,ber (or snr_db, snr or " +
			"rate, and ser)",
	)
	errTooLong = fmt.Errorf("it is past the limit of %d rows", maxRows)

	mayBeHeader = regexp.MustCompile(`(?i)[bfslwcp]er|error|y.?name`)
	// oneNoise is the line of our own table that states a single snr.
	oneNoise = regexp.MustCompile(`^(?:# noise +|- \*\*noise\*\*: )snr (\S+) = `)
	// joined is the parts of a heading that blanks do not divide.
	joined = regexp.MustCompile(
		`(?i)95% interval|theory SER|gap dB|(bit|frame|block|symbol|packet|word) error rate|` +
			`\S+ (\([^()]*\)|\[[^][]*\]|in dB)`,
	)
	bareDB = regexp.MustCompile(`(?i)\S+ dB\b`)
	// progress is the status of a row that Sionna prints while it is still counting, and then prints again.
	progress = regexp.MustCompile(`^\s*iter: *\d+/\d+\s*$`)
	wide     = regexp.MustCompile(`\s{2,}`)
	markup   = regexp.MustCompile(`\\([[:punct:]])`)
)

// cut splits a line at a separator. Bars may be doubled, and may frame the line.
func cut(line string, separator rune) ([]string, error) {
	if separator != '|' {
		return textfile.Split(line, separator)
	}
	line = strings.ReplaceAll(strings.ReplaceAll(line, `\|`, "¦"), "||", "|")
	return textfile.Split(
		markup.ReplaceAllString(strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(line), "|"), "|"), "$1"),
		'|',
	)
}

// headings returns the ways to read a line as a header, and their separator.
func headings(line string) (ways [][]string, separator rune) {
	line = strings.TrimLeft(line, "#%")
	if len(line) > 1<<14 || !mayBeHeader.MatchString(line) {
		return nil, 0
	}
	for _, separator := range "\t;,|" {
		if cells, err := cut(line, separator); err == nil && len(cells) > 1 && isHeader(cells) {
			return [][]string{cells}, separator
		}
	}
	glue := func(text string) string { return strings.ReplaceAll(text, " ", "\x00") }
	glued := joined.ReplaceAllStringFunc(line, glue)
	splits := [][]string{
		strings.Fields(glued),
		wide.Split(strings.TrimSpace(line), -1),
		strings.Fields(bareDB.ReplaceAllStringFunc(glued, glue)),
	}
	for _, cells := range splits {
		for i, cell := range cells {
			cells[i] = strings.ReplaceAll(cell, "\x00", " ")
		}
		if isHeader(cells) {
			ways = append(ways, cells)
		}
	}
	return ways, ' '
}

// sheetReader cuts a text into sheets, a line at a time.
type sheetReader struct {
	sheets    []sheet
	next      sheet // what the lines since the last row say of the next sheet
	ways      [][]string
	separator rune
	isTrace   bool // the last header is a legend, among other lines
	rows      int
}

func textSheets(text string) ([]sheet, error) {
	var r sheetReader
	lines := bufio.NewScanner(strings.NewReader(text))
	lines.Buffer(nil, len(text)+1)
	lines.Split(textfile.ScanLines)
	for n := 1; lines.Scan(); n++ {
		if n > 20*maxRows {
			return nil, errTooLong
		}
		if err := r.take(n, lines.Text()); err != nil {
			return nil, err
		}
	}
	if r.sheets == nil {
		return nil, errNoHeader
	}
	return r.sheets, nil
}

func (r *sheetReader) take(n int, line string) error {
	if title, found := strings.CutPrefix(line, "title="); found {
		r.next.title = strings.TrimSpace(title)
		return nil
	}
	if noise := oneNoise.FindStringSubmatch(line); noise != nil {
		snr, _ := textfile.Real(noise[1]) // we wrote it
		r.next.constants = map[string]float64{SNR: snr}
	}
	isComment := strings.HasPrefix(line, "#") || strings.HasPrefix(line, "%")
	if r.isRow(line, isComment) && !r.isTrace { // asked first, since the search for a header is slow
		return r.addRow(n, line)
	}
	if ways, separator := headings(line); ways != nil && !r.isRow(line, isComment) {
		if last := len(r.sheets) - 1; last >= 0 && len(r.sheets[last].rows) == 0 { // a title can read like a header
			if r.next.constants == nil {
				r.next.constants = r.sheets[last].constants
			}
			r.next.title, r.sheets = cmp.Or(r.next.title, r.sheets[last].title), r.sheets[:last]
		}
		r.next.header = record{n, ways[0]}
		r.sheets = append(r.sheets, r.next)
		r.next = sheet{}
		r.ways = ways
		r.separator = separator
		r.isTrace = isComment && separator == '|'
		return nil
	}
	if isComment && slices.Contains(strings.Fields(line), "FRA") && strings.Contains(line, "|") {
		return fmt.Errorf("line %d: the trace has no Eb/N0 column, so it cannot stand beside an AWGN curve", n)
	}
	if r.separator == '|' && !strings.Contains(line, "|") && !isNumber(strings.Fields(line + " x")[0]) { // a remark
		return nil
	}
	if r.sheets == nil || strings.Trim(line, " \t;,|\"\x1a-=:+") == "" || strings.HasPrefix(line, "- **") ||
		isComment && !r.isRow(line, true) ||
		r.isTrace && (!strings.Contains(line, "|") || strings.Contains(line, "=")) {
		return nil
	}
	return r.addRow(n, line)
}

// isRow reports a line with the header's fields, and a number for its variable or its rate. Behind
// a comment mark, only a label such as #1, or a spreadsheet's error, makes one.
func (r *sheetReader) isRow(line string, isComment bool) bool {
	if r.sheets == nil {
		return false
	}
	header := r.sheets[len(r.sheets)-1].header.cells
	cells, err := cut(line, r.separator)
	if err != nil || len(cells) != len(header) {
		return false
	}
	first := columnOf(header[0])
	if isComment && (first.isVariable() || first.isRate()) && !textfile.IsSpreadsheetError(line[1:]) {
		return false
	}
	for i, cell := range cells {
		if c := columnOf(header[i]); isNumber(cell) && (c.isVariable() || c.isRate()) {
			return true
		}
	}
	return isFigure(header) && slices.ContainsFunc(cells, isNumber)
}

func isNumber(cell string) bool {
	_, err := textfile.Real(cell)
	return err == nil
}

func (r *sheetReader) addRow(n int, line string) error {
	s := &r.sheets[len(r.sheets)-1]
	cells, err := cut(line, r.separator)
	if err != nil {
		return fmt.Errorf("line %d: its quotes do not match", n)
	}
	if r.separator == '|' && progress.MatchString(cells[len(cells)-1]) {
		return nil
	}
	way := slices.IndexFunc(r.ways, func(way []string) bool { return len(way) == len(cells) })
	if way >= 0 && len(s.rows) == 0 {
		s.header.cells = r.ways[way]
	}
	width := len(s.header.cells)
	switch last := columnOf(s.header.cells[width-1]); {
	case r.separator == ' ' && len(cells) > width && last.role == label:
		cells = append(cells[:width-1], strings.Join(cells[width-1:], " "))
	case r.separator == ' ' && len(cells) == width+1 && cells[0] == fmt.Sprint(len(s.rows)): // as pandas prints
		cells = cells[1:]
	case len(cells) > width && strings.Join(cells[width:], "") != "", r.separator == ' ' && len(cells) < width:
		return fmt.Errorf("line %d has %d fields, but the header has %d; check the separator and the decimal mark",
			n, len(cells), width)
	}
	r.rows++
	if r.rows > maxRows {
		return errTooLong
	}
	s.rows = append(s.rows, record{n, cells})
	return nil
}

// jsonSheets reads what --format json writes. A row's line is its number.
func jsonSheets(text string) ([]sheet, error) {
	var document struct {
		jsonfile.Header
		Rows []map[string]json.RawMessage
	}
	switch err := json.Unmarshal([]byte(text), &document); {
	case err != nil:
		return nil, fmt.Errorf("it is damaged: %v", err)
	case document.Version != 1:
		return nil, fmt.Errorf("it has version %d, and this program reads version 1", document.Version)
	case len(document.Rows) > maxRows:
		return nil, errTooLong
	case len(document.Rows) == 0:
		return nil, nil
	}
	s := sheet{header: record{cells: slices.Sorted(maps.Keys(document.Rows[0]))}}
	if !isHeader(s.header.cells) {
		return nil, errors.New("its table holds no error rates; draw it with --plot of the command that made it")
	}
	for i, row := range document.Rows {
		r := record{line: i + 1}
		for _, name := range s.header.cells {
			cell := string(row[name])
			if cell == "null" {
				cell = ""
			}
			_ = json.Unmarshal(row[name], &cell) // a number stays as it is
			r.cells = append(r.cells, cell)
		}
		s.rows = append(s.rows, r)
	}
	return []sheet{s}, nil
}
