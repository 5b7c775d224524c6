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

var coefficients = invalid.Choices[Coefficients]{Parameter: "Coefficients", Names: []string{"unstated", "values", "exponents"}}

func (c Coefficients) String() string { return coefficients.Name(c) }

// maxFileSize limits a file, in bytes.
const maxFileSize = 1 << 29

// Load reads a matrix file, in any of these forms:
//
//   - MacKay's alist, with or without padding, and with the rows first if they are fewer;
//   - an alist with the field's size in its first line and a coefficient after each index,
//     perhaps with only the rows' lists;
//   - a name that ends in .qc: block columns, block rows and their size, then the shifts,
//     and perhaps a line with 0 for each punctured block column;
//   - every row of a binary matrix, as 0 and 1.
//
// An error names the line and the cause. The limits are those of NewMatrix, and 512 MiB.
func Load(path string, c Coefficients) (*Matrix, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, outerError("%v", err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > maxFileSize {
		return nil, outerError("%s: it is past the limit of %d MiB", path, maxFileSize>>20)
	}
	return Read(file, path, c)
}

// Read is Load for a stream with a name.
func Read(r io.Reader, name string, c Coefficients) (*Matrix, error) {
	if err := coefficients.Check(c); err != nil {
		return nil, err
	}
	m, err := parse(newLines(r), strings.EqualFold(filepath.Ext(name), ".qc"), c)
	if cause := new(invalid.Error); errors.As(err, &cause) {
		return nil, invalid.Errorf(cause.Parameter, "%s: %s", name, cause.Reason)
	} else if err != nil {
		return nil, outerError("%s: %v", name, err)
	}
	return m, nil
}

func parse(in *lines, named bool, c Coefficients) (*Matrix, error) {
	header, err := in.next("a matrix")
	if err != nil {
		return nil, err
	}
	first := in.number
	var t table
	switch {
	case slices.Max(header) <= 1 && slices.Min(header) >= 0:
		t, err = readDense(in, header)
	case len(header) == 3 && (named || in.nextHasNegative()):
		t, err = readQuasiCyclic(in, header)
	case len(header) == 2 || len(header) == 3:
		t, err = readAlist(in, header, c)
	default:
		err = in.errorf("it is neither a row of 0 and 1, nor the two or three numbers that start an alist or .qc file")
	}
	if err != nil {
		return nil, err
	}
	m, err := NewMatrix(t.fieldSize, t.columns, t.rows, t.punctured)
	if err != nil {
		return nil, fmt.Errorf("the matrix that starts at line %d: %w", first, err)
	}
	return m, nil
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
				return t, in.errorf("%d is not 0 or 1; save a matrix over a larger field as an alist", v)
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
		if row, err = in.next("a row"); err != nil {
			return t, err
		}
	}
}

func readQuasiCyclic(in *lines, header []int) (t table, err error) {
	across, down, z := header[0], header[1], header[2]
	if min(across, down, z) < 1 || max(across, down) > maxColumns/z {
		return t, in.errorf("%d by %d blocks of size %d are no matrix, or are past the limit of %d columns", across, down, z, maxColumns)
	}
	t = table{fieldSize: 2, columns: across * z}
	var base [][]int
	for edges := 0; len(base) < down; {
		shifts, err := in.exactly(across, fmt.Sprintf("block row %d of %d", len(base)+1, down))
		if err != nil {
			return t, err
		}
		for _, shift := range shifts {
			if shift < -1 || shift >= z {
				return t, in.errorf("the shift %d is not from -1 to %d", shift, z-1)
			}
			if edges += z * min(shift+1, 1); edges > maxEdges {
				return t, in.errorf("it is past the limit of 2^25 non-zeros")
			}
		}
		base = append(base, shifts)
	}
	for _, shifts := range base {
		rows := make([][]Entry, z)
		for block, shift := range shifts {
			for k := 0; k < z && shift >= 0; k++ {
				rows[k] = append(rows[k], Entry{block*z + (k+shift)%z, 1})
			}
		}
		t.rows = append(t.rows, rows...)
	}
	if in.atEnd() {
		return t, nil
	}
	sent, err := in.exactly(across, "the puncturing")
	for block, flag := range sent {
		if flag != 0 && flag != 1 {
			return t, in.errorf("the header announces %d block rows, and a line after them holds only 0 (punctured) and 1", down)
		}
		for k := 0; k < z && flag == 0; k++ {
			t.punctured = append(t.punctured, block*z+k)
		}
	}
	return t, cmp.Or(err, in.end())
}
