package textfile

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxWord limits a word, so that no input makes the memory grow.
const maxWord = 4096

// word is a field of a line. gap means that an empty field came before it.
type word struct {
	text         string
	line, column int // from 1; the column counts words
	gap          bool
	lead         int  // the separators before a line's first word
	after        rune // what divides it from the word before: a separator, a tab or a space
}

// lexer splits a text into words. It drops comments, quotes and square brackets.
type lexer struct {
	in           *bufio.Reader
	commaSplits  bool
	line, column int
	separators   int
	divider      rune
	quoted       bool
	afterReturn  bool
	text         []byte
}

func newLexer(in *bufio.Reader, commaSplits bool) *lexer {
	return &lexer{in: in, commaSplits: commaSplits, line: 1}
}

func isLineEnd(r rune) bool { return r == '\n' || r == '\r' }

func isBlank(r rune) bool {
	return unicode.IsSpace(r) || strings.ContainsRune("[]{}'\ufeff\u200b\x1a", r)
}

func (l *lexer) isSeparator(r rune) bool { return r == ';' || r == ',' && l.commaSplits && !l.quoted }

// next returns io.EOF after the last word.
func (l *lexer) next() (word, error) {
	for {
		r, _, err := l.in.ReadRune()
		if err != nil {
			return word{}, err
		}
		afterReturn := l.afterReturn
		l.afterReturn = r == '\r'
		switch {
		case isLineEnd(r):
			if r == '\r' || !afterReturn {
				l.line++
			}
			l.column, l.separators, l.quoted = 0, 0, false
		case r == '"' && !l.quoted && l.atEmptyCell():
			l.column++
			return word{text: `""`, line: l.line, column: l.column}, nil
		case r == '"':
			l.quoted = !l.quoted
		case l.isSeparator(r):
			l.separators, l.divider = l.separators+1, r
		case r == '\t' && l.separators == 0:
			l.divider = r
		case isBlank(r) || r == ')':
		case r == '%' || r == '#' && !l.atSpreadsheetError():
			l.skipLine()
		default:
			return l.readWord(r)
		}
	}
}

// atEmptyCell passes over the second quote of a line that is only "", which pandas writes for NaN.
func (l *lexer) atEmptyCell() bool {
	ahead, _ := l.in.Peek(2)
	if l.column > 0 || l.separators > 0 || len(ahead) == 0 || ahead[0] != '"' ||
		len(ahead) == 2 && !isLineEnd(rune(ahead[1])) {
		return false
	}
	_, _ = l.in.Discard(1) // the byte is there
	return true
}

// atSpreadsheetError tells a cell such as #N/A from a comment, after its '#'.
func (l *lexer) atSpreadsheetError() bool {
	ahead, _ := l.in.Peek(6)
	return IsSpreadsheetError(string(ahead))
}

// IsSpreadsheetError reports whether a text that follows a '#' starts as one, such as N/A.
func IsSpreadsheetError(afterHash string) bool {
	for _, name := range []string{"N/A", "NV", "DIV/0!", "VALUE!", "WERT!", "NUM!", "REF!", "NAME?", "NULL!"} {
		if strings.HasPrefix(afterHash, name) {
			return true
		}
	}
	return false
}

func (l *lexer) skipLine() {
	for {
		if ahead, _ := l.in.Peek(1); len(ahead) == 0 || isLineEnd(rune(ahead[0])) {
			return
		}
		_, _ = l.in.Discard(1) // the byte is there
	}
}

func (l *lexer) readWord(first rune) (word, error) {
	l.column++
	w := word{line: l.line, column: l.column, gap: l.column > 1 && l.separators > 1, after: l.divider}
	if l.column == 1 {
		w.lead = l.separators
	}
	l.text, l.separators, l.divider = appendRune(l.text[:0], first), 0, ' '
	for len(l.text) < maxWord {
		if l.joinComplex() {
			continue
		}
		r, _, err := l.in.ReadRune()
		if err == nil && !isBlank(r) && !l.isSeparator(r) && r != '"' {
			l.text = appendRune(l.text, r)
			continue
		}
		if err == nil {
			err = l.in.UnreadRune()
		}
		if err == io.EOF {
			err = nil
		}
		w.text = string(l.text)
		return w, err
	}
	return w, fmt.Errorf("line %d: a field is longer than %d bytes; this is not a list of numbers", l.line, maxWord)
}

// appendRune turns a typeset minus into a plain one.
func appendRune(text []byte, r rune) []byte {
	if r == '−' {
		r = '-'
	}
	return utf8.AppendRune(text, r)
}

// joinComplex takes in the spaced sign of MATLAB's "1.5 - 2i".
func (l *lexer) joinComplex() bool {
	if ahead, _ := l.in.Peek(1); len(ahead) == 0 || ahead[0] != ' ' {
		return false
	}
	ahead, _ := l.in.Peek(24)
	rest := strings.TrimLeft(string(ahead), " ")
	if !strings.HasPrefix(rest, "+ ") && !strings.HasPrefix(rest, "- ") {
		return false
	}
	l.text = append(l.text, rest[0])
	_, _ = l.in.Discard(len(ahead) - len(strings.TrimLeft(rest[1:], " "))) // the bytes are there
	return true
}
