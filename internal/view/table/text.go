package table

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

// textEncoder streams right-aligned rows for a terminal, or for Markdown.
type textEncoder struct {
	out      *bytes.Buffer
	titles   []string
	widths   []int // the least for each column
	markdown bool

	stream       *tablewriter.Table
	streamWidths []int
}

func newTextEncoder(out *bytes.Buffer, titles []string, widths []int, markdown bool) *textEncoder {
	e := &textEncoder{out: out, titles: titles, widths: widths, markdown: markdown}
	for i, title := range titles {
		titles[i] = e.escaped(title)
		widths[i] = max(widths[i], twwidth.Width(titles[i]))
	}
	return e
}

// markup is what Markdown would not show as text.
var markup = regexp.MustCompile("[\\\\`*_\\[\\]|&~$]|<[a-zA-Z/!?]")

func (e *textEncoder) escaped(text string) string {
	if !e.markdown {
		return text
	}
	return markup.ReplaceAllString(text, `\$0`)
}

func (e *textEncoder) head(settings []Setting) {
	if !e.markdown {
		for _, s := range settings {
			for _, line := range wrapped(OneLine(s.Value), terminalWidth-len("# ")-nameWidth-1) {
				fmt.Fprintf(e.out, "# %-*s %s\n", nameWidth, s.Name, line)
				s.Name = ""
			}
		}
		e.line(e.titles)
		return
	}
	for _, s := range settings {
		fmt.Fprintf(e.out, "- **%s**: %s\n", s.Name, e.escaped(OneLine(s.Value)))
	}
	if len(settings) > 0 {
		e.out.WriteString("\n")
	}
	rule := make([]string, len(e.titles))
	for i, width := range e.widths {
		e.widths[i] = max(width, 3)
		rule[i] = strings.Repeat("-", e.widths[i]-1) + ":"
	}
	e.line(e.titles)
	e.line(rule)
}

func (e *textEncoder) row(cells []Cell) {
	fields := make([]string, len(cells))
	for i, cell := range cells {
		fields[i] = e.escaped(cmp.Or(cell.short, "-"))
	}
	e.line(fields)
}

func (*textEncoder) tail() {}

// line starts a new stream where a cell outgrows its column, since a stream would cut it.
func (e *textEncoder) line(fields []string) {
	widths := slices.Clone(e.widths)
	for i, field := range fields {
		widths[i] = max(widths[i], twwidth.Width(field))
	}
	if e.stream == nil || !slices.Equal(widths, e.streamWidths) {
		e.stream, e.streamWidths = e.newStream(widths), widths
	}
	_ = e.stream.Append(fields) // strings of the right number cannot fail
}

func (e *textEncoder) newStream(widths []int) *tablewriter.Table {
	bars, padding := tw.Off, tw.Padding{Left: " ", Overwrite: true}
	if e.markdown {
		bars, padding.Right = tw.On, " "
	}
	padded := tw.NewMapper[int, int]()
	for i, width := range widths {
		padded.Set(i, width+len(padding.Left)+len(padding.Right))
	}
	stream := tablewriter.NewTable(
		e.out,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Symbols:  tw.NewSymbols(tw.StyleMarkdown),
			Borders:  tw.Border{Left: bars, Right: bars, Top: tw.Off, Bottom: tw.Off},
			Settings: tw.Settings{Separators: tw.Separators{BetweenColumns: bars, BetweenRows: tw.Off}},
		})),
		tablewriter.WithStreaming(tw.StreamConfig{Enable: true}),
		tablewriter.WithColumnWidths(padded),
		tablewriter.WithPadding(padding),
		tablewriter.WithRowAlignment(tw.AlignRight),
		tablewriter.WithRowAutoWrap(tw.WrapNone),
	)
	_ = stream.Start() // fails only where streaming is off
	return stream
}

// nameWidth is the room for the name of a setting.
const nameWidth = 9

// wrapped breaks a text at spaces into lines of a width, where it can.
func wrapped(text string, width int) []string {
	words := strings.Split(text, " ")
	lines := words[:1:1]
	for _, word := range words[1:] {
		if last := &lines[len(lines)-1]; twwidth.Width(*last)+1+twwidth.Width(word) <= width {
			*last += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
