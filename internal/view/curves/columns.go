package curves

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Describe returns the lines that state the code, the decoder and the noise of
// some cases, which share a setup.
func Describe(cases []frames.Case) []table.Setting {
	setup := cases[0].Setup
	span := func(verb string, value func(frames.Case) float64) string { return table.Span(cases, verb, value) }
	settings := []table.Setting{
		{Name: "code", Value: fmt.Sprintf("L = %s, B = %s, M = %s, R = %s, %s",
			span("%.0f", func(c frames.Case) float64 { return float64(c.Sections) }),
			span("%.0f", func(c frames.Case) float64 { return float64(c.SectionSize) }),
			span("%.0f", func(c frames.Case) float64 { return float64(c.ChannelUses) }),
			span("%.4f", frames.Case.ActualRate), describeCodebook(cases))},
		{Name: "design", Value: setup.Design.String()},
		{Name: "decoder", Value: setup.Receiver.String()},
		{Name: "noise", Value: fmt.Sprintf("snr %s = %s dB, Eb/N0 %s dB",
			span("%.4g", func(c frames.Case) float64 { return float64(c.SNR) }),
			span("%.2f", func(c frames.Case) float64 { return c.SNR.DB() }), span("%.2f", frames.Case.EbN0dB))},
		{Name: "seed", Value: fmt.Sprint(setup.Seed)},
	}
	if !setup.Channel.IsAWGN() {
		settings = slices.Insert(settings, 3, table.Setting{Name: "channel", Value: setup.Channel.String() + ", with gains that the receiver knows"})
	}
	if !cases[0].IsPlain() || cases[0].Bits > 0 {
		settings[0].Value = "k = " + span("%.0f", func(c frames.Case) float64 { return float64(c.MessageBits()) }) + ", " + settings[0].Value
	}
	if setup.Outer.Source != nil {
		settings = slices.Insert(settings, 2, table.Setting{Name: "outer", Value: setup.Outer.String()})
	}
	if setup.TunedFor != "" {
		codes := stats.Group(cases, codeFlags)
		for i, group := range codes {
			name := strings.TrimSpace("tuned " + table.If(len(codes) > 1, fmt.Sprint(i+1)))
			settings = slices.Insert(settings, 2+i, table.Setting{Name: name, Value: codeFlags(group[0])})
		}
	}
	return settings
}

func codeFlags(c frames.Case) string {
	return c.Stored().Flags()
}

func describeCodebook(cases []frames.Case) string {
	s := cases[0].Setup
	if s.TunedFor == "" {
		s.Family = cases[0].Stored().Family
	}
	parts := []string{"real", s.Transform.String()}
	if s.Complex {
		parts[0] = "complex"
	}
	if s.PAM > 0 {
		parts[0] += fmt.Sprintf(" %d-PAM with bend %v", s.PAM, s.Bend)
	} else if s.PSK > 1 {
		parts[0] += fmt.Sprintf(" %d-PSK", s.PSK)
	} else if s.Transform == coupling.Hadamard {
		parts[1] += fmt.Sprintf(" with %s modes", s.Modes)
	}
	if s.FreshCodebook {
		return strings.Join(parts, ", ") + ", fresh codebooks"
	}
	return strings.Join(parts, ", ") + ", fixed codebook"
}

// resultColumns returns the columns of results. The table leaves out the parameters
// that are the same in all cases.
func resultColumns(cases []frames.Case) []table.Column[frames.Result] {
	type column = table.Column[frames.Result]
	count, number := table.Counts[frames.Result, uint64], table.Numbers[frames.Result]
	rate := func(name, title string, value func(frames.Result) stats.Rate) column {
		return column{Name: name, Title: title, Width: 9, Cell: func(r frames.Result) table.Cell { return rateCell(value(r)) }}
	}
	noiseVaries := stats.Varies(cases, func(c frames.Case) float64 { return float64(c.SNR) })
	return []column{
		count("sections", table.If(stats.Varies(cases, func(c frames.Case) int { return c.Sections }) && cases[0].Bits == 0, "L"), 6, func(r frames.Result) uint64 { return uint64(r.Sections) }),
		count("section_size", table.If(stats.Varies(cases, func(c frames.Case) int { return c.SectionSize }), "B"), 5, func(r frames.Result) uint64 { return uint64(r.SectionSize) }),
		count("", table.If(stats.Varies(cases, func(c frames.Case) int { return c.Bits }), "k"), 7, func(r frames.Result) uint64 { return uint64(r.Bits) }),
		count("channel_uses", "", 0, func(r frames.Result) uint64 { return uint64(r.ChannelUses) }),
		number("rate", "R", 6, "%.4f", frames.Result.ActualRate),
		number("snr", table.If(noiseVaries, "snr"), 7, "%.4g", func(r frames.Result) float64 { return float64(r.SNR) }),
		number("snr_db", table.If(noiseVaries, "dB"), 6, "%.2f", func(r frames.Result) float64 { return r.SNR.DB() }),
		number("ebn0_db", "Eb/N0", 5, "%.2f", frames.Result.EbN0dB),
		count("frames", "frames", 7, func(r frames.Result) uint64 { return r.Frames }),
		count("frame_errors", "FE", 4, func(r frames.Result) uint64 { return r.FrameErrors }),
		rate("", "FER", frames.Result.FER),
		{Title: "95% interval", Width: 17, Cell: func(r frames.Result) table.Cell {
			return table.Text(fmt.Sprintf("%.1e..%.1e", r.FER().Low, r.FER().High))
		}},
		count("section_errors", "SE", 7, func(r frames.Result) uint64 { return r.SectionErrors }),
		rate("", "SER", frames.Result.SER),
		count("bit_errors", "BE", 8, func(r frames.Result) uint64 { return r.BitErrors }),
		rate("fer", "", frames.Result.FER),
		rate("ser", "", frames.Result.SER),
		rate("ber", "BER", frames.Result.BER),
		number("fer_low", "", 0, "", func(r frames.Result) float64 { return r.FER().Low }),
		number("fer_high", "", 0, "", func(r frames.Result) float64 { return r.FER().High }),
		number("mean_iterations", "iter", 6, "%.1f", func(r frames.Result) float64 { return float64(r.Iterations) / float64(r.Frames) }),
		number("power", "", 0, "", func(r frames.Result) float64 { return r.PowerSum / float64(r.Frames) }),
		number("seconds", "secs", 5, "%.1f", func(r frames.Result) float64 { return r.Seconds }),
		table.Texts("ended_by", "ended", 6, func(r frames.Result) string { return string(r.End) }),
		number("ser_low", "", 0, "", func(r frames.Result) float64 { return r.SER().Low }),
		number("ser_high", "", 0, "", func(r frames.Result) float64 { return r.SER().High }),
		number("ber_low", "", 0, "", func(r frames.Result) float64 { return r.BER().Low }),
		number("ber_high", "", 0, "", func(r frames.Result) float64 { return r.BER().High }),
		table.Texts("failed_frames", "", 0, func(r frames.Result) string { return strings.Trim(fmt.Sprint(r.Failed), "[]") }),
	}
}

// laterColumns come after all those of the first release.
func laterColumns(cases []frames.Case) []table.Column[frames.Result] {
	return []table.Column[frames.Result]{
		table.Counts("message_bits", "", 0, frames.Result.MessageBits),
		{Name: "undetected_errors", Title: table.If(cases[0].Config.Outer != nil, "undetected"), Cell: func(r frames.Result) table.Cell {
			if r.Judged < r.Frames {
				return table.Cell{}
			}
			return table.Count(r.Undetected)
		}},
		table.Texts("channel", "", 0, func(r frames.Result) string { return r.Channel.String() }),
		table.Numbers("outage", table.If(theory.InBlocks(cases[0]), "outage"), 8, "%.2e", func(r frames.Result) float64 { return theory.Outage(r.Case) }),
		table.Texts("outer", "", 0, func(r frames.Result) string { return table.If(r.Config.Outer != nil, r.Stored().Outer.String()) }),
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

// FileSettings returns the lines that state how the counts were made.
func FileSettings(f *campaign.File) []table.Setting {
	settings := []table.Setting{{Name: "kernel", Value: strings.Join(f.Kernels, ", ")}}
	if uint64(len(f.Shards)) < f.ShardCount {
		settings = append(settings, table.Setting{Name: "shards", Value: "only " + f.DescribeShards()})
	}
	return settings
}
