package access

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/ldpc"
)

// The constants of the codebook (docs/codebook.md).
const (
	levelBits = 6
	// levelFactor is odd, so that each level has the same number of preambles.
	levelFactor = 0x9e3779b1
	// signStarts is the number of places in the codebook's signs at which a user's may start.
	signStarts = 1 << 14
)

// Code is one codebook. It is immutable, and goroutines may share it.
type Code struct {
	config Config
	shape
	preambles preambles
	matrix    *ldpc.Matrix
	// message has the section of each message symbol.
	message []int
	// copies is the outer code's graph for a user in each lane.
	copies   *tanner.Graph
	alphabet *kernel.Alphabet
	// amplitudes has that of a chip for each level of power, from the greatest down.
	amplitudes [1 << levelBits]float32
	signs      []float32
	encoders   kernel.Pool[encoder]
}

// New builds the code that a configuration and its seed define. They define the same code on every machine and
// in every release.
func New(config Config) (_ *Code, err error) {
	c := new(Code)
	if c.config, err = config.Resolve(); err != nil {
		return nil, err
	}
	if c.shape, err = c.config.shape(); err != nil {
		return nil, err
	}
	if c.matrix, err = c.outer.Draw(c.config.FieldSize, c.symbols, 0, c.config.Seed); err != nil {
		return nil, err
	}
	if c.copies, err = tanner.Of(c.matrix).Copies(); err != nil {
		return nil, err
	}
	if c.preambles, err = newPreambles(c.config); err != nil {
		return nil, err
	}
	c.message = c.matrix.MessageColumns()
	c.alphabet = section.New(c.entries(), 2, 1, 0).Planar()
	c.setAmplitudes()
	c.drawSigns()
	return c, nil
}

// Config returns the code's configuration, with nothing left to the rule.
func (c *Code) Config() Config { return c.config }

// entries returns those of a section, which is also its number of chips.
func (c *Code) entries() int { return c.config.FieldSize / 2 }

// setAmplitudes lets the power fall by equal factors over the strong share of the levels.
func (c *Code) setAmplitudes() {
	var powers [len(c.amplitudes)]float64
	total := 0.0
	for level := range powers {
		place := (float64(level) + 0.5) / float64(len(powers))
		powers[level] = math.Pow(c.config.PowerRatio, max(1-place/c.config.StrongShare, 0))
		total += powers[level]
	}
	energy := float64(c.config.ChannelUses) * (1 - c.config.PreambleShare)
	for level, power := range powers {
		c.amplitudes[level] = float32(math.Sqrt(energy / float64(c.chips) * float64(len(powers)) * power / total))
	}
}

func (c *Code) drawSigns() {
	stream := random.New(c.config.Seed, random.Signs, 0)
	c.signs = kernel.Floats(signStarts + c.chips)
	for i := range c.signs {
		c.signs[i] = 1 - 2*float32(stream.Uint64()&1)
	}
}

// level returns the rank of a preamble's power.
func (c *Code) level(preamble uint32) uint32 {
	return preamble * levelFactor >> (c.config.PreambleBits - levelBits) % (1 << levelBits)
}

// placeChips sets the places, the signs and the amplitude that a preamble picks. taken has a bit for each run
// of the frame, and is all 0 before and after.
func (c *Code) placeChips(chips *kernel.Chips, preamble uint32, taken []uint64) {
	stream := random.New(c.config.Seed, random.Chips, uint64(preamble))
	chips.Amplitude = c.amplitudes[c.level(preamble)]
	chips.Signs = c.signs[stream.Below(signStarts):][:c.chips]
	chips.Places = slices.Grow(chips.Places[:0], c.chips/kernel.Lift)
	for runs := c.config.dataRuns(); len(chips.Places) < c.chips/kernel.Lift; {
		if run := stream.Below(runs); taken[run/64]>>(run%64)&1 == 0 {
			taken[run/64] |= 1 << (run % 64)
			chips.Places = append(chips.Places, uint32(run))
		}
	}
	for _, run := range chips.Places {
		taken[run/64] = 0
	}
}

func (c *Code) newTaken() []uint64 { return make([]uint64, c.config.dataRuns()/64+1) }

// modulate writes the chips of a word of the outer code, as ±1: for each section, the Hadamard transform of
// its one entry.
func (c *Code) modulate(dst []float32, word []byte) {
	clear(dst)
	for l, value := range word {
		dst[l*c.entries()+int(value/2)] = 1 - 2*float32(value%2)
	}
	kernel.TransformRuns(dst, dst, c.entries())
}
