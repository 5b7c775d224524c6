// Package matrixfile reads parity-check matrices from text and from arrays, and saves them for other programs.
package matrixfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/ldpc"
)

// Load reads a file, or FILE:NAME. The note, if any, says what had to be guessed.
func Load(path string, dialect ldpc.Dialect) (m *ldpc.Matrix, note string, err error) {
	if !samples.HoldsArrays(path) {
		return dialect.Load(path)
	}
	s, err := samples.ReadSparse(path)
	if err != nil {
		return nil, "", invalid.Errorf("Outer", "%v", err)
	}
	if dialect.Lifting > 0 {
		return readPrototype(s, path, dialect)
	}
	m, err = fromSparse(s)
	if err != nil {
		return nil, "", invalid.Errorf("Outer", "%s: %v", path, err)
	}
	return m, "", nil
}

// maxShifts limits a prototype in an array.
const maxShifts = 1 << 22

func readPrototype(s samples.Sparse, path string, dialect ldpc.Dialect) (*ldpc.Matrix, string, error) {
	if s.Rows > maxShifts/s.Columns {
		return nil, "", invalid.Errorf("Lifting", "%s is too large for a prototype", path)
	}
	shifts := make([]int, s.Rows*s.Columns)
	for i, value := range s.Value {
		shifts[s.Row[i]*s.Columns+s.Column[i]] = value
	}
	var text bytes.Buffer
	for row := range slices.Chunk(shifts, s.Columns) {
		fmt.Fprintln(&text, row)
	}
	return dialect.Read(&text, path)
}

func fromSparse(s samples.Sparse) (*ldpc.Matrix, error) {
	fieldSize := append(s.Extra["field_size"], 2)[0]
	rows := make([][]ldpc.Entry, s.Rows)
	for i, value := range s.Value {
		if value < 0 || value >= fieldSize {
			return nil, fmt.Errorf("it holds %d, which is not in GF(%d); give %v for a prototype, "+
				"and save a matrix over a larger field as an alist", value, fieldSize, invalid.Field("Lifting"))
		}
		if value != 0 {
			rows[s.Row[i]] = append(rows[s.Row[i]], ldpc.Entry{Column: s.Column[i], Value: byte(value)})
		}
	}
	return ldpc.NewMatrix(fieldSize, s.Columns, rows, s.Extra["punctured"])
}

// Save writes a .npz of SciPy or an .alist, by the name. The note says what the file cannot hold.
func Save(path string, m *ldpc.Matrix) (note string, err error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npz":
		return "", atomicfile.WriteBuffered(path, toSparse(m).WriteSciPy)
	case ".alist", ".txt", "":
	default:
		return "", fmt.Errorf("cannot write %s: end the name in .alist or .npz", path)
	}
	if punctured := m.Punctured(); len(punctured) > 0 {
		note = fmt.Sprintf("an alist cannot say that %d columns are not sent; a .npz file lists them", len(punctured))
	}
	if path == samples.Pipe {
		return note, writeAlist(os.Stdout, m)
	}
	return note, atomicfile.WriteBuffered(path, func(out io.Writer) error { return writeAlist(out, m) })
}

func toSparse(m *ldpc.Matrix) samples.Sparse {
	s := samples.Sparse{Rows: m.Rows(), Columns: m.Columns()}
	s.Extra = map[string][]int{"field_size": {m.FieldSize()}, "punctured": m.Punctured()}
	for i := range m.Rows() {
		for _, e := range m.Row(i) {
			s.Row, s.Column, s.Value = append(s.Row, i), append(s.Column, e.Column), append(s.Value, int(e.Value))
		}
	}
	return s
}

// writeAlist writes MacKay's form with padding. Over a larger field, a value follows each index.
func writeAlist(out io.Writer, m *ldpc.Matrix) error {
	header, width := []int{m.Columns(), m.Rows()}, 1
	if m.FieldSize() > 2 {
		header, width = append(header, m.FieldSize()), 2
	}
	columns, rows := make([][]int, m.Columns()), make([][]int, m.Rows())
	for i := range rows {
		for _, e := range m.Row(i) {
			rows[i] = append(rows[i], []int{e.Column + 1, int(e.Value)}[:width]...)
			columns[e.Column] = append(columns[e.Column], []int{i + 1, int(e.Value)}[:width]...)
		}
	}
	sides, weights := [2][][]int{columns, rows}, [2][]int{}
	for i, side := range sides {
		for _, list := range side {
			weights[i] = append(weights[i], len(list)/width)
		}
	}
	largest := []int{slices.Max(weights[0]), slices.Max(weights[1])}
	lines := [][]int{header, largest, weights[0], weights[1]}
	for i, side := range sides {
		for _, list := range side {
			lines = append(lines, append(list, make([]int, width*largest[i]-len(list))...))
		}
	}
	for _, line := range lines {
		if _, err := fmt.Fprintln(out, strings.Trim(fmt.Sprint(line), "[]")); err != nil {
			return err
		}
	}
	return nil
}
