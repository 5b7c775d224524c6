package curves

import (
	"fmt"
	"io"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/view/table"
)

// FormatAFF3CT is the trace that PyBER and AFF3CT's comparator read.
const FormatAFF3CT table.Format = "aff3ct"

// Open starts the output of results, in any format.
func Open(
	out io.Writer,
	format table.Format,
	command []string,
	cases []frames.Case,
	settings ...table.Setting,
) (table.Writer[frames.Result], error) {
	shape := Table(cases, settings...)
	if format != FormatAFF3CT {
		return shape.Open(out, format)
	}
	// A value must not look like the trace's own marks.
	plain := func(text string) string {
		return strings.NewReplacer(" = ", "=", "|", "/").Replace(table.OneLine(text))
	}
	s := newSweep(cases, frames.EbN0)
	var head strings.Builder
	fmt.Fprintf(
		&head,
		"[metadata]\ncommand=%s\ntitle=%s\n\n[trace]\n# * Simulation -----------------------------------\n",
		plain(strings.Join(command, " ")),
		plain(table.If(cases[0].HasSections(), "SPARC ")+labels(s.fixed, EbN0, cases[0])+" "+kind(cases[0])),
	)
	for _, setting := range shape.Settings {
		fmt.Fprintf(&head, "#    ** %-9s = %s\n", setting.Name, plain(setting.Value))
	}
	head.WriteString("#\n# The simulation is running...\n")
	fmt.Fprintf(&head, "#"+traceRow, "Es/N0", "Eb/N0", "FRA", "BE", "FE", "BER", "FER", "SIM_THR", "ET/RT")
	_, err := io.WriteString(out, head.String())
	return traceWriter{out}, err
}

// traceRow leaves five spaces before the legend's first name. With four, PyBER takes
// the line for a section's title, and finds no rows.
const traceRow = " %9s | %8s | %10s | %10s | %8s | %9s | %9s || %8s | %9s\n"

type traceWriter struct{ out io.Writer }

func (w traceWriter) Write(r frames.Result) error {
	megabitsPerSecond, seconds := float64(r.Frames)*float64(r.MessageBits())/1e6/max(r.Seconds, 1e-9), int(r.Seconds)
	_, err := fmt.Fprintf(
		w.out,
		" "+traceRow,
		fmt.Sprintf("%.3f", esN0dB(r.SNR, r.Complex)),
		fmt.Sprintf("%.3f", r.EbN0dB()),
		fmt.Sprint(r.Frames),
		fmt.Sprint(r.BitErrors),
		fmt.Sprint(r.FrameErrors),
		fmt.Sprintf("%.3e", r.BER().Value),
		fmt.Sprintf("%.3e", r.FER().Value),
		fmt.Sprintf("%.3f", megabitsPerSecond),
		fmt.Sprintf("%02dh%02d'%02d", seconds/3600, seconds/60%60, seconds%60),
	)
	return err
}

func (w traceWriter) Close() error {
	_, err := io.WriteString(w.out, "# End of the simulation.\n")
	return err
}

// esN0dB is the energy of a channel symbol over N0: Eb/N0 at one bit for each symbol.
func esN0dB(snr channel.SNR, isComplex bool) float64 {
	if isComplex {
		return snr.EbN0dB(0.5)
	}
	return snr.EbN0dB(1)
}
