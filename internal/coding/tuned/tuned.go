// Package tuned holds the tables of the best codes that we know. A table is part of the
// codebook, and never changes once it is released.
package tuned

import (
	"bytes"
	"embed"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/bits"
	"strings"
	"sync"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/ldpc"
)

// The tables.
const (
	AWGN     = "awgn"
	Rayleigh = "rayleigh"
	// MIMO is the same in every edition.
	MIMO = "mimo"
)

// What every table offers.
const (
	MinBits, MaxBits = 64, 1 << 20
	MinRate, MaxRate = 0.1, 3.0
)

// Choice is a section and an outer code.
type Choice struct {
	SectionSize, PSK, PAM int
	Bend                  float64
	Outer                 ldpc.Ensemble
	// Unmixed sends the sections as they are. No table has such a knot.
	Unmixed bool
}

// Kind is what two choices must share to be blended.
type Kind struct {
	// Values is the number that a section has: Amplitudes of one entry, or else signed places.
	Values              int
	Amplitudes, Unmixed bool
}

// Kind returns the choice's.
func (c Choice) Kind() Kind {
	return Kind{Values: c.SectionSize * c.PSK * max(c.PAM, 1), Amplitudes: c.PAM > 0, Unmixed: c.Unmixed}
}

// Knot is a choice for one rate, and for lengths from some bits up to the next knots'.
type Knot struct {
	FromBits int
	Rate     float64
	Choice
}

// Table is knots by rising length and rate. Where the kind changes, two share a rate.
type Table []Knot

var columns = []string{"from_bits", "rate", "section_size", "psk", "pam", "bend", "outer"}

// Write writes a table as CSV.
func (t Table) Write(w io.Writer) error {
	records := [][]string{columns}
	for _, k := range t {
		records = append(
			records,
			strings.Fields(fmt.Sprintln(k.FromBits, k.Rate, k.SectionSize, k.PSK, k.PAM, k.Bend, k.Outer)),
		)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// Read reads what Write writes.
func Read(r io.Reader) (t Table, err error) {
	records, err := csv.NewReader(r).ReadAll()
	for i := 1; i < len(records) && err == nil; i++ {
		var k Knot
		var outer string
		fields := strings.Join(records[i], " ")
		_, err = fmt.Sscan(fields, &k.FromBits, &k.Rate, &k.SectionSize, &k.PSK, &k.PAM, &k.Bend, &outer)
		if err == nil {
			k.Outer, err = ldpc.ParseEnsemble(outer)
		}
		t = append(t, k)
	}
	return t, err
}

//go:embed *.csv
var files embed.FS

// Editions is the number of the latest.
const Editions = 2

type tableName struct {
	channel string
	edition int
}

var tables = sync.OnceValue(func() map[tableName]Table {
	all := map[tableName]Table{}
	for channel, names := range map[string][Editions]string{
		AWGN: {"awgn", "awgn-2"}, Rayleigh: {"rayleigh", "rayleigh-2"}, MIMO: {"mimo", "mimo"},
	} {
		for edition, name := range names {
			text, err := files.ReadFile(name + ".csv")
			if err == nil {
				all[tableName{channel, edition + 1}], err = Read(bytes.NewReader(text))
			}
			if err != nil {
				panic(err) // the file is part of the program
			}
		}
	}
	return all
})

// Get returns an edition of a table, or nil. It must not be changed.
func Get(name string, edition int) Table { return tables()[tableName{name, edition}] }

// Request names a tuned code.
type Request struct {
	Table string
	// Edition is 0 for the first.
	Edition int
	Bits    int
	Rate    float64
	// CheckBits are sent with the message, and Bits and Rate do not count them.
	CheckBits int
	// Unmixed asks for a code that needs no transform.
	Unmixed bool
}

// Pick returns the choice for a request.
func Pick(r Request) (Choice, error) {
	const other = "for another, give the section and the outer code"
	table := Get(r.Table, max(r.Edition, 1))
	switch {
	case r.Edition < 0 || r.Edition > Editions:
		return Choice{}, invalid.Errorf("Table", "there is no edition %d; use 1 or 2", r.Edition)
	case table == nil:
		return Choice{}, invalid.Errorf(
			"TunedFor",
			"%.40q is not known; use %s, %s or %s",
			r.Table,
			AWGN,
			Rayleigh,
			MIMO,
		)
	case r.Bits < MinBits || r.Bits > MaxBits:
		return Choice{}, invalid.Errorf("MessageBits", "tuned codes have from %d to %d bits, not %d; %s",
			MinBits, MaxBits, r.Bits, other)
	case !(r.Rate >= MinRate && r.Rate <= MaxRate):
		return Choice{}, invalid.Errorf("Rate", "tuned codes have a rate from %v to %v, not %v; %s",
			MinRate, MaxRate, r.Rate, other)
	}
	bits, rate := r.Bits+r.CheckBits, r.Rate
	if r.CheckBits > 0 {
		rate = rate * float64(bits) / float64(r.Bits)
	}
	if r.Unmixed {
		return Unmixed(rate, 0).withEnoughChecks(bits), nil
	}
	choice := table.At(bits, min(rate, MaxRate))
	if rate > MaxRate { // the check bits have taken it past the table
		choice.Outer.Rate = min(thousandths(choice.Outer.Rate*rate/MaxRate), 0.95)
	}
	return choice.withEnoughChecks(bits), nil
}

// withEnoughChecks lowers the outer rate of a choice for so many bits, until it has a check for each non-zero of
// its heaviest column. Only the shortest codes at the highest rates need that.
func (c Choice) withEnoughChecks(messageBits int) Choice {
	width := bits.Len(uint(c.Kind().Values)) - 1
	for c.Outer.Rate > 0.5 {
		if _, _, err := c.Outer.Size((messageBits+width-1)/width, 0); err == nil || messageBits > 1000 {
			break
		}
		c.Outer.Rate = thousandths(c.Outer.Rate - 0.001)
	}
	return c
}

func thousandths(x float64) float64 { return math.Round(1000*x) / 1000 }

// Unmixed returns a code with one section for each channel use. Its section has about a bit more
// than the rate, and so many extra bits.
func Unmixed(rate float64, extraBits int) Choice {
	bits := max(int(rate+1.6)+extraBits, 1)
	outerRate := min(max(thousandths(rate/float64(bits)), 0.02), 0.95)
	outer := ldpc.Ensemble{
		Rate:   outerRate,
		Shares: map[int]float64{3: [...]float64{0.4, 0.55, 0.3, 0.2, 0.1}[min(bits, 5)-1]},
	}
	if bits == 1 {
		outer.Shares[8] = 0.2
		return Choice{SectionSize: 1, PSK: 2, Outer: outer, Unmixed: true}
	}
	return Choice{SectionSize: 1, PSK: 1, PAM: 1 << bits, Bend: 0.4, Outer: outer, Unmixed: true}
}

// At blends the two knots around a rate.
func (t Table) At(bits int, rate float64) (choice Choice) {
	for i, above := range t[1:] {
		below := t[i]
		neighbours := below.FromBits == above.FromBits && below.Rate < above.Rate
		if neighbours && below.FromBits <= bits && below.Rate <= rate && rate <= above.Rate {
			choice = blend(below.Choice, above.Choice, (rate-below.Rate)/(above.Rate-below.Rate))
		}
	}
	return choice
}

// blend works in thousandths, with no fused operation, so that every machine agrees.
func blend(a, b Choice, share float64) Choice {
	between := func(x, y float64) float64 {
		x, y = math.Round(1000*x), math.Round(1000*y)
		return math.Round(x + float64(share*(y-x)))
	}
	c := a
	c.Bend = between(a.Bend, b.Bend) / 1000
	c.Outer = ldpc.Ensemble{Rate: between(a.Outer.Rate, b.Outer.Rate) / 1000, Shares: map[int]float64{}}
	c.Outer.Mend = a.Outer.Mend
	left := 1000.0
	for weight := 32; weight > 2; weight-- {
		if part := min(between(a.Outer.Shares[weight], b.Outer.Shares[weight]), left); part > 0 {
			c.Outer.Shares[weight], left = part/1000, left-part
		}
	}
	return c
}
