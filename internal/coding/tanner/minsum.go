package tanner

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// MinSum is Odds for layered offset min-sum in fixed point, which is faster and makes more errors.
//
// A block column has two buffers, which the block rows read and write in turn. Each holds its LLRs
// twice in a row, from the bit at the shift of the last block row on.
type MinSum struct {
	matrix *Cyclic
	stride int // of a buffer
	llrs   []int16
	// By block column: where its present buffer starts, and the bit that it starts with.
	start, rotation []int
	messages        [][]int16 // by block row
	scratch, signs  []int16
	places          []kernel.MinSumPlaces
}

// NewMinSum returns the state for a matrix with at most 64 blocks in a block column.
func NewMinSum(m *Cyclic) *MinSum {
	run := (m.Z + lift - 1) / lift * lift
	s := &MinSum{matrix: m, stride: 2*run + lift, start: make([]int, m.Columns), rotation: make([]int, m.Columns)}
	mostDegree := 0
	for _, row := range m.Rows {
		s.messages = append(s.messages, make([]int16, len(row)*run))
		mostDegree = max(mostDegree, len(row))
	}
	s.llrs, s.scratch, s.signs = make([]int16, 2*m.Columns*s.stride), make([]int16, mostDegree*lift), make([]int16, m.Z)
	s.places = make([]kernel.MinSumPlaces, mostDegree)
	return s
}

// Reset forgets what some block rows have said.
func (s *MinSum) Reset(rows []int) {
	for _, i := range rows {
		clear(s.messages[i])
	}
}

// Set takes the odds of the first bits, which fill whole block columns.
func (s *MinSum) Set(odds []float32) {
	z := s.matrix.Z
	for column := range len(odds) / z {
		s.start[column], s.rotation[column] = 2*column*s.stride, 0
		llrs := s.llrs[s.start[column]:][:z]
		for i, x := range odds[column*z:][:z] {
			llrs[i] = kernel.FixedLLR(x)
		}
		copy(s.llrs[s.start[column]+z:], llrs)
	}
}

// Get writes the odds of the first bits, which fill whole block columns.
func (s *MinSum) Get(dst []float32) {
	z := s.matrix.Z
	for column := range len(dst) / z {
		odds := dst[column*z:][:z]
		for i, llr := range s.llrs[s.from(Circulant{column, 0}):][:z] {
			odds[i] = kernel.OddsOf(llr)
		}
	}
}

// from returns the place of the bit at a block's shift.
func (s *MinSum) from(block Circulant) int {
	first := block.Shift - s.rotation[block.Column]
	if first < 0 {
		first += s.matrix.Z
	}
	return s.start[block.Column] + first
}

// Sweep updates some block rows, each from what those before it found.
func (s *MinSum) Sweep(rows []int) {
	for _, i := range rows {
		row := s.matrix.Rows[i]
		for j, block := range row {
			bothStarts := (4*block.Column + 1) * s.stride
			other := bothStarts - s.start[block.Column]
			s.places[j] = kernel.MinSumPlaces{From: uint32(s.from(block)), To: uint32(other)}
			s.start[block.Column], s.rotation[block.Column] = other, block.Shift
		}
		kernel.MinSumChecks(s.llrs, s.messages[i], s.scratch, s.places[:len(row)], s.matrix.Z)
	}
}

// Satisfied reports whether the likelier value of each bit meets some block rows.
func (s *MinSum) Satisfied(rows []int) bool {
	for _, i := range rows {
		clear(s.signs)
		for _, block := range s.matrix.Rows[i] {
			kernel.AddSigns(s.signs, s.llrs[s.from(block):])
		}
		if slices.Min(s.signs) < 0 {
			return false
		}
	}
	return true
}
