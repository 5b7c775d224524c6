package ldpc_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/ldpc"
)

const (
	binaryRows = "[[{0 1} {1 1} {3 1}] [{1 1} {2 1}]] []"
	fieldRows  = "[[{0 2} {1 4} {3 3}] [{1 6} {2 2}]] []"
	plainAlist = "4 2\n2 3\n1 2 1 1\n3 2\n1\n1 2\n2\n1\n1 2 4\n2 3\n"
	withValues = "4 2 8\n2 3\n1 2 1 1\n3 2\n1 2\n1 4 2 6\n2 2\n1 3\n1 2 2 4 4 3\n2 6 3 2\n"
)

type file struct {
	name, text string
	ldpc.Coefficients
}

var goodFiles = map[file]string{
	{text: plainAlist}: binaryRows,
	{text: "\ufeffMy code, rate 1/2\r\n# n m\r\n4  2\r\n2 3\r\n1 2\r\n1 1\r\n3\t2\r\n\r\n1 0\r\n2 1\r\n2 0\r\n1 0\r\n4 1 2\r\n2 3 0"}: binaryRows,
	{text: "2 4\r3 2\r3 2\r1 2 1 1\r1 2 4\r2 3\r1\r1 2\r2\r1\r"}:                                                                      binaryRows,
	{text: "1,1,0,1\n0.0e+00,1.0e+00,1,0\n"}:                                                                                          binaryRows,
	{"", withValues, ldpc.Values}:                                                                                                     fieldRows,
	{
		"", "4 2 8\n\n1 2 1 1\n3 2\n\n1 1  2 2  4 3\n2 4  3 1\n", ldpc.Exponents,
	}: fieldRows,
	{text: "3 1 4\n1 1 0\n2\n1 0 2 2\n"}:                    "[[{0 1} {1 3}]] []",
	{text: "3 1 2\n\n0 1 -1\n1 0 1\n"}:                      "[[{0 1} {3 1}] [{1 1} {2 1}]] [2 3]",
	{name: "a.qc", text: "2 1 3\n3 8\n"}:                    "[[{0 1} {5 1}] [{1 1} {3 1}] [{2 1} {4 1}]] []",
	{text: "4 2 8\n1 2 1 1\n3 2\n0 1 3\n1 2\n2 3 4\n5 2\n"}: fieldRows,
	{name: "a.qc", text: "2 1 3\n0 2\n"}:                    "[[{0 1} {5 1}] [{1 1} {3 1}] [{2 1} {4 1}]] []",
}

func (f file) read() (*ldpc.Matrix, error) {
	return ldpc.Read(strings.NewReader(f.text), f.name, f.Coefficients)
}

func TestEveryDialectIsRead(t *testing.T) {
	for f, want := range goodFiles {
		if m, err := f.read(); err != nil || fmt.Sprint(rowsOf(m), m.Punctured()) != want {
			t.Errorf("%q: got %v, %v", f.text, m, err)
		}
	}
}

func TestABadFileIsRefusedWithItsLine(t *testing.T) {
	changed := func(old, new string) file { return file{text: strings.Replace(plainAlist, old, new, 1)} }
	for f, want := range map[file]string{
		changed("2 3\n1 2 1", "2 3\n1 3 1"):             "line 3: column 2 has the weight 3",
		changed("\n3 2\n", "\n3 3\n"):                   "line 4: the weights of the rows add up to 6",
		changed("1 2 4\n2 3\n", "1 2 4\n"):              "cut short: it ends at line 9, before row 2",
		changed("1 2 4", "1 2 2"):                       "line 9: it repeats column 2",
		changed("1 2 4", "1 2 3"):                       "line 9: it contradicts line 7",
		changed("1 2 4", "1 2 5"):                       "line 9: there is no column 5",
		changed("1 2 4", "1 2"):                         "line 9: row 1 lists 2 columns",
		changed("1 2 4", "1 x 4"):                       `line 9: "x" is not`,
		{text: plainAlist + "1 2\n"}:                    "line 11: more follows",
		{text: "99999999 2\n"}:                          "line 1: 99999999 columns and 2 rows are past the limit",
		{text: "1 0\n0 1\n"}:                            "leaves no message bits",
		{text: "1 0 1\n0 1\n"}:                          "line 2: it has 2 numbers",
		{text: "4 2 6\n"}:                               "line 1: a field of 6",
		{text: withValues}:                              "Coefficients: : its coefficients could be values or exponents",
		{name: "a.qc", text: "2 1 3\n0 -3\n"}:           "line 2: the shift -3",
		{"", "3 1 4\n1 1 0\n2\n1 0 2 2\n", ldpc.Values}: "line 4 has the coefficient 0",
	} {
		if _, err := f.read(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", f.text, err, want)
		}
	}
}

func TestPrototypesNeedTheirLifting(t *testing.T) {
	const want = "[[{0 1} {5 1}] [{1 1} {4 1}]]"
	for _, text := range []string{"0 -1 1\n", "2, −1, 3\n", "0 - 1\n"} {
		m, _, err := ldpc.Dialect{Lifting: 2}.Read(strings.NewReader(text), "a.txt")
		if err != nil || fmt.Sprint(rowsOf(m)) != want {
			t.Errorf("%q: got %v, %v", text, m, err)
		}
		if _, err := (file{text: text}).read(); err == nil || !strings.Contains(err.Error(), "Lifting") {
			t.Errorf("%q without a lifting: %v", text, err)
		}
	}
}

// Three equal checks on two columns, or two equal checks on three.
func TestAnAlistOfDoubtfulOrderIsRefused(t *testing.T) {
	const text = "2 3\n3 2\n3 3\n2 2 2\n1 2 3\n1 2 3\n1 2\n1 2\n1 2\n"
	if _, err := (file{text: text}).read(); err == nil || !strings.Contains(err.Error(), "ambiguous") {
		t.Errorf("got %v", err)
	}
	for order, columns := range map[ldpc.Order]int{ldpc.ColumnsFirst: 2, ldpc.RowsFirst: 3} {
		m, _, err := ldpc.Dialect{Order: order}.Read(strings.NewReader(text), "")
		if err != nil || m.Columns() != columns {
			t.Errorf("%v first: got %v, %v", order, m, err)
		}
	}
}

// What is accepted must encode.
func FuzzRead(f *testing.F) {
	for good := range goodFiles {
		f.Add(good.text, good.name != "", uint8(good.Coefficients))
	}
	f.Fuzz(func(t *testing.T, text string, isQC bool, coefficients uint8) {
		input := file{"", text, ldpc.Coefficients(coefficients % 3)}
		if isQC {
			input.name = "a.qc"
		}
		if m, err := input.read(); err == nil {
			checkEncoder(t, m, rand.New(rand.NewPCG(1, 2)))
		}
	})
}
