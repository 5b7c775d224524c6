package curves

import (
	"fmt"
	"math"
	"slices"
	"strings"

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

// Measure is one of the error rates, or the throughput.
type Measure int

// The measures of a result.
const (
	FER Measure = iota
	SER
	BER
	Throughput
)

func (m Measure) String() string { return [...]string{"FER", "SER", "BER", "throughput"}[m] }

func (m Measure) axis() chart.Axis {
	if m == Throughput {
		return chart.Axis{Label: "Throughput (bits per real channel use)"}
	}
	return ErrorAxis(m.String())
}

func (m Measure) point(r frames.Result, x Variable) chart.Point {
	rates := [...]func(frames.Result) stats.Rate{frames.Result.FER, frames.Result.SER, frames.Result.BER}
	switch {
	case m == Throughput:
		return chart.Point{X: x.of(r.Case), Y: r.Throughput()}
	case m != FER && r.FrameErrors == 0: // only the FER has a bound worth drawing
		return chart.Point{X: x.of(r.Case), Y: math.NaN()}
	}
	return RatePoint(x.of(r.Case), rates[m](r))
}

// ParseMeasures reads a list such as "fer,ber".
func ParseMeasures(text string) (measures []Measure, err error) {
	for name := range strings.SplitSeq(text, ",") {
		m, known := map[string]Measure{"fer": FER, "ser": SER, "ber": BER, "throughput": Throughput}[name]
		if !known || len(measures) == 4 {
			return nil, fmt.Errorf("%q is not allowed; use fer, ser, ber or throughput, or a list of them", text)
		}
		measures = append(measures, m)
	}
	return measures, nil
}

// ErrorAxis is a logarithmic axis of error rates.
func ErrorAxis(label string) chart.Axis { return chart.Axis{Label: label, Scale: chart.Log10} }

// RatePoint has the interval of a rate, or its bound if there was no error.
func RatePoint(x float64, rate stats.Rate) chart.Point {
	if rate.Value == 0 {
		return chart.Point{X: x, Y: rate.High, Bound: true}
	}
	return chart.Point{X: x, Y: rate.Value, Low: rate.Low, High: rate.High}
}

// Points returns a measure against x, with its intervals and bounds.
func (m Measure) Points(results []frames.Result, x Variable) []chart.Point {
	points := make([]chart.Point, len(results))
	for i, result := range results {
		points[i] = m.point(result, x)
	}
	return points
}

// Figure draws the results of one run against its longest sweep. One curve gets one panel with its
// rates. Several get a panel each for FER and BER, or with increments for FER and throughput.
func Figure(results []frames.Result, unit frames.Unit) []chart.Panel {
	cases := Cases(results)
	s := newSweep(cases, unit)
	x := s.longest(cases)
	frame := chart.Panel{X: x.axis(), Y: ErrorAxis("Error rate"), Marks: Marks(cases, x)}
	frame.Title = strings.TrimPrefix(labels(s.fixed, x, cases[0])+", "+kind(cases[0]), ", ")
	var curves []labelled
	for _, group := range stats.Group(results, func(r frames.Result) string { return labels(s.swept, x, r.Case) }) {
		curves = append(curves, resultCurve(labels(s.swept, x, group[0].Case), group, x))
	}
	if len(curves) == 1 {
		frame.Series = limitSeries(results, x, chart.Style{})
		palette := Palette{}
		for _, m := range []Measure{FER, SER, BER} {
			if m == SER && !cases[0].HasSections() {
				continue
			}
			style := palette.Next(curves[0].scheme)
			series := chart.Series{Label: m.String(), Points: m.Points(results, x), Style: style}
			frame.Series = append(frame.Series, series)
			if m == SER {
				frame.Series = append(frame.Series, predictedSER(results, x, style))
			}
		}
		return []chart.Panel{frame}
	}
	second := BER
	if cases[0].Round > 0 {
		second = Throughput
	}
	return []chart.Panel{measurePanel(frame, curves, FER, x), measurePanel(frame, curves, second, x)}
}

// measurePanel adds one measure of some curves to an empty panel, over the limits of those that are ours.
func measurePanel(panel chart.Panel, curves []labelled, m Measure, x Variable) chart.Panel {
	panel.Y = m.axis()
	var limits []chart.Series
	palette := Palette{}
	for i, c := range curves {
		points, style := c.points(m), palette.Next(c.scheme)
		if len(points) == 0 {
			continue
		}
		panel.Series = append(panel.Series, chart.Series{Label: c.label, Points: points, Style: style})
		switch {
		case c.results == nil || i >= mostLimits:
		case m == FER:
			limits = append(limits, limitSeries(c.results, x, style)...)
		case m == SER:
			limits = append(limits, predictedSER(c.results, x, style))
		case m == Throughput && x.isNoise():
			limits = append(limits, capacityCurve(c.results, x))
		}
	}
	panel.Series = append(limits, panel.Series...)
	return panel
}

// mostLimits is the number of curves that get their limits drawn.
const mostLimits = 12

// kind names what a title must say beside the sizes.
func kind(c frames.Case) string {
	frame := theory.FrameOf(c)
	return c.Name() + table.If(!frame.IsIdeal(), ", on "+DescribeChannel(frame))
}
