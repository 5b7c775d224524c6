package ldpc

import (
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/tanner"
)

// solution says how the parity follows from the message, in the manner of Richardson and
// Urbanke. Most rows each fix one column by substitution. The few others, the gap, make a
// small dense system. Which columns hold the parity is part of the codebook.
type solution struct {
	message []int32
	// steps are in the order of substitution. After them, the sum of each pivot's row fixes its column.
	steps []step
	fixes []fix

	gapRows []int32
	// closers are the parity columns that the gap fixes. Row i of inverse gives the i-th
	// from the gap's sums.
	closers []closer
	inverse []uint64
	space
}

// step adds a multiple of one row's sum to another's.
type step struct {
	from, to int32
	factor   byte
}

// fix sets a slot to a multiple of a row's sum.
type fix struct {
	row, slot int32
	factor    byte
}

type closer struct {
	slot  int32
	terms []term
}

// term is a non-zero of a column.
type term struct {
	row   int32
	value byte
}

const (
	// mostTailGap is the largest gap that is worth keeping the parity in the last columns.
	mostTailGap = 1024
	// maxGapBits and maxWeightBits bound the time and the memory of the dense part.
	maxGapBits    = 1 << 13
	maxWeightBits = 1 << 33
)

// transposed holds the columns of a graph.
type transposed struct {
	starts []int32
	terms  []term
}

func transpose(g *tanner.Graph) transposed {
	t := transposed{starts: make([]int32, g.Columns+1)}
	for i := range g.Rows() {
		for _, e := range g.Row(i) {
			t.starts[e.Column+1]++
		}
	}
	for column := range g.Columns {
		t.starts[column+1] += t.starts[column]
	}
	t.terms = make([]term, t.starts[g.Columns])
	next := slices.Clone(t.starts)
	for i := range g.Rows() {
		for _, e := range g.Row(i) {
			t.terms[next[e.Column]] = term{int32(i), e.Value}
			next[e.Column]++
		}
	}
	return t
}

func (t transposed) column(j int32) []term { return t.terms[t.starts[j]:t.starts[j+1]] }

type pivot struct {
	term
	column int32
}

// triangulate takes, again and again, the column from first on with the fewest rows left, and
// of those the one that has waited longest. Its first such row becomes a pivot, and the others go to the gap.
// It gives up once the gap is longer than mostGap.
func triangulate(g *tanner.Graph, t transposed, first, mostGap int) (pivots []pivot, gap []int32) {
	left, taken := make([]int32, g.Columns), make([]bool, g.Rows())
	var queues [][]int32 // by rows left; stale entries are passed over
	lowest := int32(1)
	enqueue := func(column int32) {
		if n := left[column]; n > 0 {
			for len(queues) <= int(n) {
				queues = append(queues, nil)
			}
			queues[n], lowest = append(queues[n], column), min(lowest, n)
		}
	}
	for column := int32(g.Columns - 1); column >= int32(first); column-- {
		left[column] = int32(len(t.column(column)))
		enqueue(column)
	}
	for int(lowest) < len(queues) && len(gap) <= mostGap {
		if len(queues[lowest]) == 0 {
			lowest++
			continue
		}
		column := queues[lowest][0]
		queues[lowest] = queues[lowest][1:]
		if left[column] != lowest {
			continue
		}
		left[column] = 0
		for _, e := range t.column(column) {
			if taken[e.row] {
				continue
			}
			taken[e.row] = true
			if len(pivots) == 0 || pivots[len(pivots)-1].column != column {
				pivots = append(pivots, pivot{e, column})
			} else {
				gap = append(gap, e.row)
			}
			for _, other := range g.Row(int(e.row)) {
				left[other.Column]--
				enqueue(other.Column)
			}
		}
	}
	for i, done := range taken {
		if !done && len(g.Row(i)) > 0 {
			gap = append(gap, int32(i))
		}
	}
	return pivots, gap
}

// checkGap takes the bits of a symbol.
func checkGap(gap, rows, bits int) error {
	weightBits := int64(rows) * int64(bits) * int64((gap+63)/64*64)
	if gap > mostTailGap && gap*bits > maxGapBits || weightBits > maxWeightBits {
		limit := min(int64(maxGapBits), maxWeightBits/int64(rows)) / int64(bits)
		return fmt.Errorf(
			"it is too dense to encode: about %d of its rows cannot be solved by substitution, and the limit is %d",
			gap,
			limit,
		)
	}
	return nil
}

func solve(g *tanner.Graph) (solution, error) {
	t := transpose(g)
	pivots, gap := triangulate(g, t, max(g.Columns-g.Rows(), 0), mostTailGap)
	if len(gap) > mostTailGap {
		pivots, gap = triangulate(g, t, 0, g.Rows())
	}
	s := solution{gapRows: gap, space: space{g.Field, (len(gap) + 63) / 64}}
	if err := checkGap(len(gap), g.Rows(), s.Bits); err != nil {
		return s, err
	}
	// weights[row] is how much of that row each gap row needs, to lose the pivots' columns.
	weights, isParity := make([]uint64, g.Rows()*s.size()), make([]bool, g.Columns)
	for i, row := range gap {
		s.add(s.nth(weights, int(row)), i, 1)
	}
	for _, p := range pivots {
		isParity[p.column] = true
		for _, e := range t.column(p.column) {
			if e.row != p.row {
				s.addScaled(
					s.nth(weights, int(p.row)),
					s.Times[e.value][s.Inverse[p.value]],
					s.nth(weights, int(e.row)),
				)
			}
		}
	}
	for _, p := range slices.Backward(pivots) {
		for _, e := range t.column(p.column) {
			if e.row != p.row {
				s.steps = append(s.steps, step{p.row, e.row, s.Times[e.value][s.Inverse[p.value]]})
			}
		}
		s.fixes = append(s.fixes, fix{p.row, int32(g.Slot(int(p.column))), s.Inverse[p.value]})
	}
	s.closeGap(g, t, weights, isParity)
	for column, parity := range isParity {
		if !parity {
			s.message = append(s.message, int32(column))
		}
	}
	return s, nil
}

// closeGap goes through the free columns from the last, and makes parity of each that raises
// the rank. It does Gauss-Jordan elimination on the row operations alone.
func (s *solution) closeGap(g *tanner.Graph, t transposed, weights []uint64, isParity []bool) {
	n := len(s.gapRows)
	s.inverse = make([]uint64, n*s.size())
	for i := range n {
		s.add(s.nth(s.inverse, i), i, 1)
	}
	reduced, unit := make(dense, s.size()), make(dense, s.size())
	for column := int32(g.Columns - 1); column >= 0 && len(s.closers) < n; column-- {
		if isParity[column] {
			continue
		}
		clear(reduced)
		for _, e := range t.column(column) {
			s.addScaled(reduced, e.value, s.nth(weights, int(e.row)))
		}
		rank := len(s.closers)
		found := rank
		for found < n && s.dot(s.nth(s.inverse, found), reduced) == 0 {
			found++
		}
		if found == n {
			continue
		}
		clear(unit)
		s.addScaled(unit, s.Inverse[s.dot(s.nth(s.inverse, found), reduced)], s.nth(s.inverse, found))
		copy(s.nth(s.inverse, found), s.nth(s.inverse, rank))
		for i := range n {
			row := s.nth(s.inverse, i)
			s.addScaled(row, s.dot(row, reduced), unit)
		}
		copy(s.nth(s.inverse, rank), unit)
		isParity[column] = true
		s.closers = append(s.closers, closer{int32(g.Slot(int(column))), slices.Clone(t.column(column))})
	}
}
