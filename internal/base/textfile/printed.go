package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// MaxWhole limits a text that must be read whole: one that NumPy or Octave printed or saved.
const MaxWhole = 1 << 28

var (
	octaveName  = regexp.MustCompile(`(?m)^[#%] name: *(.*?)\s*$`)
	bracketed   = regexp.MustCompile(`^\s*([#%].*\s+)*(\w+ *= *)?(\w+\.)?(array\(|tensor\(|matrix\()?\s*\[`)
	columnBlock = regexp.MustCompile(`(?m)^\s*Columns? \d+(?: (?:through|and) \d+)?:?\s*$`)
	scaleLine   = regexp.MustCompile(`(?m)^\s*(?:Common scale factor is )?1\.0*e([-+]\d+) *\*\s*$`)
	// sparse matches the banner of Matrix Market, and an entry as SciPy, Octave or MATLAB prints it.
	sparse      = regexp.MustCompile(`(?m)^%%MatrixMarket|^[ \t]*\(\d+, ?\d+\)[ \t]+(-> +)?\(?-?\d[^,\n]*\n`)
	plainNumber = regexp.MustCompile(`\d+\.?\d*`)
)

// plain rewrites what NumPy and Octave print or save as plain rows. It returns nil for another
// text. name picks one of Octave's variables.
func plain(in *bufio.Reader, head []byte, name string, table bool) (*strings.Reader, error) {
	head = head[:min(len(head), 4096)]
	rewrite := func(text string) (string, error) { return unwrapColumns(text) }
	switch {
	case octaveName.Match(head) && bytes.Contains(head, []byte(" type: ")):
		rewrite = func(text string) (string, error) { return octaveVariable(text, name) }
	case sparse.Match(head):
		return nil, errors.New(
			"it is a sparse or Matrix Market listing, with sizes or places among its values; save the full array",
		)
	case opensBracket(head):
		rewrite = func(text string) (string, error) { return unbracket(text, table) }
	case !columnBlock.Match(head) && !scaleLine.Match(head):
		return nil, nil
	}
	whole, err := io.ReadAll(io.LimitReader(in, MaxWhole+1))
	if len(whole) > MaxWhole {
		err = fmt.Errorf("it is past the limit of %d MiB for printed arrays; save it as .npy or .mat", MaxWhole>>20)
	}
	if err != nil {
		return nil, err
	}
	text, err := rewrite(lineEnds.Replace(string(whole)))
	return strings.NewReader(text), err
}

// letters start a title in brackets, such as [Data]. NumPy's np.float64(1) and nan do not count.
const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghjklmopqrstuvwxyz"

var (
	lineEnds      = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	pythonScalar  = regexp.MustCompile(`np\.\w+\(([^()]*)\)`)
	pythonTail    = regexp.MustCompile(`\](\s*,\s*(shape=\([\d, ]*\)|dtype=[\w.]+))*\s*\)\s*$`)
	spacedComplex = regexp.MustCompile(`([\d.]) +([-+][\d.]+(?:e[-+]?\d+)?) *j`)
	innermost     = regexp.MustCompile(`\[[^\[\]]*\]`)
	secondList    = regexp.MustCompile(`\][\s,]*\[`)
)

// unbracket puts each innermost list on one line.
func unbracket(text string, table bool) (string, error) {
	if at := strings.Index(text, "..."); at >= 0 {
		return "", fmt.Errorf(
			"line %d: \"...\" stands for values that were not printed; save the array with numpy.save or savetxt",
			1+strings.Count(text[:at], "\n"),
		)
	}
	if strings.Count(text, "[") != strings.Count(text, "]") {
		return "", errors.New("its brackets do not match; it may be cut short")
	}
	start := bracketed.FindStringIndex(text)[1] - 1
	numbers := pythonTail.ReplaceAllString(pythonScalar.ReplaceAllString(text[start:], "$1"), "]")
	text = strings.Repeat("\n", strings.Count(text[:start], "\n")) + numbers
	nested, isComplex := strings.Count(text, "[") > 1, strings.Contains(text, "j")
	text = innermost.ReplaceAllStringFunc(spacedComplex.ReplaceAllString(text, "$1${2}j"), func(list string) string {
		switch {
		case strings.Contains(list, ";") && (strings.Contains(list, ".") || !strings.Contains(list, ",")):
			return strings.ReplaceAll(list, ";", "\n") // MATLAB's rows
		case table && !nested && !isComplex:
			return list
		}
		return strings.ReplaceAll(list, "\n", " ")
	})
	return secondList.ReplaceAllString(text, "]\n["), nil
}

// unwrapColumns joins the blocks that Octave and MATLAB print a wide array in, and applies
// their common factor.
func unwrapColumns(text string) (string, error) {
	exponent := ""
	if factor := scaleLine.FindStringSubmatchIndex(text); factor != nil {
		exponent, text = "e"+text[factor[2]:factor[3]], text[factor[1]:]
	}
	blocks := columnBlock.Split(text, -1)
	var rows [][]string
	for i, block := range blocks[min(len(blocks)-1, 1):] {
		lines := slices.DeleteFunc(
			strings.Split(block, "\n"),
			func(line string) bool { return strings.TrimSpace(line) == "" },
		)
		if i == 0 {
			rows = make([][]string, len(lines))
		} else if len(lines) != len(rows) {
			return "", fmt.Errorf("its blocks of columns have %d and %d rows; it may be cut short, or hold two arrays",
				len(rows), len(lines))
		}
		for j, line := range lines {
			rows[j] = append(rows[j], plainNumber.ReplaceAllString(line, "${0}"+exponent))
		}
	}
	var joined strings.Builder
	for _, row := range rows {
		joined.WriteString(strings.Join(row, " ") + "\n")
	}
	return joined.String(), nil
}

// opensBracket reports a list of numbers in brackets, and not a title such as [data].
func opensBracket(head []byte) bool {
	found := bracketed.FindIndex(head)
	if found == nil {
		return false
	}
	rest := head[found[1]:]
	return !bytes.ContainsAny(rest[:min(1, len(rest))], letters)
}
