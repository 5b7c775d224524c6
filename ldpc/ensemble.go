package ldpc

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/textfile"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/galois"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Ensemble is a family of matrices with given column weights and nearly equal rows.
type Ensemble struct {
	// Rate is the share of the columns that hold the message, from 0.02 to below 1.
	Rate float64
	// Shares gives the share of the columns that have a weight, from 1 to 32. The rest
	// have weight 2.
	Shares map[int]float64
	// Mend asks package codec to search the drawn matrix for codewords that its sections make easy to
	// confuse, and to redraw coefficients until fewer are left. That lowers the floor of undetected
	// errors, and takes up to some tenths of a second. Draw knows no sections, and does not mend.
	Mend bool
}

func (Ensemble) isSource() {}

const maxWeight = 32

func outerError(format string, args ...any) error { return invalid.Errorf("Outer", format, args...) }

// ParseEnsemble reads what String writes, such as "ldpc:rate=0.94,d3=0.5,d4=0.5".
func ParseEnsemble(text string) (Ensemble, error) {
	e := Ensemble{Shares: map[int]float64{}}
	keys, found := strings.CutPrefix(text, "ldpc:")
	if !found {
		return e, outerError("%.40q is not known; write it as ldpc:rate=0.8,d3=0.5", text)
	}
	seen := map[string]bool{}
	for pair := range strings.SplitSeq(keys, ",") {
		key, number, _ := strings.Cut(strings.TrimSpace(pair), "=")
		value, err := textfile.Fraction(number)
		weight, weightErr := strconv.Atoi(strings.TrimPrefix(key, "d"))
		switch {
		case key != "rate" && key != "mend" && (weightErr != nil || key != fmt.Sprint("d", weight)):
			const known = "rate, mend, and d3, d4 and so on for the shares of the column weights"
			return e, outerError("the key %.40q is not known; use %s", key, known)
		case err != nil:
			return e, outerError("%s=%.40s is not a number", key, number)
		case seen[key]:
			return e, outerError("%s is given twice", key)
		case key == "rate":
			e.Rate = value
		case key == "mend" && value != 0 && value != 1:
			return e, outerError("mend=%v is not allowed; use 0 or 1", value)
		case key == "mend":
			e.Mend = value == 1
		default:
			e.Shares[weight] = value
		}
		seen[key] = true
	}
	if !seen["rate"] {
		return e, outerError("it needs a rate, as in ldpc:rate=0.8,d3=0.5")
	}
	return e, e.check()
}

// weights returns those other than 2 that have a share, rising.
func (e Ensemble) weights() []int {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(e.Shares)), func(w int) bool { return w == 2 || e.Shares[w] == 0 })
}

func (e Ensemble) String() string {
	text := fmt.Sprint("ldpc:rate=", e.Rate)
	for _, weight := range e.weights() {
		text += fmt.Sprintf(",d%d=%v", weight, e.Shares[weight])
	}
	if e.Mend {
		text += ",mend=1"
	}
	return text
}

func (e Ensemble) check() error {
	if !(e.Rate >= 0.02 && e.Rate < 1) {
		return outerError("rate=%v: use a value from 0.02 to below 1", e.Rate)
	}
	rest := 1.0
	for _, weight := range e.weights() {
		if share := e.Shares[weight]; weight < 1 || weight > maxWeight || !(share > 0 && share <= 1) {
			return outerError("d%d=%v: use a weight from 1 to %d, and a share from 0 to 1", weight, share, maxWeight)
		}
		rest -= e.Shares[weight]
	}
	if rest < -1e-9 {
		return outerError("the shares add up to %.4g; make them at most 1, and the rest of the columns get weight 2",
			1-rest)
	}
	if share, given := e.Shares[2]; given && !(math.Abs(share-rest) < 1e-3) {
		return outerError("d2=%v, but the other shares leave %.4g; leave d2 out", share, rest)
	}
	return nil
}

// leastLifted is the number of checks from which a matrix is made of blocks of 16.
const leastLifted = 128

// roundRows rounds a number of checks to whole blocks, if they are enough for that.
func roundRows(exact float64) int {
	if rows := math.Round(exact); rows < leastLifted {
		return int(max(rows, 1))
	}
	return kernel.Lift * int(min(math.Round(exact/kernel.Lift), maxColumns))
}

// Size returns the columns and rows of a matrix for a message of so many symbols, or for
// a codeword of so many if that is not 0. From 128 on, the rows are a multiple of 16.
func (e Ensemble) Size(message, codeword int) (columns, rows int, err error) {
	if err := e.check(); err != nil {
		return 0, 0, err
	}
	columns, rows = codeword, roundRows(float64(codeword)*(1-e.Rate))
	if codeword == 0 {
		rows = roundRows(float64(message) * (1 - e.Rate) / e.Rate)
		columns = min(message, maxColumns) + rows
	}
	mean, heaviest := 2.0, 2
	for _, weight := range e.weights() {
		mean, heaviest = mean+float64(weight-2)*e.Shares[weight], max(heaviest, weight)
	}
	switch edges := mean * float64(columns); {
	case rows >= columns:
		return 0, 0, outerError("rate=%v leaves no message bits in %d symbols; use a higher rate or a longer frame",
			e.Rate, columns)
	case columns > maxColumns || edges > maxEdges:
		return 0, 0, outerError("it is past the limit of 2^22 symbols and 2^25 non-zeros; use a shorter frame")
	case heaviest > rows:
		return 0, 0, outerError(
			"rate=%v gives %d checks, too few for columns of weight %d; "+
				"use a lower rate, lower weights or a longer frame",
			e.Rate,
			rows,
			heaviest,
		)
	case edges/float64(rows) > maxRowWeight-64:
		return 0, 0, outerError("rate=%v puts %.0f symbols in a check, past the limit of about %d; use a lower rate",
			e.Rate, edges/float64(rows), maxRowWeight)
	}
	return columns, rows, nil
}

// Draw returns the matrix of a seed, over the field of a size, with the columns and rows
// that Size gives for the same arguments. Its dimension is at least their difference. A seed
// gives the same matrix on every machine and in every release.
func (e Ensemble) Draw(fieldSize, message, codeword int, seed uint64) (*Matrix, error) {
	columns, rows, err := e.Size(message, codeword)
	if err != nil {
		return nil, err
	}
	if err := checkShape(fieldSize, columns, rows); err != nil {
		return nil, outerError("%v", err)
	}
	field := galois.Of(fieldSize)
	if err := e.foreseeGap(field, columns, rows); err != nil {
		return nil, outerError("%v; use lower weights or a shorter frame", err)
	}
	starts, edges := grow(e, field, columns, rows, seed)
	m, err := newMatrix(field, columns, starts, edges, nil)
	if err != nil {
		return nil, outerError("%v; use lower weights or a shorter frame", err)
	}
	return m, nil
}

// sampleColumns is the size of a matrix that is quick to draw, and yet shows the gap of a large one.
const sampleColumns = 1 << 14

// foreseeGap spares a long draw that is sure to be too dense. Where the gap is a fair share of the rows,
// it grows in proportion to them. The margin leaves all close cases to the draw itself.
func (e Ensemble) foreseeGap(field *galois.Field, columns, rows int) error {
	const leastShare, margin = 0.02, 1.5
	if columns < 4*sampleColumns || checkGap(rows/4, rows, field.Bits) == nil {
		return nil
	}
	sampleRows := roundRows(float64(rows) / float64(columns) * sampleColumns)
	if sampleRows < 4*leastLifted {
		return nil
	}
	starts, edges := grow(e, field, sampleColumns, sampleRows, 0)
	sample, err := newMatrix(field, sampleColumns, starts, edges, nil)
	if err != nil {
		return nil // the draw itself will tell
	}
	g := tanner.Of(sample)
	_, gap := triangulate(g, transpose(g), 0, g.Rows())
	share := float64(len(gap)) / float64(sampleRows)
	if share < leastShare || checkGap(int(share*float64(rows)/margin), rows, field.Bits) == nil {
		return nil
	}
	return checkGap(int(share*float64(rows)), rows, field.Bits)
}
