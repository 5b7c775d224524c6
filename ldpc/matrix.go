package ldpc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/galois"
)

// Limits on a matrix.
const (
	maxColumns   = 1 << 22
	maxEdges     = 1 << 25
	maxRowWeight = 1 << 12
)

// Source is where an outer code comes from: an Ensemble or a *Matrix.
type Source interface {
	fmt.Stringer
	isSource()
}

// Entry is a non-zero of a row. Columns count from 0.
type Entry struct {
	Column int
	Value  byte
}

type handle = tanner.Handle

// Matrix is a parity-check matrix.
type Matrix struct {
	handle
	solution
}

func (*Matrix) isSource() {}

// NewMatrix builds a matrix over the field of a size from its rows. The punctured columns
// are part of a codeword, but are not sent.
//
// It has at most 2^22 columns and as many rows, 2^25 non-zeros, and 4096 in a row. It is
// also refused if it leaves no message, or is too dense to encode.
func NewMatrix(fieldSize, columns int, rows [][]Entry, punctured []int) (*Matrix, error) {
	field := galois.Of(fieldSize)
	if err := checkShape(fieldSize, columns, len(rows)); err != nil {
		return nil, err
	}
	starts, edges := []int32{0}, []tanner.Edge(nil)
	for i, row := range rows {
		if len(row) > maxRowWeight || len(edges)+len(row) > maxEdges {
			return nil, fmt.Errorf("row %d is past the limit of %d non-zeros in a row, or 2^25 in all", i, maxRowWeight)
		}
		row = slices.SortedFunc(slices.Values(row), func(a, b Entry) int { return cmp.Compare(a.Column, b.Column) })
		for j, e := range row {
			switch {
			case e.Column < 0 || e.Column >= columns:
				return nil, fmt.Errorf("row %d has the column %d; use 0 to %d", i, e.Column, columns-1)
			case j > 0 && e.Column == row[j-1].Column:
				return nil, fmt.Errorf("row %d repeats the column %d", i, e.Column)
			case e.Value == 0 || int(e.Value) >= fieldSize:
				return nil, fmt.Errorf("row %d has the value %d; use 1 to %d", i, e.Value, fieldSize-1)
			}
			edges = append(edges, tanner.Edge{Column: int32(e.Column), Value: e.Value})
		}
		starts = append(starts, int32(len(edges)))
	}
	absent := make([]bool, columns)
	for _, column := range punctured {
		if column < 0 || column >= columns {
			return nil, fmt.Errorf("the punctured column %d is not from 0 to %d", column, columns-1)
		}
		absent[column] = true
	}
	if !slices.Contains(absent, false) {
		return nil, errors.New("every column is punctured")
	}
	return newMatrix(field, columns, starts, edges, absent)
}

func checkShape(fieldSize, columns, rows int) error {
	switch {
	case galois.Of(fieldSize) == nil:
		return fmt.Errorf("a field of %d elements is not allowed; use a power of two from 2 to 256", fieldSize)
	case columns < 1 || rows < 0:
		return fmt.Errorf("%d columns and %d rows make no matrix", columns, rows)
	case columns > maxColumns || rows > maxColumns:
		return fmt.Errorf("%d columns and %d rows are past the limit of %d each", columns, rows, maxColumns)
	}
	return nil
}

func newMatrix(
	field *galois.Field,
	columns int,
	starts []int32,
	edges []tanner.Edge,
	punctured []bool,
) (*Matrix, error) {
	graph, err := tanner.New(field, columns, starts, edges, punctured)
	if err != nil {
		return nil, err
	}
	m := &Matrix{handle: tanner.HandleOf(graph)}
	m.solution, err = solve(graph)
	if err != nil {
		return nil, err
	}
	if m.Dimension() == 0 {
		return nil, fmt.Errorf("its rank is %d, as many as its columns, which leaves no message bits", columns)
	}
	return m, nil
}

// FieldSize returns the number of values of a symbol.
func (m *Matrix) FieldSize() int { return tanner.Of(m).Field.Size }

// Columns returns the symbols in a codeword, punctured ones included.
func (m *Matrix) Columns() int { return tanner.Of(m).Columns }

// Rows returns the number of checks, which may be more than the rank.
func (m *Matrix) Rows() int { return tanner.Of(m).Rows() }

// Dimension returns the symbols in a message: the columns less the rank.
func (m *Matrix) Dimension() int { return len(m.message) }

// Row returns the non-zeros of a row, by rising column.
func (m *Matrix) Row(i int) (row []Entry) {
	for _, e := range tanner.Of(m).Row(i) {
		row = append(row, Entry{int(e.Column), e.Value})
	}
	return row
}

// Punctured returns the columns that are not sent.
func (m *Matrix) Punctured() (columns []int) {
	g := tanner.Of(m)
	for column := range g.Columns {
		if g.Slot(column) >= g.Sent {
			columns = append(columns, column)
		}
	}
	return columns
}

// MessageColumns returns where a codeword holds its message, in rising order. They are the
// first columns if the last ones can hold the parity, as in the codes of standards.
func (m *Matrix) MessageColumns() []int {
	columns := make([]int, len(m.message))
	for i, column := range m.message {
		columns[i] = int(column)
	}
	return columns
}

func (m *Matrix) String() string {
	text := fmt.Sprintf("%d checks on %d symbols of GF(%d), dimension %d",
		m.Rows(), m.Columns(), m.FieldSize(), m.Dimension())
	if absent := m.Columns() - tanner.Of(m).Sent; absent > 0 {
		text += fmt.Sprintf(", %d punctured", absent)
	}
	return text
}
