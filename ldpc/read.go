package ldpc

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/invalid"
)

// Coefficients says how a file writes the non-zeros of a field larger than GF(2).
type Coefficients int

const (
	// Unstated is enough if the file can be read in only one way.
	Unstated Coefficients = iota
	// Values are elements, with bit i for α^i.
	Values
	// Exponents are powers of α.
	Exponents
)

var coefficients = invalid.Choices[Coefficients]{
	Parameter: "Coefficients",
	Names:     []string{"unstated", "values", "exponents"},
}

func (c Coefficients) String() string { return coefficients.Name(c) }

// maxFileSize limits a file, in bytes.
const maxFileSize = 1 << 29

// Order says which side an alist starts with.
type Order int

const (
	// ByRank takes the side with more lists for the columns, unless the rank leaves room for doubt.
	ByRank Order = iota
	ColumnsFirst
	RowsFirst
)

var orders = invalid.Choices[Order]{Parameter: "Order", Names: []string{"by-rank", "columns", "rows"}}

func (o Order) String() string { return orders.Name(o) }

// Dialect has what a matrix file may leave unsaid.
type Dialect struct {
	Coefficients Coefficients
	Order        Order
	// Lifting is the block size of a prototype: a table of shifts with no header, and −1 for a block of zeros.
	Lifting int
}

// Load reads a matrix file, in any of these forms:
//
//   - MacKay's alist, with or without padding, and with the rows first if they are fewer;
//   - an alist with the field's size in its first line and a coefficient after each index,
//     perhaps with only the rows' lists;
//   - Lab-STICC's form of that, with all indices before all coefficients;
//   - a name that ends in .qc: block columns, block rows and their size, then the shifts,
//     and perhaps a line with 0 for each punctured block column;
//   - every row of a binary matrix, as 0 and 1.
//
// An error names the line and the cause. The limits are those of NewMatrix, and 512 MiB.
func Load(path string, c Coefficients) (*Matrix, error) {
	m, _, err := Dialect{Coefficients: c}.Load(path)
	return m, err
}

// Read is Load for a stream with a name.
func Read(r io.Reader, name string, c Coefficients) (*Matrix, error) {
	m, _, err := Dialect{Coefficients: c}.Read(r, name)
	return m, err
}

// Load is the function of that name for a dialect. The note, if any, says what had to be guessed.
func (d Dialect) Load(path string) (m *Matrix, note string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, "", outerError("%v", err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > maxFileSize {
		return nil, "", outerError("%s: it is past the limit of %d MiB", path, maxFileSize>>20)
	}
	return d.Read(file, path)
}

// Read is Load for a stream with a name.
func (d Dialect) Read(r io.Reader, name string) (m *Matrix, note string, err error) {
	if err := cmp.Or(coefficients.Check(d.Coefficients), orders.Check(d.Order)); err != nil {
		return nil, "", err
	}
	m, note, err = d.parse(newLines(r), strings.EqualFold(filepath.Ext(name), ".qc"))
	var cause *invalid.Error
	switch {
	case errors.As(err, &cause):
		return nil, "", invalid.Errorf(cause.Parameter, "%s: %s", name, cause.Reason)
	case err != nil:
		return nil, "", outerError("%s: %v", name, err)
	case note != "":
		note = name + ": " + note
	}
	return m, note, nil
}

func (d Dialect) parse(in *lines, isQC bool) (m *Matrix, note string, err error) {
	header, err := in.next("a matrix")
	if err != nil {
		return nil, "", err
	}
	first, guessedOrder := in.number, false
	hasBlocks := len(header) == 3 && slices.Min(header) > 0 && (isQC || in.nextHasNegative())
	var t table
	switch {
	case hasBlocks && (d.Lifting == 0 || len(in.ahead) != 3 || isQC && header[0] == 3):
		t, err = readQuasiCyclic(in, header, cmp.Or(d.Lifting, header[2]))
	case d.Lifting != 0:
		t, err = readPrototype(in, header, d.Lifting)
	case slices.Min(header) < 0:
		err = invalid.Errorf(
			"Lifting",
			"line %d has shifts of a prototype, but no header says the size of its blocks; give it",
			first,
		)
	case slices.Max(header) <= 1:
		t, err = readDense(in, header)
	case len(header) == 2 || len(header) == 3:
		guessedOrder = d.Order == ByRank && header[0] < header[1]
		t, err = readAlist(in, header, d.Coefficients, guessedOrder || d.Order == RowsFirst)
	default:
		err = in.errorf(
			"it is neither a row of 0 and 1, nor the two or three numbers that start an alist or .qc file; "+
				"for a prototype, give %v",
			invalid.Field("Lifting"),
		)
	}
	if err != nil {
		return nil, "", err
	}
	m, err = NewMatrix(t.fieldSize, t.columns, t.rows, t.punctured)
	if err != nil {
		return nil, "", fmt.Errorf("the matrix that starts at line %d: %w", first, err)
	}
	if guessedOrder {
		note, err = checkOrder(m)
	}
	return m, note, err
}

// checkOrder is for an alist that was read with its rows first, since they were fewer. Read the usual
// way it has more checks than columns, and a message bit for each row that depends on others here.
func checkOrder(m *Matrix) (note string, err error) {
	dependent := m.Rows() - (m.Columns() - m.Dimension())
	both := fmt.Sprintf(
		"its order is ambiguous: rows first it has %d message symbols in %d, and columns first %d in %d",
		m.Dimension(), m.Columns(), dependent, m.Rows())
	switch {
	case dependent == 0:
		return "", nil
	case 5*dependent <= m.Rows():
		return fmt.Sprintf("%s; it is read rows first, unless %v says otherwise", both, invalid.Field("Order")), nil
	}
	return "", invalid.Errorf("Order", "%s; say which come first, columns or rows", both)
}

// table is the arguments of NewMatrix.
type table struct {
	fieldSize, columns int
	rows               [][]Entry
	punctured          []int
}

func readDense(in *lines, row []int) (t table, err error) {
	t = table{fieldSize: 2, columns: len(row)}
	for edges := 0; ; {
		var entries []Entry
		for column, v := range row {
			if v == 1 {
				entries = append(entries, Entry{column, 1})
			} else if v != 0 {
				return t, in.errorf("%d is not 0 or 1; give %v for a prototype, "+
					"and save a matrix over a larger field as an alist", v, invalid.Field("Lifting"))
			}
		}
		t.rows, edges = append(t.rows, entries), edges+len(entries)
		switch {
		case len(row) != t.columns:
			return t, in.errorf("it has %d numbers, but the first row has %d", len(row), t.columns)
		case edges > maxEdges || len(entries) > maxRowWeight || len(t.rows) > maxColumns:
			return t, in.errorf("it is past the limit of %d non-zeros in a row, or 2^25 in all", maxRowWeight)
		case in.atEnd():
			return t, nil
		}
		row, err = in.next("a row")
		if err != nil {
			return t, err
		}
	}
}
