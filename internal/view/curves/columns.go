package curves

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/table"
)

type column = table.Column[frames.Result]

var (
	count  = table.Counts[frames.Result, uint64]
	number = table.Numbers[frames.Result]
)

// resultColumns returns the first columns of results. The table leaves out the parameters
// that are the same in all cases.
func resultColumns(cases []frames.Case) []column {
	return slices.Concat(pointColumns(cases), countColumns(cases[0]))
}

func pointColumns(cases []frames.Case) []column {
	c := cases[0]
	varies := func(v Variable) bool { return stats.Varies(cases, v.of) }
	sectionCount := func(name, title string, value func(frames.Result) int) column {
		return column{Name: name, Title: title, Width: 5, Cell: func(r frames.Result) table.Cell {
			if !r.HasSections() {
				return table.Cell{}
			}
			return table.Count(value(r))
		}}
	}
	return []column{
		sectionCount(
			"sections",
			table.If(varies(Sections) && c.Bits == 0, "L"),
			func(r frames.Result) int { return r.Sections },
		),
		sectionCount("section_size", table.If(varies(SectionSize) && c.TunedFor == "", "B"),
			func(r frames.Result) int { return r.SectionSize }),
		count(
			"",
			table.If(varies(MessageBits) && c.Bits > 0, "k"),
			7,
			func(r frames.Result) uint64 { return uint64(r.Bits) },
		),
		table.Texts(
			"",
			table.If(stats.Varies(cases, receiver.label), "receiver"),
			0,
			func(r frames.Result) string { return r.ReceiverKind.String() },
		),
		table.Counts("", table.If(c.Round > 0, "round"), 0, frames.Result.Rounds),
		count("channel_uses", "", 0, func(r frames.Result) uint64 { return uint64(r.ChannelUses) }),
		number("rate", "R", 6, "%.4f", frames.Result.ActualRate),
		number("snr", "", 0, "", func(r frames.Result) float64 { return float64(r.SNR) }),
		number(
			"snr_db",
			table.If(varies(SNR), "snr_dB"),
			6,
			"%.2f",
			frames.Result.SNRdB,
		),
		number("ebn0_db", "Eb/N0_dB", 0, "%.2f", frames.Result.EbN0dB),
	}
}

func countColumns(c frames.Case) []column {
	// A frame without errors bounds the FER, but says little of how many bits a failure would spoil.
	share := func(name, title string, value func(frames.Result) stats.Rate) column {
		return column{Name: name, Title: title, Width: 8, Cell: func(r frames.Result) table.Cell {
			if r.FrameErrors == 0 {
				return table.Number(0, "%.0f")
			}
			return table.Number(value(r).Value, "%.2e")
		}}
	}
	return []column{
		count("frames", "frames", 7, func(r frames.Result) uint64 { return r.Frames }),
		count("frame_errors", "errors", 0, func(r frames.Result) uint64 { return r.FrameErrors }),
		{Title: "FER", Width: 8, Cell: func(r frames.Result) table.Cell { return rateCell(r.FER()) }},
		column{Title: "95% interval", Width: 16, Cell: func(r frames.Result) table.Cell {
			return table.Text(fmt.Sprintf("%.1e..%.1e", r.FER().Low, r.FER().High))
		}}.Spare(1),
		count("section_errors", "", 0, func(r frames.Result) uint64 { return r.SectionErrors }),
		count("bit_errors", "", 0, func(r frames.Result) uint64 { return r.BitErrors }),
		share("fer", "", frames.Result.FER),
		share("ser", table.If(c.IsPlain(), "SER"), frames.Result.SER),
		share("ber", "BER", frames.Result.BER),
		number("fer_low", "", 0, "", func(r frames.Result) float64 { return r.FER().Low }),
		number("fer_high", "", 0, "", func(r frames.Result) float64 { return r.FER().High }),
		number("mean_iterations", "iterations", 0, "%.1f", func(r frames.Result) float64 {
			return float64(r.Iterations) / float64(r.Frames)
		}).Spare(3),
		number("power", "", 0, "", func(r frames.Result) float64 { return r.PowerSum / float64(r.Frames) }),
		number("seconds", "seconds", 0, "%.1f", func(r frames.Result) float64 { return r.Seconds }).Spare(4),
		table.Texts("ended_by", "", 0, func(r frames.Result) string { return string(r.End) }),
		number("ser_low", "", 0, "", func(r frames.Result) float64 { return r.SER().Low }),
		number("ser_high", "", 0, "", func(r frames.Result) float64 { return r.SER().High }),
		number("ber_low", "", 0, "", func(r frames.Result) float64 { return r.BER().Low }),
		number("ber_high", "", 0, "", func(r frames.Result) float64 { return r.BER().High }),
		table.Texts(
			"failed_frames",
			"",
			0,
			func(r frames.Result) string { return strings.Trim(fmt.Sprint(r.Failed), "[]") },
		),
	}
}

// laterColumns follow the theory, since a column is only ever added at the end.
func laterColumns(cases []frames.Case) []column {
	c := cases[0]
	return slices.Concat([]column{
		table.Counts("message_bits", "", 0, frames.Result.MessageBits),
		column{
			Name:  "undetected_errors",
			Title: table.If(!c.IsPlain() || c.CRC > 0, "undetected"),
			Cell: func(r frames.Result) table.Cell {
				if r.Judged < r.Frames {
					return table.Cell{}
				}
				return table.Count(r.Undetected)
			},
		}.Spare(2),
		table.Texts("channel", "", 0, func(r frames.Result) string { return r.Channel.Detail() }),
		number(
			"outage",
			table.If(theory.InBlocks(c), "outage"),
			8,
			"%.2e",
			func(r frames.Result) float64 { return theory.Outage(r.Case) },
		),
		table.Texts(
			"outer",
			"",
			0,
			func(r frames.Result) string { return table.If(r.OuterCode() != nil, r.Stored().Outer.String()) },
		),
		table.Texts("scheme", "", 0, func(r frames.Result) string { return r.Scheme.String() }),
	}, table.Adapt(LinkColumns(), func(r frames.Result) frames.Case { return r.Case }), []column{
		number("throughput", table.If(c.Round > 0, "throughput"), 0, "%.3f", frames.Result.Throughput),
	}, table.Adapt(ReceiverColumns(), func(r frames.Result) frames.Case { return r.Case }))
}

// LinkColumns are for programs. A cell is empty where its setting does not apply.
func LinkColumns() []table.Column[frames.Case] {
	optional := func(name string, value func(frames.Case) float64) table.Column[frames.Case] {
		return table.Column[frames.Case]{Name: name, Cell: func(c frames.Case) table.Cell {
			if value(c) == 0 {
				return table.Cell{}
			}
			return table.Number(value(c), "%v")
		}}
	}
	return []table.Column[frames.Case]{
		optional("table", func(c frames.Case) float64 {
			if c.TunedFor == "" || !c.HasSections() {
				return 0
			}
			return float64(max(c.Table, 1))
		}),
		table.Counts("round", "", 0, frames.Case.Rounds),
		optional("qam", func(c frames.Case) float64 { return float64(c.Order()) }),
		table.Counts("crc", "", 0, func(c frames.Case) int { return c.CRC }),
		optional("peak_db", func(c frames.Case) float64 { return c.PeakDB }),
		optional("adc_bits", func(c frames.Case) float64 { return float64(c.ADCBits) }),
	}
}

// ReceiverColumns are for programs.
func ReceiverColumns() []table.Column[frames.Case] {
	return []table.Column[frames.Case]{
		table.Texts("receiver", "", 0, func(c frames.Case) string { return c.ReceiverKind.String() }),
		table.Texts("effort", "", 0, func(c frames.Case) string { return c.Effort.String() }),
		{Name: "adc_gain", Cell: func(c frames.Case) table.Cell {
			if c.ADCBits == 0 {
				return table.Cell{}
			}
			return table.Number(cmp.Or(c.ConverterGain(), 1), "%v")
		}},
		table.Texts("antennas", "", 0, func(c frames.Case) string {
			return table.If(c.Channel.HasMatrices(), c.Channel.Array.String())
		}),
	}
}

// rateCell shows people the upper bound of a rate with no errors.
func rateCell(rate stats.Rate) table.Cell {
	cell := table.Number(rate.Value, "%.2e")
	if rate.Value == 0 {
		return cell.Shown(fmt.Sprintf("<%.1e", rate.High))
	}
	return cell
}
