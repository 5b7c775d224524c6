package nr

import (
	"embed"
	"encoding/csv"
	"fmt"
	"strconv"
	"sync"

	"github.com/sparcsim/sparc/internal/coding/tanner"
)

// baseGraph is one of the standard's two. Sizes count blocks.
type baseGraph struct {
	number, rows, columns, messageColumns int
	// mostBits is the longest code block, and starts has each redundancy version's place in the buffer.
	mostBits int
	starts   [4]int
	entries  func() []baseEntry
}

// baseEntry has a shift for each set of lifting sizes.
type baseEntry struct {
	row, column int
	shifts      [8]int
}

const (
	// coreRows hold the first parity columns. Each later row has a parity column to itself.
	coreRows = 4
	// puncturedColumns are the first ones, which are never sent.
	puncturedColumns = 2
)

var (
	graph1 = &baseGraph{1, 46, 68, 22, 8448, [4]int{0, 17, 33, 56}, lazyEntries(1)}
	graph2 = &baseGraph{2, 42, 52, 10, 3840, [4]int{0, 13, 25, 43}, lazyEntries(2)}
)

//go:embed tables/*.csv
var tables embed.FS

func lazyEntries(number int) func() []baseEntry {
	return sync.OnceValue(func() []baseEntry {
		entries, err := readEntries(fmt.Sprintf("tables/bg%d.csv", number))
		if err != nil {
			panic(err) // the file is part of the program
		}
		return entries
	})
}

func readEntries(name string) ([]baseEntry, error) {
	file, err := tables.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return nil, err
	}
	var entries []baseEntry
	for _, record := range records[1:] {
		var numbers [10]int
		for i := range numbers {
			numbers[i], err = strconv.Atoi(record[i])
			if err != nil {
				return nil, err
			}
		}
		entries = append(entries, baseEntry{numbers[0], numbers[1], [8]int(numbers[2:])})
	}
	return entries, nil
}

// graphFor chooses by the message bits and the coded bits (section 7.2.2).
func graphFor(k, e int) *baseGraph {
	if k <= 292 || k <= 3824 && 100*k <= 67*e || 4*k <= e {
		return graph2
	}
	return graph1
}

// lifting returns the least lifting size, and its set, for a code block of so many bits with its CRCs.
// The standard counts the columns by the whole message's bits.
func (g *baseGraph) lifting(blockBits, messageBits int) (z, set int) {
	columns := g.messageColumns
	for _, step := range []struct{ most, columns int }{{640, 9}, {560, 8}, {192, 6}} {
		if g == graph2 && messageBits <= step.most {
			columns = step.columns
		}
	}
	z = 1 << 30
	for i, size := range [8]int{2, 3, 5, 7, 9, 11, 13, 15} {
		for size*columns < blockBits {
			size *= 2
		}
		if size < z {
			z, set = size, i
		}
	}
	return z, set
}

func (g *baseGraph) lift(z, set int) *tanner.Cyclic {
	m := &tanner.Cyclic{Z: z, Columns: g.columns, Rows: make([][]tanner.Circulant, g.rows)}
	for _, e := range g.entries() {
		m.Rows[e.row] = append(m.Rows[e.row], tanner.Circulant{Column: e.column, Shift: e.shifts[set] % z})
	}
	return m
}
