package gaps

import (
	"fmt"
	"math"

	"github.com/sparcsim/sparc/internal/sim/required"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Level shows what a search found, or why there is no number.
func Level(o required.Outcome) table.Cell {
	if o.End == required.EndFloor {
		return table.Cell{}.Or("floor")
	}
	return table.Number(o.Level, "%.2f").Or("unknown")
}

// Interval leaves out an end that is not known, and marks that of a search which did not finish.
func Interval(o required.Outcome) string {
	end := func(dB float64) string { return table.If(!math.IsNaN(dB), fmt.Sprintf("%.2f", dB)) }
	text := end(o.Low) + ".." + end(o.High)
	return table.If(text != "..", text+table.If(o.End != required.EndInterval, "*"))
}

// ShortfallOf says why the search for some code has no number, or returns "". loss words its target.
func ShortfallOf(o required.Outcome, code, loss string) string {
	soFar := table.If(Interval(o) != "", "; * marks the interval so far")
	switch o.End {
	case required.EndFloor:
		return fmt.Sprintf("%s has a floor: it loses more than %s at any Eb/N0", code, loss)
	case required.EndFrames:
		return fmt.Sprintf("%s: the %d frames ran out; raise --frames or --width%s", code, o.Frames, soFar)
	case required.EndTime:
		return fmt.Sprintf("%s: the time ran out after %d frames; raise --max-time or --width%s", code, o.Frames, soFar)
	}
	return ""
}
