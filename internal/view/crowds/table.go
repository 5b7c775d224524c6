// Package crowds shows the results and the limits of many users on one codebook.
package crowds

import (
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/users"
	"github.com/sparcsim/sparc/internal/view/gaps"
	"github.com/sparcsim/sparc/internal/view/table"
)

// mostDescribed limits the codes that a header lists.
const mostDescribed = 12

// Describe states the codes of some points, and warns of those that cannot work.
func Describe(setup users.Setup, points []users.Point) (settings []table.Setting) {
	for i, group := range stats.Group(points, func(p users.Point) users.Point { return users.Point{Size: p.Size} }) {
		c, err := setup.Config(group[0]).Resolve()
		if err != nil || i >= mostDescribed {
			continue
		}
		powers := "equal powers"
		if c.PowerRatio > 1 {
			powers = fmt.Sprintf("powers spread over %.1f dB", 10*math.Log10(c.PowerRatio))
		}
		text := fmt.Sprintf("%d users, k = %d, n = %d: preamble of %d bits in %d uses with %.3g of the energy, "+
			"GF(%d) at rate %.3g, %s, seed %d", c.Users, c.MessageBits, c.ChannelUses,
			c.PreambleBits, c.PreambleUses, c.PreambleShare, c.FieldSize, c.OuterRate, powers, c.Seed)
		settings = append(settings, table.Setting{Name: "code", Value: text})
	}
	for _, warning := range users.Warnings(setup, points) {
		settings = append(settings, table.Setting{Name: "warning", Value: warning})
	}
	return settings
}

// row is what the tables of runs and of searches share.
type row struct {
	users.Record
	ebN0 table.Cell
	pupe stats.Rate
}

func sharedColumns(points []users.Point, noiseTitle string) []table.Column[row] {
	varies := func(value func(users.Point) int) bool { return stats.Varies(points, value) }
	k := table.If(varies(func(p users.Point) int { return p.MessageBits }), "k")
	n := table.If(varies(func(p users.Point) int { return p.ChannelUses }), "n")
	return []table.Column[row]{
		table.Counts("users", "users", 5, func(r row) int { return r.Users }),
		table.Counts("", table.If(slices.ContainsFunc(points, hasOtherSenders), "senders"), 0, senders),
		table.Counts("message_bits", k, 3, func(r row) int { return r.MessageBits }),
		table.Counts("channel_uses", n, 7, func(r row) int { return r.ChannelUses }),
		{Name: "ebn0_db", Title: noiseTitle, Width: 7, Cell: func(r row) table.Cell { return r.ebN0 }},
		table.Counts("frames", "", 0, func(r row) uint64 { return r.Frames }),
		table.Counts("missed", "", 0, func(r row) uint64 { return r.Missed.Count }),
		table.Counts("false_alarms", "", 0, func(r row) uint64 { return r.FalseAlarms.Count }),
		table.Numbers("pupe", "PUPE", 8, "%.3g", func(r row) float64 { return r.pupe.Value }),
		table.Numbers("pupe_low", "", 0, "", func(r row) float64 { return r.pupe.Low }),
		table.Numbers("pupe_high", "", 0, "", func(r row) float64 { return r.pupe.High }),
		table.Numbers("power", "", 0, "", row.Power),
		table.Numbers("seconds", "", 0, "", func(r row) float64 { return r.Seconds }),
	}
}

func hasOtherSenders(p users.Point) bool { return p.Senders != p.Users }

func senders(r row) int { return r.Senders }

// RunTable is the table of some points at given levels of noise.
func RunTable(setup users.Setup, points []users.Point, settings ...table.Setting) table.Table[users.Record] {
	alarms := func(r row) stats.Rate { return r.FalseAlarmRate(setup.Most(r.Point)) }
	columns := append(sharedColumns(points, "Eb/N0"),
		table.Texts("", "95% interval", 18, func(r row) string {
			return table.If(r.Senders > 0, fmt.Sprintf("%.2g..%.2g", r.pupe.Low, r.pupe.High))
		}),
		table.Counts("", "frames", 7, func(r row) uint64 { return r.Frames }),
		table.Counts("", "missed", 7, func(r row) uint64 { return r.Missed.Count }),
		table.Counts("", "false alarms", 0, func(r row) uint64 { return r.FalseAlarms.Count }),
		table.Numbers("", "seconds", 7, "%.1f", func(r row) float64 { return r.Seconds }).Spare(1),
		table.Counts("senders", "", 0, senders),
		table.Texts("ended_by", "", 0, func(r row) string { return string(r.End) }),
		table.Numbers("false_alarm_rate", "", 0, "", func(r row) float64 { return alarms(r).Value }),
		table.Numbers("false_alarm_low", "", 0, "", func(r row) float64 { return alarms(r).Low }),
		table.Numbers("false_alarm_high", "", 0, "", func(r row) float64 { return alarms(r).High }),
	)
	return table.Table[users.Record]{
		Settings: append(Describe(setup, points), settings...),
		Columns: table.Adapt(columns, func(r users.Record) row {
			return row{r, table.Number(r.EbN0dB(), "%.2f"), r.PUPE()}
		}),
	}
}

var limitsNote = table.Setting{Name: "limits", Value: "Eb/N0 in dB. No code beats the sum capacity, and some code of " +
	"equal powers reaches the achievable value (Polyanskiy 2017)"}

var limitColumns = []table.Column[users.Limits]{
	gaps.Decibels("achievable_db", "achievable", func(l users.Limits) float64 { return l.Achievable }),
	gaps.Decibels("capacity_db", "sum capacity", func(l users.Limits) float64 { return l.SumCapacity }),
}

// AnswersTable is the table of a search at each point.
func AnswersTable(setup users.Setup, points []users.Point, settings ...table.Setting) table.Table[users.Answer] {
	type answer = users.Answer
	asRow := func(a answer) row { return row{a.Record, gaps.Level(a.Outcome), a.PUPE()} }
	return table.Table[answer]{
		Settings: slices.Concat(Describe(setup, points), []table.Setting{limitsNote}, settings),
		Columns: slices.Concat(
			table.Adapt(sharedColumns(points, "needs"), asRow),
			[]table.Column[answer]{
				table.Numbers("ebn0_low", "", 0, "", func(a answer) float64 { return a.Outcome.Low }),
				table.Numbers("ebn0_high", "", 0, "", func(a answer) float64 { return a.Outcome.High }),
				table.Texts("", "95% interval", 13, func(a answer) string { return gaps.Interval(a.Outcome) }),
			},
			table.Adapt(limitColumns, func(a answer) users.Limits { return a.Limits }),
			[]table.Column[answer]{
				table.Counts("", "frames", 7, func(a answer) uint64 { return a.Record.Frames }),
				table.Counts("senders", "", 0, func(a answer) int { return a.Record.Senders }),
				table.Texts("ended_by", "", 0, func(a answer) string { return string(a.Outcome.End) }),
			}),
	}
}

// Shortfall says why an answer has no number, or returns "".
func Shortfall(a users.Answer) string {
	name := fmt.Sprintf("the code for %d users", a.Record.Users)
	return gaps.ShortfallOf(a.Outcome, name, fmt.Sprintf("%g of its messages", a.Limits.PUPE))
}

// LimitsTable is the table of the limits alone.
func LimitsTable() table.Table[users.Limits] {
	sizes := []table.Column[capacity.Access]{
		table.Counts("users", "users", 5, func(a capacity.Access) int { return a.Users }),
		table.Counts("message_bits", "k", 4, func(a capacity.Access) int { return a.MessageBits }),
		table.Counts("channel_uses", "n", 7, func(a capacity.Access) int { return a.ChannelUses }),
	}
	columns := append(table.Adapt(sizes, func(l users.Limits) capacity.Access { return l.Access }),
		table.Numbers("pupe", "PUPE", 6, "%.2g", func(l users.Limits) float64 { return l.PUPE }))
	return table.Table[users.Limits]{Settings: []table.Setting{limitsNote}, Columns: append(columns, limitColumns...)}
}
