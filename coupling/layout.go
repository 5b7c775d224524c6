package coupling

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Limits, in floats. They are int64 so that they hold on 32-bit machines too.
const (
	maxEntries   int64 = 1 << 28
	maxRows      int64 = 1 << 27
	maxTransform int64 = 1 << 29
	maxDraws     int64 = 1 << 29 // modes stored, over all block columns
	maxDense     int64 = 1 << 30
)

// Layout is a base matrix fitted to whole numbers of rows and sections. It is
// small, and must not be changed.
type Layout struct {
	Config
	// RowStarts[r] is the first row of block row r. A last element holds Rows.
	RowStarts []int
	Columns   []Column
	// Gain is b = B/(B−1) for live modes, which put the whole of a section's
	// energy into B−1 dimensions, and 1 otherwise.
	Gain float64
}

// Column is one block column.
type Column struct {
	Sections int
	// Slots is the number of sections that its transform has room for.
	Slots int
	// Blocks lists its non-zero blocks, and Rows is the sum of their heights.
	Blocks []Block
	Rows   int
}

// Block is a non-zero block. Its entries have the mean square Variance.
type Block struct {
	Row      int
	Variance float64
}

// NewLayout checks a configuration against every limit without allocating the
// operator. It scales the variances so that sections of mean energy 1 (for each
// real dimension, if Complex) give rows of mean power 1.
func NewLayout(c Config) (*Layout, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	var err error
	c.Base, err = c.Base.Base(0)
	if err != nil {
		return nil, err
	}
	if c.Transform == Identity && len(c.Base.RowShares)*len(c.Base.ColumnShares)*len(c.Base.Powers) > 1 {
		return nil, designError("without mixing there is nothing to couple or allocate; use full")
	}
	l := &Layout{Config: c, Gain: 1}
	if c.liveOnly() {
		l.Gain = float64(c.SectionSize) / float64(c.SectionSize-1)
	}
	if err := cmp.Or(l.splitRows(), l.splitColumns()); err != nil {
		return nil, err
	}
	l.normalise()
	return l, nil
}

func (c Config) check() error {
	if err := cmp.Or(transforms.Check(c.Transform), modeRules.Check(c.Modes)); err != nil {
		return err
	}
	switch {
	case c.SectionSize < 1 || c.SectionSize&(c.SectionSize-1) != 0 || c.Signal != Real && c.SectionSize < 2:
		return invalid.Errorf("SectionSize", "%d is not a power of two that suits the signal", c.SectionSize)
	case c.Sections < 1 || int64(c.Sections) > maxEntries/int64(c.SectionSize):
		return invalid.Errorf("Sections", "%d sections of %d entries: use from 1 to %d, for at most 2^28 entries",
			c.Sections, c.SectionSize, maxEntries/int64(c.SectionSize))
	case c.Rows < 1 || int64(c.Rows) > maxRows || c.Rows%c.rowUnit() != 0:
		return invalid.Errorf("Rate", "%d rows: use from 1 to 2^27, an even number if complex", c.Rows)
	case c.Transform == Identity && c.SectionSize > 1:
		return invalid.Errorf("Transform", "identity is for sections of one entry; make %v 1, with %v or two phases",
			invalid.Field("SectionSize"), invalid.Field("PAM"))
	case c.Transform == Fourier && (c.Signal != Complex || c.SectionSize != 2):
		return invalid.Errorf("Transform", "fourier is for complex compressed sensing; use hadamard or gaussian")
	case (c.Transform == Hadamard || c.Transform == Orthogonal) && c.Signal == Complex:
		return invalid.Errorf("Transform", "%v is for real signals; use fourier or gaussian", c.Transform)
	}
	return nil
}

func (c Config) liveOnly() bool {
	return c.Transform == Hadamard && c.Signal == OneHot && c.Modes == LiveModes
}

// rowUnit is the number of floats in a row that cannot be split.
func (c Config) rowUnit() int {
	if c.Signal == Complex {
		return 2
	}
	return 1
}

// deadMask has no bit in common with the modes that are never drawn. It is 0
// when all may be drawn.
func (c Config) deadMask() uint32 {
	switch {
	case c.liveOnly():
		return uint32(c.SectionSize - 1)
	case c.Signal == OneHot:
		return math.MaxUint32
	}
	return 0
}

// usableRows is the number of rows that a transform of so many slots can give.
func (c Config) usableRows(slots int) int64 {
	entries := int64(slots) * int64(c.SectionSize)
	switch {
	case c.liveOnly():
		return entries - int64(slots)
	case c.Signal == OneHot:
		return entries - 1
	}
	return entries
}

// boundaries cuts total at the rounded running sums of the shares. The small
// excess keeps an exact half from depending on rounding error.
func boundaries(total int, shares []float64) []int {
	starts, sum := make([]int, len(shares)+1), 0.0
	for i, share := range shares {
		sum += share
		starts[i+1] = min(total, int(float64(sum*float64(total))+0.5+1e-4))
	}
	starts[len(shares)] = total
	return starts
}

// Height returns the number of rows in block row r.
func (l *Layout) Height(r int) int { return l.RowStarts[r+1] - l.RowStarts[r] }

func (l *Layout) splitRows() error {
	l.RowStarts = boundaries(l.Rows/l.rowUnit(), l.Base.RowShares)
	for r := range l.RowStarts {
		l.RowStarts[r] *= l.rowUnit()
	}
	for r := range l.Base.RowShares {
		if l.Height(r) == 0 {
			return designError("block row %d of %d gets none of the %d rows; use fewer blocks or a longer frame",
				r+1, len(l.Base.RowShares), l.Rows/l.rowUnit())
		}
	}
	return nil
}

func (l *Layout) splitColumns() error {
	starts := boundaries(l.Sections, l.Base.ColumnShares)
	l.Columns = make([]Column, len(l.Base.ColumnShares))
	var draws, dense, longest int64
	for c := range l.Columns {
		column := Column{Sections: starts[c+1] - starts[c], Slots: 1}
		if column.Sections == 0 {
			return designError(
				"block column %d of %d gets none of the %d sections; "+
					"use fewer blocks (such as the design full) or a longer frame",
				c+1,
				len(l.Columns),
				l.Sections,
			)
		}
		for r, row := range l.Base.Variances {
			if row[c] > 0 {
				column.Blocks = append(column.Blocks, Block{r, row[c]})
				column.Rows += l.Height(r)
			}
		}
		for column.Slots < column.Sections || l.usableRows(column.Slots) < int64(column.Rows) {
			column.Slots *= 2
		}
		if l.Transform == Orthogonal {
			column.Slots = max(column.Sections, (column.Rows+l.SectionSize-1)/l.SectionSize)
		}
		if l.Transform == Identity {
			column.Slots = column.Sections
		}
		if l.Transform == Gaussian {
			column.Slots = column.Sections
			dense += int64(column.Rows) * int64(column.Sections*l.SectionSize)
		}
		draws += int64(column.Rows)
		longest = max(longest, int64(column.Slots)*int64(l.SectionSize))
		l.Columns[c] = column
	}
	switch {
	case dense > maxDense:
		return invalid.Errorf(
			"Transform",
			"gaussian would store %.3g entries, past the limit of 2^30; use a fast transform or a shorter frame",
			float64(dense),
		)
	case draws > maxDraws || longest > maxTransform:
		return designError(
			"it needs %d modes and a transform of %d, past the limit of 2^29; use narrower coupling or a shorter frame",
			draws,
			longest,
		)
	}
	return nil
}

func (l *Layout) normalise() {
	power := 0.0
	for _, column := range l.Columns {
		energy := l.modeEnergy(column)
		for _, block := range column.Blocks {
			power += float64(block.Variance * energy * float64(l.Height(block.Row)))
		}
	}
	for _, column := range l.Columns {
		for i := range column.Blocks {
			column.Blocks[i].Variance *= float64(l.Rows) / power
		}
	}
}

// modeEnergy is the mean square of a drawn mode. By Parseval, the paper's draw
// loses the energy of the first mode, (Σ amplitudes)².
func (l *Layout) modeEnergy(column Column) float64 {
	energy := float64(column.Sections * l.rowUnit())
	if l.Transform != Hadamard || l.Signal != OneHot || l.Modes != PaperModes {
		return energy
	}
	first := 0.0
	l.eachPowerGroup(column, func(count int, amplitude float64) { first += float64(float64(count) * amplitude) })
	n := float64(column.Slots) * float64(l.SectionSize)
	return (float64(n*energy) - float64(first*first)) / (n - 1)
}

// eachPowerGroup visits the runs of sections with one amplitude. Section i of n
// is in group ⌊i·groups/n⌋, and the mean square amplitude is 1.
func (l *Layout) eachPowerGroup(column Column, visit func(count int, amplitude float64)) {
	groups, n := int64(len(l.Base.Powers)), int64(column.Sections)
	count := func(g int) int { return int((int64(g+1)*n+groups-1)/groups - (int64(g)*n+groups-1)/groups) }
	total := 0.0
	for g, power := range l.Base.Powers {
		total += float64(float64(count(g)) * power)
	}
	for g, power := range l.Base.Powers {
		visit(count(g), math.Sqrt(power*float64(n)/total))
	}
}

func (l *Layout) amplitudes(column Column) []float32 {
	all := newAmplitudes(column.Sections)[:0]
	l.eachPowerGroup(column, func(count int, amplitude float64) {
		all = all[:len(all)+count]
		kernel.Fill(all[len(all)-count:], float32(amplitude))
	})
	return all
}

// newAmplitudes leaves room for the vector kernels to read past the end.
func newAmplitudes(n int) []float32 { return kernel.Floats(n + 16)[:n] }

// withAllSlots returns the layout in which every slot counts as a section.
func (l *Layout) withAllSlots() *Layout {
	p := *l
	p.Columns, p.Sections = slices.Clone(l.Columns), 0
	for c := range p.Columns {
		p.Columns[c].Sections = p.Columns[c].Slots
		p.Sections += p.Columns[c].Slots
	}
	return &p
}
