package ldpc

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sparcsim/sparc/internal/base/textfile"
)

// lines reads the lines of whole numbers of a text. It passes over blank lines and comments,
// and over titles before the first numbers.
type lines struct {
	scanner *bufio.Scanner
	number  int // of the line that was last returned
	scanned int
	size    int
	ahead   []int
	err     error
}

func newLines(r io.Reader) *lines {
	l := &lines{scanner: bufio.NewScanner(textfile.UTF8(r))}
	l.scanner.Buffer(nil, 1<<26)
	l.scanner.Split(textfile.ScanLines)
	l.advance()
	return l
}

func (l *lines) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", l.number, fmt.Sprintf(format, args...))
}

// maxTitleLines limits the lines of words before the numbers.
const maxTitleLines = 20

func (l *lines) advance() {
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;[]\"\x1a", r) }
	for l.ahead = nil; l.ahead == nil && l.err == nil && l.scanner.Scan(); {
		l.scanned++
		text := l.scanner.Text()
		l.size += len(text) + 1
		if l.size > maxFileSize {
			l.err = fmt.Errorf("it is past the limit of %d MiB", maxFileSize>>20)
		}
		if comment := strings.IndexAny(text, "#%"); comment >= 0 {
			text = text[:comment]
		}
		for field := range strings.FieldsFuncSeq(text, isSeparator) {
			value, isWhole := whole(field)
			if !isWhole {
				l.ahead = nil
				if l.number > 0 || l.scanned > maxTitleLines || !strings.ContainsFunc(text, unicode.IsLetter) {
					l.err = fmt.Errorf("line %d: %.40q is not a whole number", l.scanned, field)
				}
				break
			}
			l.ahead = append(l.ahead, value)
		}
	}
	l.err = cmp.Or(l.err, l.scanner.Err())
}

// whole also reads 1.000e+00, as NumPy and Octave save it.
func whole(field string) (int, bool) {
	if field == "-" || field == "−" || field == "–" { // as standards print a block of zeros
		return -1, true
	}
	if n, err := strconv.ParseInt(field, 10, 32); err == nil {
		return int(n), true
	}
	value, err := strconv.ParseFloat(strings.NewReplacer("−", "-", "–", "-").Replace(field), 64)
	return int(min(max(value, -math.MaxInt32), math.MaxInt32)), err == nil && value == math.Trunc(value)
}

func (l *lines) atEnd() bool { return l.ahead == nil && l.err == nil }

func (l *lines) nextHasNegative() bool { return len(l.ahead) > 0 && slices.Min(l.ahead) < 0 }

func (l *lines) next(what string) ([]int, error) {
	if l.atEnd() {
		return nil, fmt.Errorf("it is cut short: it ends at line %d, before %s", l.scanned, what)
	}
	numbers, err := l.ahead, l.err
	l.number = l.scanned
	if err == nil {
		l.advance()
	}
	return numbers, err
}

// exactly reads n numbers, which may be wrapped over several lines.
func (l *lines) exactly(n int, what string) ([]int, error) {
	numbers, err := l.next(what)
	start, first := l.number, len(numbers)
	for err == nil && len(numbers) < n {
		var more []int
		more, err = l.next("the end of " + what)
		numbers = append(numbers, more...)
	}
	if err == nil && len(numbers) > n {
		err = fmt.Errorf("line %d: it has %d numbers for %s, but the header announces %d", start, first, what, n)
	}
	if err != nil {
		return nil, err
	}
	return numbers, nil
}

func (l *lines) end() error {
	if l.atEnd() {
		return nil
	}
	_, err := l.next("")
	return cmp.Or(err, l.errorf("more follows the matrix that the header announces"))
}
