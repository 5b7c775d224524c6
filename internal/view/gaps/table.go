// Package gaps shows the Eb/N0 that theory allows and that codes need, and the gap between them.
package gaps

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/required"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/table"
)

// capacityName says what a frame's first limit is.
func capacityName(f theory.Frame) string {
	if f.InBlocks() {
		return "outage limit"
	}
	return "capacity"
}

// Decibels is a column of Eb/N0.
func Decibels[R any](name, title string, value func(R) float64) table.Column[R] {
	return table.Column[R]{Name: name, Title: title, Width: 6, Cell: func(row R) table.Cell {
		if math.IsInf(value(row), 1) {
			return table.Cell{}.Or("never")
		}
		return table.Number(value(row), "%.2f")
	}}
}

// limitColumns shows people the finite-length limits only where they are known.
func limitColumns(f theory.Frame) []table.Column[theory.Needs] {
	return []table.Column[theory.Needs]{
		table.Counts("message_bits", "k", 7, func(n theory.Needs) int { return n.Bits }),
		table.Counts("channel_uses", "", 0, func(n theory.Needs) int { return n.ChannelUses }),
		table.Numbers("rate", "R", 5, "%.3f", theory.Needs.Rate),
		table.Numbers("fer", "FER", 6, "%.2g", func(n theory.Needs) float64 { return n.FER }),
		Decibels("capacity_db", capacityName(f), func(n theory.Needs) float64 { return n.Capacity }),
		Decibels("converse_db", table.If(f.IsIdeal(), "converse"), func(n theory.Needs) float64 { return n.Converse }),
		Decibels(
			"normal_db",
			table.If(f.IsIdeal(), "normal"),
			func(n theory.Needs) float64 { return n.Normal },
		).Spare(1),
		Decibels(
			"achievable_db",
			table.If(f.IsIdeal(), "achievable"),
			func(n theory.Needs) float64 { return n.Achievable },
		),
	}
}

func describeLimits(f theory.Frame) table.Setting {
	text := "Eb/N0 in dB. No code of equal-power codewords beats the converse, some code reaches the " +
		"achievable value, " +
		"and normal is an approximation"
	switch {
	case f.InBlocks():
		text = "Eb/N0 in dB. At the outage limit, the gains alone lose that share of the frames"
	case !f.IsIdeal():
		text = "Eb/N0 in dB. The capacity holds for frames without end; no finite-length bound is known here"
	}
	if f.Channel.HasMatrices() {
		text += ". The limit is sampled, and is for a receiver that knows the channel and a sender that does not"
	}
	return table.Setting{Name: "limits", Value: text}
}

// LimitsTable is the table of some needs, which share a channel.
func LimitsTable(rows []theory.Needs) table.Table[theory.Needs] {
	f := rows[0].Frame
	link := table.Setting{Name: "channel", Value: curves.DescribeChannel(f)}
	return table.Table[theory.Needs]{Settings: []table.Setting{link, describeLimits(f)}, Columns: limitColumns(f)}
}

// Row is an answer with its limits.
type Row struct {
	required.Answer
	Limits theory.Needs
}

// RowOf adds the limits.
func RowOf(a required.Answer) Row { return Row{a, theory.FrameOf(a.Case).Needs(a.FER)} }

// reference is what gaps are measured from: the normal approximation, or else the capacity.
func reference(n theory.Needs) float64 {
	if n.IsIdeal() {
		return n.Normal
	}
	return n.Capacity
}

func (r Row) gap() float64 { return r.Level - reference(r.Limits) }

// ratesDiffer reports cases of one size whose lengths were rounded so differently that their limits differ.
func ratesDiffer(cases []frames.Case) bool {
	type size struct {
		bits, round int
		rate        float64
	}
	byRate := func(a, b frames.Case) int { return cmp.Compare(a.ActualRate(), b.ActualRate()) }
	sizeOf := func(c frames.Case) size { return size{c.MessageBits(), c.Round, c.Rate} }
	for _, group := range stats.Group(cases, sizeOf) {
		if slices.MaxFunc(group, byRate).ActualRate() > 1.005*slices.MinFunc(group, byRate).ActualRate() {
			return true
		}
	}
	return false
}

// AnswersTable is the table of a search for each question.
func AnswersTable(questions []required.Question, settings ...table.Setting) table.Table[Row] {
	var cases []frames.Case
	for _, q := range questions {
		cases = append(cases, q.Case)
	}
	var shape table.Table[Row]
	for _, group := range stats.Group(cases, func(c frames.Case) string { return c.Scheme.String() }) {
		shape.Settings = append(shape.Settings, curves.DescribeBriefly(group))
	}
	f := theory.FrameOf(cases[0])
	link := table.Setting{Name: "channel", Value: curves.DescribeChannel(f)}
	shape.Settings = slices.Concat(
		shape.Settings,
		curves.DescribeLink(cases[0]),
		[]table.Setting{link, describeLimits(f)},
		settings,
	)
	if ratesDiffer(cases) {
		const text = "the schemes round to rates that differ by over 0.5%, so compare their gaps, each to its own "
		limit := cmp.Or(table.If(f.IsIdeal(), "normal approximation"), capacityName(f))
		shape.Settings = append(shape.Settings, table.Setting{Name: "gap", Value: text + limit})
	}
	hasRounds := cases[0].Round > 0
	shape.Columns = slices.Concat(
		table.Adapt(limitColumns(f), func(r Row) theory.Needs { return r.Limits }),
		[]table.Column[Row]{
			table.Texts("scheme", "scheme", 0, func(r Row) string { return r.Scheme.String() }),
			table.Texts("", "receiver", 0, func(r Row) string { return r.ReceiverKind.String() }),
			table.Counts("", table.If(hasRounds, "round"), 0, Row.Rounds),
			{Name: "ebn0_db", Title: "needs", Width: 7, Cell: func(r Row) table.Cell { return Level(r.Outcome) }},
			table.Numbers("ebn0_low", "", 0, "", func(r Row) float64 { return r.Low }),
			table.Numbers("ebn0_high", "", 0, "", func(r Row) float64 { return r.High }),
			table.Texts("", "95% interval", 13, func(r Row) string { return Interval(r.Outcome) }),
			table.Counts("frames", "frames", 8, func(r Row) uint64 { return r.Frames }).Spare(2),
			table.Texts("ended_by", "", 0, func(r Row) string { return string(r.End) }),
			table.Counts("frame_errors", "", 0, func(r Row) uint64 { return r.Errors }),
			table.Numbers("seconds", "", 0, "", func(r Row) float64 { return r.Seconds }),
			table.Numbers("gap_db", table.If(ratesDiffer(cases), "gap"), 5, "%.2f", Row.gap),
		},
		table.Adapt(curves.LinkColumns(), func(r Row) frames.Case { return r.Case }),
		[]table.Column[Row]{
			table.Texts("channel", "", 0, func(r Row) string { return r.Channel.Detail() }),
		},
		table.Adapt(curves.ReceiverColumns(), func(r Row) frames.Case { return r.Case }),
		[]table.Column[Row]{
			table.Numbers("snr_db", table.If(f.Channel.HasMatrices(), "snr"), 5, "%.2f", func(r Row) float64 {
				return channel.FromEbN0dB(r.Level, r.EnergyRate()).DB()
			}),
		},
	)
	return shape
}

// Shortfall says why an answer has no number, or returns "".
func Shortfall(a required.Answer) string {
	name := fmt.Sprintf("%v at k = %d, R = %.4g", a.Scheme, a.MessageBits(), a.ActualRate())
	return ShortfallOf(a.Outcome, name, fmt.Sprintf("%g of its frames", a.FER))
}
