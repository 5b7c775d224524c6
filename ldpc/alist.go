package ldpc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/galois"
)

// side is the columns or the rows of an alist.
type side struct {
	name    string
	weights []int
	lists   [][]Entry // with the coefficients as they are written
	lines   []int
}

type alist struct {
	*lines
	fieldSize int
	// zeroAt and topAt are the first lines with the coefficients 0 and q−1, which only
	// exponents and only values have.
	zeroAt, topAt int
}

func readAlist(in *lines, header []int, c Coefficients, rowsFirst bool) (t table, err error) {
	a := &alist{lines: in, fieldSize: append(header, 2)[2]}
	if err := checkShape(a.fieldSize, header[0], header[1]); err != nil || header[1] == 0 {
		return t, in.errorf("%v", cmp.Or(err, errors.New("it has no checks")))
	}
	first, second := &side{name: "column"}, &side{name: "row"}
	if rowsFirst {
		first.name, second.name = second.name, first.name
	}
	// The short form has no line of largest weights, and lists only the rows.
	short := len(header) == 3 && len(in.ahead) != 2
	if err := a.readWeights(first, second, header, short); err != nil {
		return t, err
	}
	paired := len(header) == 3 &&
		(a.fieldSize > 2 || len(in.ahead) >= 2*first.weights[0] && !slices.Contains(in.ahead, 0))
	columns, rows := first, second
	if first.name == "row" {
		columns, rows = second, first
	}
	if short && a.fieldSize > 2 && len(in.ahead) == rows.weights[0] {
		c, err = a.readApart(rows, columns, c)
	} else if short {
		err = a.readLists(rows, columns, paired)
	} else {
		err = a.readLists(first, second, paired)
		if err == nil {
			err = a.readLists(second, first, paired)
		}
	}
	if err == nil {
		err = cmp.Or(in.end(), agree(columns, rows))
	}
	if err == nil && paired {
		err = a.convert(rows, c)
	}
	return table{fieldSize: a.fieldSize, columns: len(columns.weights), rows: rows.lists}, err
}

func (a *alist) readWeights(first, second *side, header []int, short bool) (err error) {
	largest := []int{header[1], header[0]}
	if !short {
		largest, err = a.exactly(2, "the largest weights")
		if err != nil {
			return err
		}
	}
	var totals [2]int
	for i, s := range []*side{first, second} {
		s.weights, err = a.exactly(header[i], "the weights of the "+s.name+"s")
		if err != nil {
			return err
		}
		for j, weight := range s.weights {
			if most := min(largest[i], header[1-i]); weight < 0 || weight > most {
				return a.errorf("%s %d has the weight %d, but the lines above allow 0 to %d", s.name, j+1, weight, most)
			}
			totals[i] += weight
			if totals[i] > maxEdges {
				return a.errorf("it is past the limit of 2^25 non-zeros")
			}
		}
	}
	if totals[0] != totals[1] {
		return a.errorf("the weights of the %ss add up to %d, but those of the %ss to %d",
			second.name, totals[1], first.name, totals[0])
	}
	return nil
}

func (a *alist) readLists(s, other *side, paired bool) error {
	for i, weight := range s.weights {
		var numbers []int
		if weight > 0 || len(a.ahead) > 0 && slices.Max(a.ahead) == 0 { // an empty list may be a blank line
			var err error
			numbers, err = a.next(fmt.Sprintf("%s %d of %d", s.name, i+1, len(s.weights)))
			if err != nil {
				return err
			}
		}
		list, err := a.entries(numbers, other, paired)
		if err != nil {
			return err
		}
		if len(list) != weight {
			return a.errorf("%s %d lists %d %ss, but its weight is %d; the file may be cut short",
				s.name, i+1, len(list), other.name, weight)
		}
		s.lists, s.lines = append(s.lists, list), append(s.lines, a.number)
	}
	return nil
}

// readApart reads Lab-STICC's form: the columns of every row, and then the coefficients of every row.
// Where the columns count from 0, the coefficient c stands for α^(c−1). It returns what the lists then hold.
func (a *alist) readApart(rows, columns *side, c Coefficients) (Coefficients, error) {
	count := len(rows.weights)
	lines := make([][]int, 2*count)
	for i := range lines {
		var err error
		lines[i], err = a.exactly(rows.weights[i%count], fmt.Sprintf("row %d", i%count+1))
		if err != nil {
			return c, err
		}
		rows.lines = append(rows.lines, a.number)
	}
	fromZero := slices.Contains(slices.Concat(lines[:count]...), 0)
	hasZero := slices.Contains(slices.Concat(lines[count:]...), 0)
	indexShift, valueShift := 0, 0
	if fromZero {
		indexShift = 1
	}
	switch {
	case fromZero && !hasZero && c != Values:
		valueShift, c = -1, Exponents
	case !hasZero && c == Unstated:
		return c, invalid.Errorf(
			"Coefficients",
			"its columns count from 1, so its coefficients could be values or exponents; say which",
		)
	}
	for i, indices := range lines[:count] {
		var pairs []int
		for j, index := range indices {
			pairs = append(pairs, index+indexShift, lines[count+i][j]+valueShift)
		}
		list, err := a.entries(pairs, columns, true)
		if err == nil && len(list) < len(indices) {
			err = a.errorf("row %d has a negative column", i+1)
		}
		if err != nil {
			return c, err
		}
		rows.lists = append(rows.lists, list)
	}
	return c, nil
}

// entries reads one list, without its padding.
func (a *alist) entries(numbers []int, other *side, paired bool) (list []Entry, err error) {
	for ; len(numbers) > 0; numbers = numbers[1:] {
		index, value := numbers[0], 1
		if paired && len(numbers) > 1 {
			numbers = numbers[1:]
			value = numbers[0]
		} else if paired && index != 0 {
			return nil, a.errorf("%s %d has no coefficient", other.name, index)
		}
		switch {
		case index == 0:
			continue
		case index < 0 || index > len(other.weights):
			return nil, a.errorf("there is no %s %d; they count from 1 to %d", other.name, index, len(other.weights))
		case value < 0 || value >= a.fieldSize:
			return nil, a.errorf("the coefficient %d does not belong to GF(%d)", value, a.fieldSize)
		case value == 0:
			a.zeroAt = cmp.Or(a.zeroAt, a.number)
		case value == a.fieldSize-1:
			a.topAt = cmp.Or(a.topAt, a.number)
		}
		list = append(list, Entry{index - 1, byte(value)})
	}
	slices.SortFunc(list, func(x, y Entry) int { return x.Column - y.Column })
	for i := 1; i < len(list); i++ {
		if list[i].Column == list[i-1].Column {
			return nil, a.errorf("it repeats %s %d", other.name, list[i].Column+1)
		}
	}
	return list, nil
}

// agree checks the rows against the columns' weights, and their lists if there are any.
func agree(columns, rows *side) error {
	seen := make([]int, len(columns.weights))
	for i, list := range rows.lists {
		for _, e := range list {
			seen[e.Column]++
			if seen[e.Column] > columns.weights[e.Column] {
				return fmt.Errorf("line %d: it contradicts itself: more rows list column %d than its weight of %d",
					rows.lines[i], e.Column+1, columns.weights[e.Column])
			}
			if columns.lists != nil && columns.lists[e.Column][seen[e.Column]-1] != (Entry{i, e.Value}) {
				return fmt.Errorf("line %d: it contradicts line %d: the lists of row %d and column %d do not match",
					rows.lines[i], columns.lines[e.Column], i+1, e.Column+1)
			}
		}
	}
	return nil
}

// convert turns exponents into values.
func (a *alist) convert(rows *side, c Coefficients) error {
	refuse := func(format string, args ...any) error { return invalid.Errorf("Coefficients", format, args...) }
	switch top := a.fieldSize - 1; {
	case a.zeroAt > 0 && a.topAt > 0 && c != Exponents:
		return fmt.Errorf("line %d has the coefficient 0, which is no value, and line %d has %d, which is no exponent",
			a.zeroAt, a.topAt, top)
	case c == Values && a.zeroAt > 0:
		return refuse("line %d has the coefficient 0, which is no value; use exponents", a.zeroAt)
	case c == Exponents && a.topAt > 0:
		return refuse("line %d has the coefficient %d, which is no exponent; use values", a.topAt, top)
	case c == Unstated && a.zeroAt == 0 && a.topAt == 0:
		return refuse("its coefficients could be values or exponents of α, which give different codes; "+
			"give %v values or exponents", invalid.Field("Coefficients"))
	case c == Values || a.topAt > 0:
		return nil
	}
	for _, list := range rows.lists {
		for i := range list {
			list[i].Value = galois.Of(a.fieldSize).Power[list[i].Value]
		}
	}
	return nil
}
