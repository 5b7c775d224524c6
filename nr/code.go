package nr

import (
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/crc"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/ldpc"
)

// Code is one configuration of the standard's code. It is immutable.
type Code struct {
	config Config
	graph  *baseGraph
	matrix *tanner.Cyclic
	// A code block has dataBits of the message and its CRC, then blockCheck's bits, and then fillers.
	blocks, dataBits  int
	check, blockCheck crc.Check

	mapping
	versions []int // of each round
	// rows lists the block rows that say anything after each round.
	rows     [][]int
	encoders kernel.Pool[encoder]
}

// New builds the code of a configuration.
func New(config Config) (*Code, error) {
	config, err := config.Resolve()
	if err != nil {
		return nil, err
	}
	c := &Code{config: config, blocks: 1}
	c.width, c.levels = config.sampleBits(), config.levels()
	c.ends, _ = config.RoundEnds() // Resolve has checked both
	c.check, _ = crc.Of(config.CRC)
	c.graph = graphFor(config.MessageBits, c.ends[0]*config.sampleBits())
	total := config.MessageBits + config.CRC
	if total > c.graph.mostBits {
		c.blockCheck = crc.Block
		c.blocks = divideUp(total, c.graph.mostBits-c.blockCheck.Bits)
	}
	c.dataBits = divideUp(total, c.blocks)
	c.matrix = c.graph.lift(c.graph.lifting(c.blockBits(), total))
	c.matchRate()
	return c, nil
}

func divideUp(a, b int) int { return (a + b - 1) / b }

// blockBits is the standard's K′: those of a code block without fillers.
func (c *Code) blockBits() int { return c.dataBits + c.blockCheck.Bits }

// wordBits is the length of a block's whole codeword.
func (c *Code) wordBits() int { return c.graph.columns * c.matrix.Z }

// knownZeros returns the bits of a block's codeword that hold no message: the fillers, and any padding of the
// last block.
func (c *Code) knownZeros(block int) [2]span {
	padding := max((block+1)*c.dataBits-c.MessageBits()-c.check.Bits, 0)
	return [2]span{{c.blockBits(), c.graph.messageColumns * c.matrix.Z}, {c.dataBits - padding, c.dataBits}}
}

// grayLevels returns the amplitudes (1−2b₀)·(2^(m−1) − (1−2b₁)·(2^(m−2) − …)), scaled to power 1.
func grayLevels(bits int) []float32 {
	levels := make([]float32, 1<<bits)
	power := float64(len(levels)*len(levels)-1) / 3
	for value := range levels {
		level := 0
		for i := range bits {
			level = (1 - value>>i&1*2) * (1<<i - level)
		}
		levels[value] = float32(float64(level) / math.Sqrt(power))
	}
	return levels
}

// MessageBits returns the bits in a message.
func (c *Code) MessageBits() int { return c.config.MessageBits }

// MessageBytes returns the whole bytes in a message.
func (c *Code) MessageBytes() int { return c.MessageBits() / 8 }

// ChannelUses returns the number of real samples in a codeword, without any increments.
func (c *Code) ChannelUses() int { return c.ends[0] }

// RoundEnds returns the real samples that have been sent after each round.
func (c *Code) RoundEnds() []int { return slices.Clone(c.ends) }

// Rate returns MessageBits/ChannelUses.
func (c *Code) Rate() float64 { return float64(c.MessageBits()) / float64(c.ChannelUses()) }

// SampleBits returns the coded bits in a real sample.
func (c *Code) SampleBits() int { return c.config.sampleBits() }

// String names the base graph, the lifting size, the code blocks and the redundancy versions.
func (c *Code) String() string {
	return fmt.Sprintf("base graph %d, Z = %d, code blocks %d, redundancy versions %v",
		c.graph.number, c.matrix.Z, c.blocks, c.versions)
}

// Matrix returns the whole parity-check matrix of a code block. Its first 2Z columns are punctured.
// It knows nothing of fillers and rate matching.
func (c *Code) Matrix() (*ldpc.Matrix, error) {
	z := c.matrix.Z
	var rows [][]ldpc.Entry
	for _, blocks := range c.matrix.Rows {
		for t := range z {
			var row []ldpc.Entry
			for _, block := range blocks {
				row = append(row, ldpc.Entry{Column: block.Column*z + (t+block.Shift)%z, Value: 1})
			}
			rows = append(rows, row)
		}
	}
	punctured := make([]int, puncturedColumns*z)
	for i := range punctured {
		punctured[i] = i
	}
	return ldpc.NewMatrix(2, c.wordBits(), rows, punctured)
}
