package codec

import (
	"fmt"
	"math"
	"strings"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/base/textfile"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/coding/outer"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/ldpc"
)

// Increments lists the later transmissions of a frame, each as a share of the first one's channel
// uses: Increments{0.25, 0.25, 0.5}. The first 0 ends the list. They add up to at most 8.
type Increments [15]float64

// String gives the shares with commas between them, or "none".
func (s Increments) String() string {
	var shares []string
	for i := 0; i < len(s) && s[i] != 0; i++ {
		shares = append(shares, fmt.Sprint(s[i]))
	}
	if shares == nil {
		return "none"
	}
	return strings.Join(shares, ",")
}

// MarshalText returns String.
func (s Increments) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what String writes.
func (s *Increments) UnmarshalText(text []byte) error {
	*s = Increments{}
	if string(text) == "none" {
		return nil
	}
	words := strings.Split(string(text), ",")
	if len(words) > len(s) {
		return invalid.Errorf("Increments", "%d are past the limit of %d", len(words), len(s))
	}
	for i, word := range words {
		share, err := textfile.Fraction(strings.TrimSpace(word))
		if err != nil || !(share > 0) {
			return invalid.Errorf("Increments", "%.40q is no share above 0; write them as 0.25,0.25,0.5", word)
		}
		s[i] = share
	}
	return nil
}

// roundEnds returns the samples after each round, and refuses increments for a code that cannot grow.
func (c Config) roundEnds(first *coupling.Layout) ([]int, error) {
	ends, err := harq.Ends(first.Rows, c.Increments[:], c.useSize())
	if err != nil || len(ends) == 1 {
		return ends, err
	}
	matrix, isMatrix := c.Outer.(*ldpc.Matrix)
	oneBlock := len(first.Columns)*len(first.Base.RowShares)*len(first.Base.Powers) == 1
	switch {
	case c.Outer == nil:
		return nil, invalid.Errorf("Increments", "they extend an outer code; use a tuned code, or give %v",
			invalid.Field("Outer"))
	case !oneBlock || c.PSK > 2 || c.Transform != coupling.Orthogonal && c.Transform != coupling.Identity:
		return nil, invalid.Errorf("Increments",
			"they need the full design, at most two phases, and the orthogonal or identity matrix")
	case isMatrix && len(matrix.Punctured()) > 0:
		return nil, invalid.Errorf("Increments", "they need an outer matrix without punctured columns")
	case ends[len(ends)-1] > maxChannelUses:
		return nil, invalid.Errorf("Increments", "they take the frame past the limit of 2^27 channel uses")
	}
	return ends, nil
}

// extend returns the code of the first round, of the first two, and so on.
func (c Config) extend(first *outer.Code, ends []int) ([]*outer.Code, error) {
	codes := []*outer.Code{first}
	var increments []outer.Increment
	for round := 1; round < len(ends); round++ {
		rows := ends[round] - ends[round-1]
		shape := tuned.IncrementFor(tuned.Mother{
			SymbolBits: c.symbolBits(),
			Amplitudes: c.PAM > 0,
			Unmixed:    c.Transform == coupling.Identity,
			OuterRate:  float64(first.Symbols()) / float64(first.Operator().Sections),
			Load:       float64(first.Operator().Sections*c.SectionSize) / float64(ends[0]),
		}, float64(ends[round-1])/float64(ends[0]), float64(ends[round])/float64(ends[0]))
		sections := max(int(math.Round(float64(rows)*shape.Load/float64(c.SectionSize))), 1)
		layout, err := c.layout(sections, rows)
		if err != nil {
			return nil, err
		}
		seed := random.Key(c.Seed, uint64(random.Increment), uint64(round))
		increments = append(
			increments,
			outer.Increment{Operator: layout.Operator(seed), Terms: shape.Terms, Seed: seed},
		)
		code, err := first.Extended(increments)
		if err != nil {
			return nil, invalid.Errorf("Increments", "%v", err)
		}
		codes = append(codes, code)
	}
	return codes, nil
}
