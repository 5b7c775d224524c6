package codefile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/files/matrixfile"
	"github.com/sparcsim/sparc/ldpc"
)

// Outer is an outer code that can be stored as JSON. The zero Outer is none.
type Outer struct {
	Source ldpc.Source
	file   string // for people only
}

const none = "none"

// ParseOuter reads the text of an --outer flag: an ensemble, or else a matrix file. The note, if any, says
// what had to be guessed.
func ParseOuter(text string, dialect ldpc.Dialect) (o Outer, note string, err error) {
	if text == none {
		return o, "", nil
	}
	if _, missing := os.Stat(text); missing == nil || !strings.HasPrefix(text, "ldpc:") && text != "ldpc" {
		matrix, note, err := matrixfile.Load(text, dialect)
		return Outer{matrix, filepath.Base(text)}, note, err
	}
	o.Source, err = ldpc.ParseEnsemble(text)
	return o, "", err
}

func (o Outer) String() string {
	switch {
	case o.Source == nil:
		return none
	case o.file != "":
		return fmt.Sprintf("%s (%v)", o.file, o.Source)
	}
	return o.Source.String()
}

// storedMatrix lists each row's columns, and beside them its values unless the field is binary.
type storedMatrix struct {
	FieldSize int     `json:"field_size"`
	Columns   int     `json:"columns"`
	Rows      [][]int `json:"rows"`
	Values    [][]int `json:"values"`
	Punctured []int   `json:"punctured"`
}

// MarshalJSON writes a matrix whole, and an ensemble as its text.
func (o Outer) MarshalJSON() ([]byte, error) {
	matrix, isMatrix := o.Source.(*ldpc.Matrix)
	if !isMatrix {
		return json.Marshal(o.String())
	}
	stored := storedMatrix{
		matrix.FieldSize(),
		matrix.Columns(),
		[][]int{},
		[][]int{},
		append([]int{}, matrix.Punctured()...),
	}
	for i := range matrix.Rows() {
		columns, values := []int{}, []int{}
		for _, e := range matrix.Row(i) {
			columns, values = append(columns, e.Column), append(values, int(e.Value))
		}
		stored.Rows = append(stored.Rows, columns)
		if stored.FieldSize > 2 {
			stored.Values = append(stored.Values, values)
		}
	}
	return json.Marshal(stored)
}

// UnmarshalJSON reads what MarshalJSON writes. It never opens a file.
func (o *Outer) UnmarshalJSON(data []byte) (err error) {
	var text string
	if json.Unmarshal(data, &text) == nil {
		*o = (Outer{})
		if text != none {
			o.Source, err = ldpc.ParseEnsemble(text)
		}
		return err
	}
	stored, err := jsonfile.Strict[storedMatrix](data)
	if err := cmp.Or(err, jsonfile.Require(data, "field_size", "columns", "rows", "values", "punctured")); err != nil {
		return err
	}
	rows := make([][]ldpc.Entry, len(stored.Rows))
	for i, columns := range stored.Rows {
		values := slices.Repeat([]int{1}, len(columns))
		if stored.FieldSize > 2 {
			if len(stored.Values) != len(rows) || len(stored.Values[i]) != len(columns) {
				return fmt.Errorf("the values of the outer matrix do not match its row %d", i)
			}
			values = stored.Values[i]
		}
		for j, column := range columns {
			if values[j] < 1 || values[j] > 255 {
				return fmt.Errorf("row %d of the outer matrix has the value %d", i, values[j])
			}
			rows[i] = append(rows[i], ldpc.Entry{Column: column, Value: byte(values[j])})
		}
	}
	o.Source, err = ldpc.NewMatrix(stored.FieldSize, stored.Columns, rows, stored.Punctured)
	return err
}
