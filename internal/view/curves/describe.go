package curves

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Describe returns the lines that state the code, the decoder and the noise of
// some cases, which share a setup.
func Describe(cases []frames.Case) []table.Setting {
	return describe(cases, describeCodes(cases))
}

// describe puts some lines on the codes between the others.
func describe(cases []frames.Case, codes []table.Setting) []table.Setting {
	c := cases[0]
	noise := fmt.Sprintf("snr %s = %s dB, Eb/N0 %s dB",
		table.Span(cases, "%.4g", SNR.of), table.Span(cases, "%.2f", DB.of), table.Span(cases, "%.2f", EbN0.of))
	settings := slices.Concat([]table.Setting{{Name: "code", Value: describeSize(cases)}}, codes, DescribeLink(c))
	settings = append(settings, table.Setting{Name: "decoder", Value: c.DescribeReceiver()}, describeReceivers(cases))
	if frame := theory.FrameOf(c); !frame.IsIdeal() {
		text := DescribeChannel(
			frame,
		) + table.If(
			!c.Channel.IsAWGN() && c.Channel.PilotSpacing == 0,
			", with gains that the receiver knows",
		)
		text += table.If(c.ADCBits > 0, "; "+describeGain(cases))
		settings = append(settings, table.Setting{Name: "channel", Value: text})
	}
	return append(
		settings,
		table.Setting{Name: "noise", Value: noise},
		table.Setting{Name: "seed", Value: fmt.Sprint(c.Seed)},
	)
}

func describeSize(cases []frames.Case) string {
	c := cases[0]
	count := func(v Variable) string { return table.Span(cases, "%.0f", v.of) }
	uses := table.Span(cases, "%.0f", func(c frames.Case) float64 { return float64(c.ChannelUses) })
	text := table.If(!c.IsPlain() || c.Bits > 0, "k = "+count(MessageBits)+", ")
	text += table.If(c.HasSections(), "L = "+count(Sections)+", B = "+count(SectionSize)+", ")
	return text + fmt.Sprintf(
		"M = %s, R = %s, %s",
		uses,
		table.Span(cases, "%.4f", Rate.of),
		c.DescribeCodebook(c.FreshCodebook),
	)
}

// describeCodes states the design and the outer code, and the flags of each code that we chose.
func describeCodes(cases []frames.Case) (settings []table.Setting) {
	c, name := cases[0], cases[0].Scheme.String()
	if c.HasSections() {
		settings, name = append(settings, table.Setting{Name: "design", Value: c.Design.String()}), "tuned"
	}
	if c.Outer.Source != nil {
		settings = append(settings, table.Setting{Name: "outer", Value: c.Outer.String()})
	}
	if c.TunedFor == "" && c.HasSections() {
		return settings
	}
	codes := stats.Group(cases, func(c frames.Case) string { return c.Stored().Flags() })
	for i, group := range codes {
		numbered := name + table.If(len(codes) > 1, fmt.Sprint(" ", i+1))
		settings = append(settings, table.Setting{Name: numbered, Value: group[0].Stored().Flags()})
	}
	if slices.ContainsFunc(codes, func(group []frames.Case) bool { return group[0].HasNewerEdition() }) {
		settings = append(
			settings,
			table.Setting{Name: "table", Value: "edition 1; --table 2 has a newer code, tuned for a lower floor"},
		)
	}
	return settings
}

// DescribeBriefly states a scheme's code and decoder in one line.
func DescribeBriefly(cases []frames.Case) table.Setting {
	c := cases[0]
	text := c.Name() + "; " + c.DescribeReceiver()
	if c.Order() > 0 {
		orders := table.Span(cases, "%.0f", func(c frames.Case) float64 { return float64(c.Order()) })
		text = fmt.Sprintf("%s of %s points; %s", c.Name(), orders, c.DescribeReceiver())
	}
	text += table.If(c.ADCBits > 0, "; "+describeGain(cases))
	text += "; receiver " + describeReceivers(cases).Value
	return table.Setting{Name: c.Scheme.String(), Value: fmt.Sprintf("%s; seed %d", text, c.Seed)}
}

// describeReceivers names those of some cases.
func describeReceivers(cases []frames.Case) table.Setting {
	var kinds []string
	for _, group := range stats.Group(cases, func(c frames.Case) decoder.Receiver { return c.ReceiverKind }) {
		kinds = append(kinds, group[0].ReceiverKind.String())
	}
	return table.Setting{
		Name:  "receiver",
		Value: fmt.Sprintf("%s; effort %v", strings.Join(kinds, " and "), cases[0].Effort),
	}
}

// describeGain states that before a converter, if there is one.
func describeGain(cases []frames.Case) string {
	gains := table.Span(cases, "%.2f", func(c frames.Case) float64 { return cmp.Or(c.ConverterGain(), 1) })
	best := table.If(cases[0].ADCGain == codefile.Best, ", the best")
	return table.If(cases[0].ADCBits > 0, "converter's gain "+gains+best)
}

// DescribeLink states the CRC and the increments, if there are any.
func DescribeLink(c frames.Case) (settings []table.Setting) {
	if c.CRC > 0 {
		settings = append(
			settings,
			table.Setting{Name: "crc", Value: fmt.Sprintf("%d bits, whose energy counts against Eb/N0", c.CRC)},
		)
	}
	if len(c.Ends) > 1 {
		text := fmt.Sprintf("increments of %v; a row's R and Eb/N0 count all samples up to its round", c.Increments)
		settings = append(settings, table.Setting{Name: "rounds", Value: text})
	}
	return settings
}

// DescribeChannel names the gains and the hardware.
func DescribeChannel(f theory.Frame) string {
	return f.Channel.String() +
		table.If(f.FrontEnd.PeakDB > 0, fmt.Sprintf(", peak %v dB", f.FrontEnd.PeakDB)) +
		table.If(f.FrontEnd.ADCBits > 0, fmt.Sprintf(", %d-bit converter", f.FrontEnd.ADCBits))
}

// Warnings returns a line for each.
func Warnings(warnings []string) (settings []table.Setting) {
	for i, text := range warnings {
		settings = append(settings, table.Setting{Name: "warning" + table.If(i > 0, fmt.Sprint(" ", i+1)), Value: text})
	}
	return settings
}

// FileSettings returns the lines that state how the counts were made.
func FileSettings[S any, P campaign.Point[P], R campaign.Tally[P, R]](f *campaign.FileOf[S, P, R]) []table.Setting {
	settings := []table.Setting{{Name: "kernel", Value: strings.Join(f.Kernels, ", ")}}
	if f.DecoderNote() != "" {
		settings = append(settings, table.Setting{Name: "decoders", Value: fmt.Sprint("editions ", f.Decoders)})
	}
	if uint64(len(f.Shards)) < f.ShardCount {
		settings = append(settings, table.Setting{Name: "shards", Value: "only " + f.DescribeShards()})
	}
	return settings
}
