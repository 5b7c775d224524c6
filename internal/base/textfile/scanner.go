package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
)

const (
	// window is how much of a text decides its dialect.
	window = 1 << 20
	// maxTitleLines limits the lines of words before the numbers.
	maxTitleLines = 20
)

// Number is a value with its place. Column counts the numbers of a line.
type Number struct {
	Value        complex128
	IsComplex    bool
	Line, Column int
}

// Errorf returns an error that names the number's place.
func (n Number) Errorf(format string, args ...any) error {
	return fmt.Errorf("line %d, field %d: %s", n.Line, n.Column, fmt.Sprintf(format, args...))
}

// Scanner reads the numbers of a text one by one, in constant memory.
type Scanner struct {
	lexer *lexer
	layout
	only int // the one column to read, or 0
	lead int // the separators before the first number
	last word
	// HasComplex says that a complex number was seen near the start, and Columns how
	// many numbers the first line has there.
	HasComplex bool
	Columns    int

	divider      rune
	point, comma word // the first number with each decimal mark
	// What has been ruled out as the meaning of a comma inside a number.
	notTable, notThousands bool
}

// NewScanner looks at the start of a text to find its dialect. Lines such as "1,5"
// are two columns if table is set. Otherwise they are one number, which the rest of
// the text must then bear out. A name picks a column, or one of Octave's variables.
func NewScanner(r io.Reader, table bool, name string) (*Scanner, error) {
	in := bufio.NewReaderSize(UTF8(r), window)
	head, _ := in.Peek(window) // a later read gives the error again
	rewritten, err := plain(in, head, name, table)
	if err != nil {
		return nil, err
	}
	if rewritten != nil {
		in, name, table = bufio.NewReaderSize(rewritten, window), "", true
		head, _ = in.Peek(window)
	}
	firstLine := firstDataLine(head)
	splits := commasSplit(head, firstLine, table || name != "" || bytes.HasPrefix(head, []byte(",")))
	s := &Scanner{lexer: newLexer(in, splits), lead: -1}
	s.layout, err = findLayout(head, splits, firstLine)
	if err != nil {
		return nil, err
	}
	if name != "" {
		s.only = 1 + slices.Index(s.header, name)
		if s.only == 0 {
			s.only = 1 + slices.IndexFunc(
				s.header,
				func(heading string) bool { return strings.EqualFold(heading, name) },
			)
		}
		if s.only == 0 {
			return nil, fmt.Errorf("it has no column %.40q; its header has %.200q", name, s.header)
		}
	}
	eachWord(head, splits, s.firstLine, func(w word) {
		if s.reads(w) {
			s.HasComplex = s.HasComplex || hasImaginaryUnit(w.text)
			if w.line == s.firstLine {
				s.Columns++
			}
		}
	})
	return s, nil
}

// Header returns the names of the columns that are read, or nil.
func (s *Scanner) Header() []string {
	if s.only > 0 {
		return nil
	}
	return s.header
}

// Counts reports a first column that counts the rows, though no header calls it an index.
func (s *Scanner) Counts() bool { return s.counts && s.only == 0 }

// Doubt says what the reader had to guess, if anything.
func (s *Scanner) Doubt() string { return s.doubt }

// place returns a word's column among those that hold numbers, or 0 for any other.
func (s *Scanner) place(w word) int {
	place := w.column
	if s.index {
		place--
	}
	for _, column := range s.passed {
		if column == w.column {
			return 0
		}
		if column < w.column {
			place--
		}
	}
	return place
}

func (s *Scanner) reads(w word) bool { return s.place(w) > 0 && (s.only == 0 || s.place(w) == s.only) }

// nextWord passes over titles, the index and the columns that are not wanted. It refuses a
// row that has lost a value.
func (s *Scanner) nextWord() (word, error) {
	for {
		w, err := s.lexer.next()
		if err == nil && w.line < s.firstLine {
			continue
		}
		skipsColumns := s.index || s.only > 0 || s.passed != nil
		if (err != nil || w.column == 1) && s.last.line > 0 && skipsColumns && s.last.column < s.width {
			return w, fmt.Errorf("line %d: a value is missing", s.last.line)
		}
		if err != nil {
			return w, err
		}
		s.last = w
		if s.lead < 0 {
			s.lead = w.lead
		}
		if w.text == `""` || w.column == 1 && w.lead > s.lead {
			return w, fmt.Errorf("line %d: a value is missing: the first field is empty", w.line)
		}
		if s.reads(w) || w.gap {
			return w, nil
		}
	}
}

// Next returns the next number, which is finite, or io.EOF.
func (s *Scanner) Next() (Number, error) {
	w, err := s.nextWord()
	if err == io.EOF && s.comma.line > 0 && !(s.notTable && s.notThousands) {
		return Number{}, fmt.Errorf(
			"line %d: the comma in %q could mark decimals, thousands or a second column; "+
				"save one column or row, with decimal points",
			s.comma.line,
			s.comma.text,
		)
	}
	if err != nil {
		return Number{}, err
	}
	n := Number{Line: w.line, Column: s.place(w) - max(s.only-1, 0), IsComplex: hasImaginaryUnit(w.text)}
	n.Value, err = parse(strings.ReplaceAll(w.text, ",", "."))
	switch size := math.Hypot(real(n.Value), imag(n.Value)); {
	case w.gap:
		return n, n.Errorf("the field before it is empty")
	case !n.IsComplex && strings.HasPrefix(w.text, "(") && strings.HasSuffix(w.text, ")"):
		return n, n.Errorf("%.40q could be negative, as in accounts; write it with or without a minus, and no brackets",
			w.text)
	case w.column > 1 && s.divider != 0 && (w.after == ' ') != (s.divider == ' '):
		return n, n.Errorf(
			"some numbers are divided by %q and some by %q; use one separator, and no spaces inside a number",
			s.divider,
			w.after,
		)
	case err != nil || math.IsNaN(size) || math.IsInf(size, 0):
		return n, n.Errorf("%.40q is not a finite number", w.text)
	}
	if w.column > 1 {
		s.divider = w.after
	}
	s.noteDecimalMark(w)
	if s.point.line > 0 && s.comma.line > 0 {
		return n, fmt.Errorf("line %d has %q but line %d has %q; use one decimal mark, and no thousands separator",
			s.point.line, s.point.text, s.comma.line, s.comma.text)
	}
	return n, nil
}

var (
	// twoColumns is what a row of two whole numbers looks like, and thousands a large one.
	twoColumns = regexp.MustCompile(`^(0|-?[1-9]\d*),(0|[1-9]\d*)$`)
	thousands  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

func (s *Scanner) noteDecimalMark(w word) {
	if s.point.line == 0 && strings.Contains(w.text, ".") {
		s.point = w
	}
	hasComma := strings.Contains(w.text, ",")
	// A line without a comma, or with several fields, rules out a table split by commas.
	severalFields := w.column > 1 || s.width > 1
	s.notTable = s.notTable || !hasComma || severalFields || s.lexer.commaSplits || !twoColumns.MatchString(w.text)
	if hasComma {
		if s.comma.line == 0 {
			s.comma = w
		}
		s.notThousands = s.notThousands || !thousands.MatchString(w.text)
	}
}

// Table reads a whole text as rows of real numbers, up to a limit on their count.
func Table(r io.Reader, limit int) (rows [][]float64, err error) {
	s, err := NewScanner(r, true, "")
	if err != nil {
		return nil, err
	}
	line := 0
	for count := 1; ; count++ {
		n, err := s.Next()
		if (err == io.EOF || err == nil && n.Line != line) && len(rows) > 1 && len(rows[len(rows)-1]) != len(rows[0]) {
			return nil, fmt.Errorf("line %d has %d numbers, but the first row has %d",
				line, len(rows[len(rows)-1]), len(rows[0]))
		}
		switch {
		case err == io.EOF && s.Counts() && rows[0][0] == 0:
			return nil, errors.New(
				"its first column counts 0, 1, 2 like an index; " +
					"save it without one, or with a header that leaves it unnamed",
			)
		case err == io.EOF:
			return rows, nil
		case err != nil:
			return nil, err
		case n.IsComplex:
			return nil, n.Errorf("a real number is needed")
		case count > limit:
			return nil, n.Errorf("the table is past the limit of %d numbers", limit)
		case n.Line != line:
			rows, line = append(rows, nil), n.Line
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], real(n.Value))
	}
}
