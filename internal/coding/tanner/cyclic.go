package tanner

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Circulant joins check t of a block row to bit (t + Shift) mod Z of a block column.
type Circulant struct{ Column, Shift int }

// Cyclic is a binary matrix of circulant blocks of any size Z. It is immutable.
type Cyclic struct {
	Z, Columns int
	// Rows has the blocks of each block row, in different block columns.
	Rows [][]Circulant
}

// Odds is the state of sum-product decoding on a Cyclic matrix, for one goroutine.
//
// A block column is kept rotated by the shift of the last block row that updated it. So a block
// row copies its input once to line the bits up with its checks, and writes its output in place.
type Odds struct {
	matrix *Cyclic
	stride int // Z, rounded up to whole vectors
	// odds has P(0)/P(1) for each block column, from its bit rotation[column] on.
	odds     []float32
	rotation []int
	messages [][]float32 // by block row
	places   [][]int64   // by block row: where its columns start in odds
	in       []float32
	scratch  []float32
	// before and after are scratch for flooding.
	before, after []float32
}

// NewOdds returns the state for a matrix.
func NewOdds(m *Cyclic) *Odds {
	o := &Odds{matrix: m, stride: (m.Z + lift - 1) / lift * lift, rotation: make([]int, m.Columns)}
	edges, mostDegree := 0, 0
	for _, row := range m.Rows {
		edges, mostDegree = edges+len(row), max(mostDegree, len(row))
	}
	messages := kernel.Floats(edges * o.stride)
	for _, row := range m.Rows {
		places := make([]int64, len(row))
		for j, block := range row {
			places[j] = int64(block.Column * o.stride)
		}
		o.places = append(o.places, places)
		o.messages = append(o.messages, messages[:len(row)*o.stride])
		messages = messages[len(row)*o.stride:]
	}
	o.odds, o.in = kernel.Floats(m.Columns*o.stride), kernel.Floats(mostDegree*o.stride)
	o.scratch = kernel.Floats(kernel.BinaryScratch(mostDegree))
	kernel.Fill(o.in, 1)
	return o
}

// Reset forgets what some block rows have said.
func (o *Odds) Reset(rows []int) {
	for _, i := range rows {
		clear(o.messages[i])
	}
}

// Set takes the odds of the first bits, which fill whole block columns.
func (o *Odds) Set(odds []float32) {
	z := o.matrix.Z
	for column := range len(odds) / z {
		copy(o.odds[column*o.stride:], odds[column*z:][:z])
		o.rotation[column] = 0
	}
}

// Get writes the odds of the first bits, which fill whole block columns.
func (o *Odds) Get(dst []float32) {
	z := o.matrix.Z
	for column := range len(dst) / z {
		o.rotate(dst[column*z:], Circulant{column, 0})
	}
}

// rotate writes a block column from the bit at a shift on.
func (o *Odds) rotate(dst []float32, block Circulant) {
	z := o.matrix.Z
	first := block.Shift - o.rotation[block.Column]
	if first < 0 {
		first += z
	}
	kept := o.odds[block.Column*o.stride:][:z]
	n := copy(dst[:z], kept[first:])
	copy(dst[n:z], kept[:first])
}

// gather returns the input of block row i.
func (o *Odds) gather(i int) []float32 {
	row := o.matrix.Rows[i]
	for j, block := range row {
		o.rotate(o.in[j*o.stride:], block)
	}
	return o.in[:len(row)*o.stride]
}

func (o *Odds) update(i int, sure float32) {
	kernel.BinaryChecks(o.odds, o.gather(i), o.messages[i], o.scratch, o.places[i], sure)
	for _, block := range o.matrix.Rows[i] {
		o.rotation[block.Column] = block.Shift
	}
}

// Sweep updates some block rows, each from what those before it found.
func (o *Odds) Sweep(rows []int) {
	for _, i := range rows {
		o.update(i, kernel.SureOdds)
	}
}

// Flood updates some block rows, all from the same odds. channel has those of every bit
// without any message. It is many times slower than Sweep.
func (o *Odds) Flood(rows []int, channel []float32) {
	z := o.matrix.Z
	o.before = slices.Grow(o.before[:0], len(channel))[:len(channel)]
	o.after = append(o.after[:0], channel...)
	o.Get(o.before)
	for _, i := range rows {
		o.update(i, float32(math.Inf(1))) // they would all fall silent at once, and the odds are summed anew
		for j, block := range o.matrix.Rows[i] {
			copy(o.odds[block.Column*o.stride:], o.before[block.Column*z:][:z])
			o.rotation[block.Column] = 0
			after, bit := o.after[block.Column*z:][:z], block.Shift
			for _, tanh := range o.messages[i][j*o.stride:][:z] {
				after[bit] = kernel.ClampOdds(after[bit] * (1 + tanh) / (1 - tanh))
				bit++
				if bit == z {
					bit = 0
				}
			}
		}
	}
	o.Set(o.after)
}

// Satisfied reports whether the likelier value of each bit meets some block rows.
func (o *Odds) Satisfied(rows []int) bool {
	satisfied := true
	for _, i := range rows {
		satisfied = kernel.EvenParity(o.gather(i), len(o.matrix.Rows[i]), o.matrix.Z)
		if !satisfied {
			break
		}
	}
	kernel.Fill(o.in[o.matrix.Z:o.stride], 1) // the lanes past Z must hold odds again
	return satisfied
}
