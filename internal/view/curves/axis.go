// Package curves shows error rates: as a table with their theory, as a picture, and
// as the traces that other tools read and write.
package curves

import (
	"fmt"
	"strings"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/thresholds"
)

// Variable is what a curve is drawn against. Its value is the name of its column.
type Variable string

// The variables of a curve.
const (
	EbN0        Variable = "ebn0_db"
	EsN0        Variable = "esn0_db"
	DB          Variable = "snr_db"
	SNR         Variable = "snr"
	Rate        Variable = "rate"
	Sections    Variable = "sections"
	SectionSize Variable = "section_size"
	MessageBits Variable = "message_bits"
	// These only tell curves apart.
	round    Variable = "round"
	scheme   Variable = "scheme"
	receiver Variable = "receiver"
)

func (v Variable) isNoise() bool { return v == EbN0 || v == EsN0 || v == DB || v == SNR }

func (v Variable) axis() chart.Axis {
	return map[Variable]chart.Axis{
		EbN0:        {Label: "Eb/N0 (dB)"},
		EsN0:        {Label: "Es/N0 (dB)"},
		DB:          {Label: "snr (dB)"},
		SNR:         {Label: "snr"},
		Rate:        thresholds.RateAxis,
		Sections:    {Label: "Sections L", Scale: chart.Log2},
		SectionSize: thresholds.SizeAxis,
		MessageBits: {Label: "Message bits k", Scale: chart.Log2},
	}[v]
}

func (v Variable) of(c frames.Case) float64 {
	switch v {
	case EbN0:
		return c.EbN0dB()
	case EsN0:
		return esN0dB(c.SNR, c.Complex)
	case DB:
		return c.SNRdB()
	case SNR:
		return float64(c.SNR)
	case Rate:
		return c.ActualRate()
	case MessageBits:
		return float64(c.MessageBits())
	case Sections:
		return float64(c.Sections)
	}
	return float64(c.SectionSize)
}

// label states a case's value, so that values that differ by rounding read alike.
func (v Variable) label(c frames.Case) string {
	switch v {
	case round:
		if c.Rounds() == 1 {
			return "1 round"
		}
		return fmt.Sprintf("up to %d rounds", c.Rounds())
	case scheme:
		return c.Name()
	case receiver:
		return c.ReceiverName()
	case Rate:
		return fmt.Sprintf("R = %g", c.Rate)
	case MessageBits:
		return fmt.Sprint("k = ", c.MessageBits())
	case Sections:
		return fmt.Sprint("L = ", c.Sections)
	case SectionSize:
		return fmt.Sprint("B = ", c.SectionSize)
	case EbN0:
		return fmt.Sprintf("Eb/N0 = %.5g dB", c.EbN0dB())
	case DB:
		return fmt.Sprintf("snr = %.5g dB", c.SNR.DB())
	}
	return fmt.Sprintf("snr = %.5g", float64(c.SNR))
}

// sweep describes how some cases differ.
type sweep struct {
	fixed, swept []Variable // the noise is among them once, in the unit that it was given in
}

func newSweep(cases []frames.Case, unit frames.Unit) (s sweep) {
	noise := map[frames.Unit]Variable{frames.Linear: SNR, frames.DB: DB, frames.EbN0: EbN0}[unit]
	sizes := []Variable{Sections, SectionSize}
	if cases[0].Round > 0 { // Eb/N0 differs from round to round
		noise = DB
	}
	if cases[0].TunedFor != "" || !cases[0].HasSections() {
		sizes = []Variable{MessageBits}
	} else if cases[0].Bits > 0 {
		sizes[0] = MessageBits
	}
	for _, v := range append(sizes, Rate, noise) {
		if stats.Varies(cases, v.label) {
			s.swept = append(s.swept, v)
		} else {
			s.fixed = append(s.fixed, v)
		}
	}
	for _, v := range []Variable{scheme, round, receiver} {
		if stats.Varies(cases, v.label) {
			s.swept = append(s.swept, v)
		} else if v == receiver && !cases[0].IsPlain() {
			s.fixed = append(s.fixed, v)
		}
	}
	return s
}

// longest returns the swept variable with the most values, the noise in a tie.
func (s sweep) longest(cases []frames.Case) Variable {
	best, most := Rate, 0
	if cases[0].Round > 0 {
		best = DB
	}
	for _, v := range s.swept {
		if n := len(stats.Group(cases, v.label)); n >= most && v != round && v != scheme && v != receiver {
			best, most = v, n
		}
	}
	return best
}

// labels states the variables of a case, all but x.
func labels(variables []Variable, x Variable, c frames.Case) string {
	var parts []string
	for _, v := range variables {
		if v != x && !(v.isNoise() && x.isNoise()) {
			parts = append(parts, v.label(c))
		}
	}
	return strings.Join(parts, ", ")
}

// Title names the code and the noise of a case.
func Title(c frames.Case, unit frames.Unit) string {
	return labels(newSweep([]frames.Case{c}, unit).fixed, "", c)
}
