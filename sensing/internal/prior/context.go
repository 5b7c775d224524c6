package prior

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/sensing/internal/basis"
)

// classes sorts the entries of a band by two energies, in units of the noise's: that of
// their neighbours, and that of the other bands at their place.
type classes struct{ near, side *scale }

func (c classes) count() int { return c.near.count * c.side.count }

// scale gives the class of each bin.
type scale struct {
	count int
	class [1 << (32 - binShift)]uint8
}

func newScale(limits ...float32) *scale {
	s := &scale{count: len(limits) + 1}
	for top := range len(s.class) / 2 { // rounding can leave an energy below 0, in class 0
		class, _ := slices.BinarySearch(limits, math.Float32frombits(uint32(top)<<binShift|1<<(binShift-1)))
		s.class[top] = uint8(class)
	}
	return s
}

func (s *scale) of(energy float32) int { return int(s.class[math.Float32bits(energy)>>binShift]) }

var (
	oneClass   = newScale()
	fewClasses = newScale(1.5, 4, 20)
	sideScale  = newScale(1.125, 1.75, 4, 16)
	nearScale  = newScale(0.875, 1.125, 1.375, 1.75, 2.5, 4, 8, 20, 64)
)

// classesOf leaves each class enough entries to learn from.
func (m *Mixture) classesOf(band basis.Band) classes {
	switch n := band.Len(); {
	case !m.local || n < 64:
		return classes{oneClass, oneClass}
	case n < 1000:
		return classes{fewClasses, oneClass}
	case n < 10_000 || len(m.bands) == 1:
		return classes{nearScale, oneClass}
	}
	return classes{nearScale, sideScale}
}

// reach is how far the neighbours go, to each side. Their weights are 1, 2, 3, 2, 1 along
// each dimension that is long enough.
const reach = 2

func smoothing(side int) float32 {
	if side <= 2*reach {
		return 1
	}
	return 3
}

// smooth writes the weighted mean of t around each entry of a band, which wraps round.
func (m *Mixture) smooth(x []float32, band basis.Band, precision float32, s *Scratch) {
	energy, width, margin := grown(&s.energy, len(x)), band.Columns+2*reach, reach*int(smoothing(band.Rows)/3)
	padded, sums := grown(&s.padded, width*(band.Rows+2*margin)), grown(&s.sums, width*(band.Rows+2*margin))
	for i := range band.Rows + 2*margin {
		row := padded[i*width:][:width]
		inner := row[reach:][:band.Columns]
		for j, r := range m.row(x, band, (i-margin+band.Rows)%band.Rows) {
			inner[j] = squared(r, precision)
		}
		for j := range reach {
			row[j], row[width-reach+j] = inner[(j+reach*(band.Columns-1))%band.Columns], inner[j%band.Columns]
		}
	}
	threes := func(stride int) {
		for range reach {
			n := len(padded) - 2*stride
			kernel.Combine(sums[:n], padded[:n], padded[stride:][:n], padded[2*stride:], 1.0/3, 1.0/3, 1.0/3)
			padded, sums = sums[:n], padded
		}
	}
	if smoothing(band.Columns) > 1 {
		threes(1)
	} else {
		padded = padded[reach:]
	}
	if margin > 0 {
		threes(width)
	}
	for i := range band.Rows {
		copy(m.row(energy, band, i), padded[i*width:])
	}
}

// sideEnergy returns the mean energy that the other bands have along row i of band b: those
// of its level, its parent, and itself in the guide.
func (m *Mixture) sideEnergy(b, i int, s *Scratch, guided bool) []float32 {
	band, side, weights := m.bands[b], grown(&s.side, m.bands[b].Columns), float32(0)
	const parentWeight = 0.5
	clear(side)
	for o, other := range m.bands {
		energy := s.energy
		if o == b && guided {
			energy = s.guide
		}
		switch {
		case other.Level == band.Level && (o != b || guided):
			row := m.row(energy, other, min(i, other.Rows-1))
			n := min(len(row), len(side))
			kernel.Combine(side[:n], side[:n], row[:n], row[:n], 1, 1, 0)
			side[len(side)-1] += float32(len(side)-n) * row[n-1]
			weights++
		case other.Level == band.Level+1 && other.Orientation == band.Orientation:
			row := m.row(energy, other, i*other.Rows/band.Rows)
			halved := min(band.Columns/other.Columns/2+band.Columns%other.Columns, 1)
			for j := range side {
				side[j] += parentWeight * row[min(j>>halved, len(row)-1)]
			}
			weights += parentWeight
		}
	}
	kernel.Scale(side, side, 1/max(weights, 0.01))
	return side
}

// classify writes the class and the bin of each entry in row i of band b.
func (m *Mixture) classify(keys []uint16, x []float32, b, i int, precision float32, s *Scratch, guided bool) {
	band := m.bands[b]
	row, c := m.row(x, band, i)[:len(keys)], m.classesOf(band)
	if c.count() == 1 {
		for j, r := range row {
			keys[j] = uint16(binOf(squared(r, precision)))
		}
		return
	}
	energy := m.row(s.energy, band, i)[:len(keys)]
	side := energy
	if c.side != oneClass {
		side = m.sideEnergy(b, i, s, guided)[:len(keys)]
	}
	own := 1 / (smoothing(band.Rows) * smoothing(band.Columns))
	others := 1 / (1 - own)
	for j, r := range row {
		t := squared(r, precision)
		keys[j] = uint16((c.side.of(side[j])*c.near.count+c.near.of((energy[j]-own*t)*others))*bins + binOf(t))
	}
}
