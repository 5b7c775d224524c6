package curves

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Table returns the table of results, with their theory.
func Table(cases []frames.Case, settings ...table.Setting) table.Table[frames.Result] {
	return table.Table[frames.Result]{
		Settings: slices.Concat(Describe(cases), describeTheory(cases), settings),
		Columns:  slices.Concat(resultColumns(cases), theoryColumns(cases), laterColumns(cases)),
	}
}

// Cases returns the cases of some results.
func Cases(results []frames.Result) []frames.Case {
	cases := make([]frames.Case, len(results))
	for i, result := range results {
		cases[i] = result.Case
	}
	return cases
}

// Measure is one of the error rates.
type Measure struct {
	Name string
	Of   func(frames.Result) stats.Rate
}

// The error rates of a result.
var (
	FER = Measure{"FER", frames.Result.FER}
	SER = Measure{"SER", frames.Result.SER}
	BER = Measure{"BER", frames.Result.BER}
)

// ParseMeasures reads a list such as "fer,ber".
func ParseMeasures(text string) (measures []Measure, err error) {
	for name := range strings.SplitSeq(text, ",") {
		m, known := map[string]Measure{"fer": FER, "ser": SER, "ber": BER}[name]
		if !known || len(measures) == 3 {
			return nil, fmt.Errorf("%q is not allowed; use fer, ser or ber, or a list of them", text)
		}
		measures = append(measures, m)
	}
	return measures, nil
}

// ErrorAxis is a logarithmic axis of error rates.
func ErrorAxis(label string) chart.Axis { return chart.Axis{Label: label, Scale: chart.Log10} }

func ratePoint(x float64, rate stats.Rate) chart.Point {
	if rate.Value == 0 {
		return chart.Point{X: x, Y: rate.High, Bound: true}
	}
	return chart.Point{X: x, Y: rate.Value, Low: rate.Low, High: rate.High}
}

// Points returns a measure against x, with its intervals and bounds.
func (m Measure) Points(results []frames.Result, x Variable) []chart.Point {
	points := make([]chart.Point, len(results))
	for i, result := range results {
		points[i] = ratePoint(x.of(result.Case), m.Of(result))
	}
	return points
}

// Figure draws the results of one run against its longest sweep. One curve gets
// one panel with all three rates; several get a panel each for FER and BER.
func Figure(results []frames.Result, unit frames.Unit) []chart.Panel {
	cases := Cases(results)
	s := newSweep(cases, unit)
	x := s.longest(cases)
	frame := chart.Panel{Title: labels(s.fixed, x, cases[0]) + ", " + kind(cases[0]), X: x.axis(), Y: ErrorAxis("Error rate"), Marks: Marks(cases, x)}
	frame.Title = strings.TrimPrefix(frame.Title, ", ")
	groups := stats.Group(results, func(r frames.Result) string { return labels(s.swept, x, r.Case) })
	if len(groups) == 1 {
		for i, m := range []Measure{FER, SER, BER} {
			series := chart.Series{Label: m.Name, Points: m.Points(results, x), Style: chart.Style{Colour: chart.Colour(i), Marker: i + 1}}
			for j, point := range series.Points {
				if i > 0 && point.Bound { // all three have the same bound
					series.Points[j] = chart.Point{X: point.X, Y: math.NaN()}
				}
			}
			frame.Series = append(frame.Series, series)
		}
		frame.Series = append(frame.Series, outage(results, x, "outage probability", chart.Style{})...)
		return []chart.Panel{frame}
	}
	var panels []chart.Panel
	for _, m := range []Measure{FER, BER} {
		panel := frame
		panel.Y.Label = m.Name
		for i, group := range groups {
			panel.Series = append(panel.Series, chart.Series{Label: labels(s.swept, x, group[0].Case), Points: m.Points(group, x), Style: Style(i)})
			if m.Name == FER.Name {
				panel.Series = append(panel.Series, outage(group, x, "outage probability", Style(i))...)
			}
		}
		panels = append(panels, panel)
	}
	return panels
}

// outage returns the limit of a channel in blocks as a dotted curve, and nothing for another.
func outage(results []frames.Result, x Variable, label string, style chart.Style) []chart.Series {
	if !theory.InBlocks(results[0].Case) {
		return nil
	}
	points := chart.Curve(results, func(r frames.Result) (float64, float64) {
		if p := theory.Outage(r.Case); p > 0.01/float64(r.Frames) { // a lower one would squeeze the curve
			return x.of(r.Case), p
		}
		return x.of(r.Case), math.NaN()
	})
	return []chart.Series{{Label: label, Points: points, Style: chart.Style{Colour: style.Colour, Dash: 2}}}
}

// kind names what a title must say beside the sizes.
func kind(c frames.Case) string {
	text := c.Design.String()
	if c.TunedFor != "" {
		text = "tuned for " + c.TunedFor
	} else if c.Config.Outer != nil {
		text = c.Outer.String()
	}
	if !c.Channel.IsAWGN() {
		text += ", on " + c.Channel.String()
	}
	return text
}

// Style tells the i-th curve from the others, in grey print too.
func Style(i int) chart.Style {
	return chart.Style{Colour: chart.Colour(i), Marker: i + 1, Dash: i / 7}
}

// Marks returns the thresholds that the cases share, as values of x. It leaves
// out those so far off that they would squeeze the curves.
func Marks(cases []frames.Case, x Variable) (marks []chart.Mark) {
	switch {
	case x == Rate:
		for _, limit := range theory.RateLimits(cases) {
			marks = append(marks, mark(limit, limit.Value))
		}
	case x.isNoise():
		highest := slices.MaxFunc(cases, func(a, b frames.Case) int { return cmp.Compare(a.SNR, b.SNR) })
		for _, limit := range theory.SNRLimits(cases) {
			at := highest
			if at.SNR = channel.SNR(limit.Value); at.SNR < 2*highest.SNR {
				marks = append(marks, mark(limit, x.of(at)))
			}
		}
	}
	return slices.DeleteFunc(marks, func(m chart.Mark) bool { return math.IsNaN(m.X) })
}

func mark(limit theory.Limit, x float64) chart.Mark {
	if limit.Name == "capacity" || strings.HasSuffix(limit.Name, "limit") {
		return chart.Mark{Label: limit.Name, X: x}
	}
	return chart.Mark{Label: limit.Name + " threshold", X: x}
}
