package textfile

import (
	"bufio"
	"bytes"
	"math"
	"regexp"
	"strings"
	"unicode"
)

// eachWord visits the words of a window, from a line on.
func eachWord(head []byte, commaSplits bool, firstLine int, visit func(word)) {
	l := newLexer(bufio.NewReader(bytes.NewReader(head)), commaSplits)
	for w, err := l.next(); err == nil; w, err = l.next() {
		if w.line >= firstLine {
			visit(w)
		}
	}
}

// missing matches the words that stand for a value, and so never make a title.
var missing = regexp.MustCompile(`(?i)^[-+]?(nan|inf|infinity|na|n/a|null|none|""|#.*)[ij]?$`)

// unnamedIndex matches the header of a table whose first column has no name.
var unnamedIndex = regexp.MustCompile(`^("")?[,;\t]"?\pL`)

// firstDataLine passes over titles: lines that have a word, and fewer numbers than
// other fields. The first line may have as many.
func firstDataLine(head []byte) int {
	type tally struct{ line, numbers, others, words int }
	var lines []tally
	eachWord(head, true, 1, func(w word) {
		if len(lines) > maxTitleLines+1 {
			return
		}
		if len(lines) == 0 || lines[len(lines)-1].line != w.line {
			lines = append(lines, tally{line: w.line})
		}
		t := &lines[len(lines)-1]
		_, err := parse(strings.ReplaceAll(w.text, ",", "."))
		if err == nil || missing.MatchString(w.text) && t.others == 0 {
			t.numbers++
			return
		}
		t.others++
		if !strings.ContainsFunc(w.text, unicode.IsDigit) ||
			unicode.IsLetter([]rune(w.text)[0]) && !strings.Contains(w.text, ".") {
			t.words++
		}
	})
	if unnamedIndex.Match(head) && len(lines) > 1 { // its rows may start with words
		return lines[1].line
	}
	for i, t := range lines {
		if t.words == 0 || t.numbers > t.others || t.numbers == t.others && i > 0 || i == maxTitleLines {
			return t.line
		}
	}
	return math.MaxInt
}

// commasSplit decides whether commas separate fields or mark decimals.
func commasSplit(head []byte, firstLine int, table bool) bool {
	words, commas, splits, spaced, semicolons := 0, false, false, false, false
	eachWord(head, false, firstLine, func(w word) {
		words++
		spaced, semicolons = spaced || w.column > 1, semicolons || w.after == ';'
		if strings.Contains(w.text, ",") {
			commas = true
			_, err := parse(strings.ReplaceAll(w.text, ",", "."))
			splits = splits || err != nil || strings.HasPrefix(w.text, ",") || strings.HasSuffix(w.text, ",")
		}
	})
	return words == 0 || !semicolons && (splits || table && commas && !spaced) // no word at all: one was too long
}
