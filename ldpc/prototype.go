package ldpc

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sparcsim/sparc/internal/base/invalid"
)

// readQuasiCyclic reads a .qc file with blocks of the size z.
func readQuasiCyclic(in *lines, header []int, z int) (t table, err error) {
	across, down := header[0], header[1]
	if err := checkBlocks(across, down, z); err != nil {
		return t, in.errorf("%v", err)
	}
	t = table{fieldSize: 2, columns: across * z}
	for row, edges := 0, 0; row < down; row++ {
		shifts, err := in.exactly(across, fmt.Sprintf("block row %d of %d", row+1, down))
		if err != nil {
			return t, err
		}
		if err := t.lift(shifts, z, &edges); err != nil {
			return t, in.errorf("%v", err)
		}
	}
	if in.atEnd() {
		return t, nil
	}
	sent, err := in.exactly(across, "the puncturing")
	for block, flag := range sent {
		if flag != 0 && flag != 1 {
			return t, in.errorf(
				"the header announces %d block rows, and a line after them holds only 0 (punctured) and 1",
				down,
			)
		}
		for k := 0; k < z && flag == 0; k++ {
			t.punctured = append(t.punctured, block*z+k)
		}
	}
	return t, cmp.Or(err, in.end())
}

// readPrototype reads rows of shifts, of which the first has been read.
func readPrototype(in *lines, shifts []int, z int) (t table, err error) {
	across := len(shifts)
	t = table{fieldSize: 2, columns: across * z}
	for down, edges := 1, 0; err == nil; down++ {
		if len(shifts) != across {
			return t, invalid.Errorf("Lifting", "it is for a prototype, but line %d has %d shifts and the first row %d",
				in.number, len(shifts), across)
		}
		if err := checkBlocks(across, down, z); err != nil {
			return t, in.errorf("%v", err)
		}
		if err := t.lift(shifts, z, &edges); err != nil {
			return t, in.errorf("%v", err)
		}
		if in.atEnd() {
			break
		}
		shifts, err = in.next("a block row")
	}
	return t, err
}

func checkBlocks(across, down, z int) error {
	if min(across, down, z) < 1 || max(across, down) > maxColumns/z {
		return fmt.Errorf("%d by %d blocks of size %d are no matrix, or are past the limit of %d columns",
			across, down, z, maxColumns)
	}
	return nil
}

// lift appends z rows, and counts their edges. The shift s joins row k to column (k + s) mod z.
func (t *table) lift(shifts []int, z int, edges *int) error {
	for _, shift := range shifts {
		if shift < -1 {
			return fmt.Errorf("the shift %d is below -1", shift)
		}
		*edges += z * min(shift+1, 1)
	}
	if *edges > maxEdges {
		return errors.New("it is past the limit of 2^25 non-zeros")
	}
	rows := make([][]Entry, z)
	for block, shift := range shifts {
		for k := 0; k < z && shift >= 0; k++ {
			rows[k] = append(rows[k], Entry{block*z + (k+shift%z)%z, 1})
		}
	}
	t.rows = append(t.rows, rows...)
	return nil
}
