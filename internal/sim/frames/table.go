package frames

import (
	"fmt"
	"strings"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Describe returns the lines that state the code, the decoder and the noise of
// some cases, which share a setup.
func Describe(cases []Case) []table.Setting {
	setup := cases[0].Setup
	span := func(verb string, value func(Case) float64) string { return table.Span(cases, verb, value) }
	return []table.Setting{
		{Name: "code", Value: fmt.Sprintf("L = %s, B = %s, M = %s, R = %s, %s",
			span("%.0f", func(c Case) float64 { return float64(c.Sections) }),
			span("%.0f", func(c Case) float64 { return float64(c.SectionSize) }),
			span("%.0f", func(c Case) float64 { return float64(c.ChannelUses) }),
			span("%.4f", Case.ActualRate), setup.describeCodebook())},
		{Name: "design", Value: setup.Design.String()},
		{Name: "decoder", Value: setup.Receiver.String()},
		{Name: "noise", Value: fmt.Sprintf("snr %s = %s dB, Eb/N0 %s dB",
			span("%.4g", func(c Case) float64 { return float64(c.SNR) }),
			span("%.2f", func(c Case) float64 { return c.SNR.DB() }), span("%.2f", Case.EbN0dB))},
		{Name: "seed", Value: fmt.Sprint(setup.Seed)},
	}
}

func (s Setup) describeCodebook() string {
	parts := []string{"real", s.Transform.String()}
	if s.Complex {
		parts[0] = "complex"
	}
	if s.PSK > 1 {
		parts[0] += fmt.Sprintf(" %d-PSK", s.PSK)
	} else if s.Transform == coupling.Hadamard {
		parts[1] += fmt.Sprintf(" with %s modes", s.Modes)
	}
	if s.FreshCodebook {
		return strings.Join(parts, ", ") + ", fresh codebooks"
	}
	return strings.Join(parts, ", ") + ", fixed codebook"
}

func (r Receiver) String() string {
	text := fmt.Sprintf("%s, %s, at most %d iterations", r.Algorithm, r.Schedule, r.MaxIterations)
	if r.Schedule == decoder.Sequential {
		text += fmt.Sprintf(", patience %g", r.Patience)
	}
	if r.EstimateNoise {
		text += ", noise estimated"
	}
	return text
}

func (b Budget) String() string {
	var ends []string
	if b.Frames < EndlessFrames {
		ends = append(ends, fmt.Sprintf("%d frames", b.Frames))
	}
	if b.Errors > 0 {
		ends = append(ends, fmt.Sprintf("%d frame errors", b.Errors))
	}
	if b.MaxTime > 0 {
		ends = append(ends, b.MaxTime.String())
	}
	return "each point at " + strings.Join(ends, " or ")
}

// EndlessFrames is the largest budget of frames, which no run reaches.
const EndlessFrames = 1e15

// Columns returns the columns of results. The table leaves out the parameters
// that are the same in all cases.
func Columns(cases []Case) []table.Column[Result] {
	type column = table.Column[Result]
	count, number := table.Counts[Result, uint64], table.Numbers[Result]
	rate := func(name, title string, value func(Result) stats.Rate) column {
		return column{Name: name, Title: title, Width: 9, Cell: func(r Result) table.Cell { return rateCell(value(r)) }}
	}
	noiseVaries := table.Varies(cases, func(c Case) float64 { return float64(c.SNR) })
	return []column{
		count("sections", table.If(table.Varies(cases, func(c Case) int { return c.Sections }), "L"), 6, func(r Result) uint64 { return uint64(r.Sections) }),
		count("section_size", table.If(table.Varies(cases, func(c Case) int { return c.SectionSize }), "B"), 5, func(r Result) uint64 { return uint64(r.SectionSize) }),
		count("channel_uses", "", 0, func(r Result) uint64 { return uint64(r.ChannelUses) }),
		number("rate", "R", 6, "%.4f", Result.ActualRate),
		number("snr", table.If(noiseVaries, "snr"), 7, "%.4g", func(r Result) float64 { return float64(r.SNR) }),
		number("snr_db", table.If(noiseVaries, "dB"), 6, "%.2f", func(r Result) float64 { return r.SNR.DB() }),
		number("ebn0_db", "Eb/N0", 5, "%.2f", Result.EbN0dB),
		count("frames", "frames", 7, func(r Result) uint64 { return r.Frames }),
		count("frame_errors", "FE", 4, func(r Result) uint64 { return r.FrameErrors }),
		rate("", "FER", Result.FER),
		{Title: "95% interval", Width: 17, Cell: func(r Result) table.Cell {
			return table.Text(fmt.Sprintf("%.1e..%.1e", r.FER().Low, r.FER().High))
		}},
		count("section_errors", "SE", 7, func(r Result) uint64 { return r.SectionErrors }),
		rate("", "SER", Result.SER),
		count("bit_errors", "BE", 8, func(r Result) uint64 { return r.BitErrors }),
		rate("fer", "", Result.FER),
		rate("ser", "", Result.SER),
		rate("ber", "BER", Result.BER),
		number("fer_low", "", 0, "", func(r Result) float64 { return r.FER().Low }),
		number("fer_high", "", 0, "", func(r Result) float64 { return r.FER().High }),
		number("mean_iterations", "iter", 6, "%.1f", func(r Result) float64 { return float64(r.Iterations) / float64(r.Frames) }),
		number("power", "", 0, "", func(r Result) float64 { return r.PowerSum / float64(r.Frames) }),
		number("seconds", "secs", 5, "%.1f", func(r Result) float64 { return r.Seconds }),
		table.Texts("ended_by", "ended", 6, func(r Result) string { return string(r.End) }),
		number("ser_low", "", 0, "", func(r Result) float64 { return r.SER().Low }),
		number("ser_high", "", 0, "", func(r Result) float64 { return r.SER().High }),
		number("ber_low", "", 0, "", func(r Result) float64 { return r.BER().Low }),
		number("ber_high", "", 0, "", func(r Result) float64 { return r.BER().High }),
		table.Texts("failed_frames", "", 0, func(r Result) string { return strings.Trim(fmt.Sprint(r.Failed), "[]") }),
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
