package codec

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/coding/crc"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/outer"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/ldpc"
)

// Code is one codebook. It is immutable, and goroutines may share it.
type Code struct {
	config   Config
	operator *coupling.Operator
	// books has the codebook of the first round, of the first two, and so on. ends has their samples.
	books   []codebook
	ends    []int
	check   crc.Check
	limiter frontend.Limiter
	// levels has the amplitudes that an unmixed code sends.
	levels   []float32
	matrix   *ldpc.Matrix
	payloads kernel.Pool[payload]
}

// New builds the code that a configuration and its seed define. They define the
// same code on every machine and in every release.
func New(config Config) (*Code, error) {
	layout, err := config.Layout()
	if err != nil {
		return nil, err
	}
	config, err = config.Resolve()
	if err != nil {
		return nil, err
	}
	if ensemble, isEnsemble := config.ensemble(); isEnsemble { // the caller may change its own
		ensemble.Shares = maps.Clone(ensemble.Shares)
		config.Outer = ensemble
	}
	return newCode(config, layout.Operator(config.Seed))
}

// WithSeed returns the code that New would give for another seed. See
// Decoder.SetCode. An outer ensemble is drawn anew, which takes as long as some tens of frames,
// or hundreds if it is mended; if New would refuse that draw as too dense, the next seed serves for it.
func (c *Code) WithSeed(seed uint64) *Code {
	config := c.config
	config.Seed = seed
	code, err := newCode(config, c.operator.Redraw(seed))
	for err != nil {
		config.Seed++
		code, err = newCode(config, c.operator.Redraw(seed))
	}
	return code
}

func newCode(config Config, operator *coupling.Operator) (*Code, error) {
	c := &Code{config: config, operator: operator, limiter: frontend.ForGaussian(config.PeakDB)}
	c.check, _ = crc.Of(config.CRC) // New has checked both
	c.ends, _ = config.roundEnds(operator.Layout)
	if !config.hasOuterDenoiser() {
		c.books = []codebook{newPlainCode(config, operator)}
		return c, nil
	}
	matrix, err := config.matrix(operator.Layout)
	if err != nil {
		return nil, err
	}
	if config.Outer != nil {
		c.matrix = matrix
	}
	first := outer.New(matrix, config.payloadSymbols(), config.alphabet(), config.Seed, operator)
	if config.Transform == coupling.Identity {
		c.limiter = frontend.ForLevels(config.PeakDB, first.Levels())
		c.levels = slices.Clone(first.Levels())
		c.limiter.Apply(c.levels)
	}
	rounds, err := config.extend(first, c.ends)
	for _, round := range rounds {
		book := &outerCode{round, config.symbolBits()}
		if config.Transform == coupling.Identity {
			c.books = append(c.books, &unmixedCode{book, c.levels, config.converter()})
		} else {
			c.books = append(c.books, book)
		}
	}
	return c, err
}

// Sections returns the number of symbols in a message. An outer code sends more sections
// than that, for its parity.
func (c *Code) Sections() int { return c.config.symbolsFor(c.MessageBits()) }

// SymbolBits returns the bits in a symbol: log2(SectionSize·PSK), or log2(PAM).
func (c *Code) SymbolBits() int { return c.config.symbolBits() }

// MessageBits returns the bits in a message. If they do not fill the last symbol, its
// lowest bits are spare.
func (c *Code) MessageBits() int { return c.config.MessageBits }

// MessageBytes returns the whole bytes in a message.
func (c *Code) MessageBytes() int { return c.MessageBits() / 8 }

// RoundEnds returns the real samples that have been sent after each round. The first is
// ChannelUses, and each of Config.Increments adds one.
func (c *Code) RoundEnds() []int { return slices.Clone(c.ends) }

// ChannelUses returns the number of real samples in a codeword, without any increments.
func (c *Code) ChannelUses() int { return c.operator.Rows }

// Rate returns MessageBits/ChannelUses.
func (c *Code) Rate() float64 { return float64(c.MessageBits()) / float64(c.ChannelUses()) }

func checkLength(what string, got, want int) error {
	if got != want {
		return fmt.Errorf("got %d %s, but a frame of this code has %d", got, what, want)
	}
	return nil
}

// Matrix returns the parity-check matrix of the outer code in the first round, or nil if there is none.
func (c *Code) Matrix() *ldpc.Matrix { return c.matrix }
