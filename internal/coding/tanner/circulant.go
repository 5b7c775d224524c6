package tanner

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// leastCirculant is the block size from which a cyclic matrix fills enough lanes to gain.
const leastCirculant = 4

// findCyclic recognises a binary graph of circulant blocks, and takes the largest that fit.
func (g *Graph) findCyclic() bool {
	for z := g.Rows(); z >= leastCirculant && g.Field.Size == 2 && g.cyclic == nil; z-- {
		if g.Rows()%z == 0 && g.Columns%z == 0 {
			g.cyclic = g.asCyclic(z)
		}
	}
	if g.cyclic == nil {
		return false
	}
	// For Read, each slot has one message: the product of all that its checks say.
	for block := range g.degrees {
		g.degrees[block] = 1
	}
	return true
}

// asCyclic returns the graph in blocks of a size, or nil.
func (g *Graph) asCyclic(z int) *Cyclic {
	m := &Cyclic{Z: z, Columns: g.Columns / z}
	for first := 0; first < g.Rows(); first += z {
		var row []Circulant
		for _, e := range g.Row(first) {
			block := Circulant{int(e.Column) / z, int(e.Column) % z}
			if len(row) > 0 && row[len(row)-1].Column == block.Column {
				return nil
			}
			row = append(row, block)
		}
		for t := 1; t < z; t++ {
			matches := func(e Edge, block Circulant) bool { return int(e.Column) == block.Column*z+(t+block.Shift)%z }
			if !slices.EqualFunc(g.Row(first+t), row, matches) {
				return nil
			}
		}
		if len(row) > 0 {
			m.Rows = append(m.Rows, row)
		}
	}
	return m
}

// cyclicState lets Beliefs sweep a cyclic graph through Odds.
type cyclicState struct {
	matrix *Cyclic
	odds   *Odds
	rows   []int
	// By column: the odds around a sweep, and where the slot's plane of the codeword's 0 lies.
	before, after []float32
	// said is the product of a column's messages, as odds. The planes could not hold its range.
	said []float64

	zeros []int32
}

func (s *cyclicState) bind(g *Graph, coset []byte) {
	if s.matrix != g.cyclic {
		*s = cyclicState{matrix: g.cyclic, odds: NewOdds(g.cyclic), zeros: make([]int32, g.Columns)}
		s.before, s.after = kernel.Floats(g.Columns), kernel.Floats(g.Columns)
		s.said = make([]float64, g.Columns)
		for i := range g.cyclic.Rows {
			s.rows = append(s.rows, i)
		}
	}
	for column := range s.zeros {
		slot := g.Slot(column)
		s.zeros[column] = int32(slot/lift*2*lift + slot%lift)
		if coset != nil {
			s.zeros[column] += int32(coset[slot]) * lift
		}
	}
}

func (s *cyclicState) reset() {
	s.odds.Reset(s.rows)
	for column := range s.said {
		s.said[column] = 1
	}
}

// sweep reads likelihoods and writes messages, in planes. The plane of the other value is at an offset XOR lift.
func (s *cyclicState) sweep(likelihoods, messages []float32) {
	for column, zero := range s.zeros {
		odds := s.said[column] * float64(likelihoods[zero]/likelihoods[zero^lift])
		s.before[column] = kernel.ClampOdds(float32(odds))
	}
	s.odds.Set(s.before)
	s.odds.Sweep(s.rows)
	s.odds.Get(s.after)
	for column, zero := range s.zeros {
		s.said[column] *= float64(s.after[column]) / float64(s.before[column])
		setOdds(messages, zero, kernel.ClampOdds(float32(s.said[column])))
	}
}

// setOdds writes two weights, of which the larger is 1.
func setOdds(planes []float32, zero int32, odds float32) {
	const least = 0x1p-60
	planes[zero] = min(max(odds, least), 1)
	planes[zero^lift] = min(max(1/odds, least), 1)
}
