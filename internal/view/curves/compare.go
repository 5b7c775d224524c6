package curves

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/files/curvefile"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Auto lets Compare choose the variable.
const Auto Variable = "auto"

// common returns the variable that all sources prefer, or else the first that all have.
func common(sources []Source, wanted Variable) (Variable, error) {
	candidates := []Variable{wanted}
	if wanted == Auto {
		candidates = []Variable{EbN0, DB, EsN0, Rate} // not snr, which is linear here but often dB elsewhere
		if first := sources[0].preferred(); len(first) > 0 &&
			!slices.ContainsFunc(sources, func(s Source) bool { return slices.Index(s.preferred(), first[0]) != 0 }) {
			return first[0], nil
		}
	}
	lacking := func(x Variable) int {
		return slices.IndexFunc(sources, func(s Source) bool { return !slices.Contains(s.preferred(), x) })
	}
	for _, x := range candidates {
		if lacking(x) < 0 {
			return x, nil
		}
	}
	return "", fmt.Errorf(
		"%s has no column %s (Es/N0 is esn0_db); "+
			"choose with --x one that all files have (snr is linear, and snr_db in dB)",
		sources[lacking(candidates[0])].path,
		candidates[0],
	)
}

// labelled is one curve of a source.
type labelled struct {
	label   string
	scheme  string          // if it is known
	results []frames.Result // if they are ours
	points  func(Measure) []chart.Point
}

// resultCurve is a curve of our own. Only a frame's last round has its whole throughput.
func resultCurve(label string, results []frames.Result, x Variable) labelled {
	return labelled{label, results[0].Scheme.String(), results, func(m Measure) []chart.Point {
		if r := results[0]; m == Throughput && r.Rounds() < len(r.Ends) {
			return nil
		}
		return m.Points(results, x)
	}}
}

func (s Source) curves(x Variable, measures []Measure, note func(string)) (curves []labelled, err error) {
	if s.results != nil {
		sweep := newSweep(Cases(s.results), s.unit)
		if x.isNoise() && !slices.ContainsFunc(sweep.swept, Variable.isNoise) { // then it is the rate that moves x
			sweep.swept = slices.DeleteFunc(sweep.swept, func(v Variable) bool { return v == Rate })
		}
		if slices.Contains(sweep.fixed, receiver) && s.Label == "" { // there is no title to say it
			sweep.swept = append(sweep.swept, receiver)
		}
		key := func(r frames.Result) string { return labels(sweep.swept, x, r.Case) }
		for _, group := range stats.Group(s.results, key) {
			label := strings.TrimSuffix(s.label("")+", "+key(group[0]), ", ")
			curves = append(curves, resultCurve(label, group, x))
		}
	}
	rateMovesNoise := s.results == nil && s.preferred()[0] == Rate
	for _, part := range s.table.Parts {
		var lost []int
		for _, r := range part.Rows {
			if _, placed := r.Values[string(x)]; !placed {
				return nil, fmt.Errorf("%s: line %d has no %s", s.path, r.Line, x)
			}
			if !slices.ContainsFunc(measures, func(m Measure) bool { _, known := rate(r, m); return known }) {
				lost = append(lost, r.Line)
			}
		}
		whole := rowCurve{strings.TrimSuffix(s.label(part.Title)+", "+part.Name, ", "), part.Rows}
		if len(lost) > 0 {
			note(
				fmt.Sprintf(
					"%d of the rows of %s, the first on line %d, have no rate to draw, or 0 with no count of frames",
					len(lost),
					whole.label,
					lost[0],
				),
			)
		}
		for _, c := range split(whole, x, rateMovesNoise, note) {
			curves = append(curves, labelled{c.label, schemeOf(c.rows[0]), nil, func(m Measure) (points []chart.Point) {
				for _, r := range c.rows {
					if value, known := rate(r, m); known {
						points = append(points, rowPoint(r.Values[string(x)], value, m))
					}
				}
				return points
			}})
		}
	}
	return curves, nil
}

// schemeOf returns that of a row of one of our own tables, or "".
func schemeOf(r curvefile.Row) string {
	for _, cell := range slices.Concat(r.Labels, r.Others) {
		if cell.Heading == string(scheme) {
			return cell.Text
		}
	}
	return ""
}

// maxCurves limits a picture.
const maxCurves = 200

// Compare lays sources on one picture, with a panel for each measure that any has. It warns
// of each row that it leaves out.
func Compare(sources []Source, x Variable, measures []Measure, warn func(string)) (panels []chart.Panel, err error) {
	if x == Auto && slices.Contains(measures, Throughput) {
		x = DB
	}
	x, err = common(sources, x)
	if err != nil {
		return nil, err
	}
	var curves []labelled
	var cases []frames.Case
	for _, source := range sources {
		note := func(text string) { warn(source.path + ": " + text) }
		for _, text := range source.table.Notes {
			note(text)
		}
		own, err := source.curves(x, measures, note)
		if err != nil {
			return nil, err
		}
		if len(curves)+len(own) > maxCurves {
			return nil, fmt.Errorf("%s: it makes %d curves, past the limit of %d",
				source.path, len(curves)+len(own), maxCurves)
		}
		for _, c := range own {
			isTaken := func(other labelled) bool { return other.label == c.label }
			for n, label := 2, c.label; slices.ContainsFunc(curves, isTaken); n++ {
				mark := cmp.Or(table.If(n == 2 && len(sources) > 1, source.path), fmt.Sprint(n))
				c.label = fmt.Sprintf("%s (%s)", label, mark)
			}
			curves = append(curves, c)
		}
		cases = append(cases, Cases(source.results)...)
	}
	var marks []chart.Mark
	if len(cases) > 0 { // thresholds belong to one code, and the capacity to all
		marks = marksOf(cases, x, len(sources) == 1)
	}
	for _, m := range measures {
		panel := measurePanel(chart.Panel{X: x.axis(), Marks: marks}, curves, m, x)
		if len(panel.Series) > 0 {
			panels = append(panels, panel)
		}
	}
	if len(panels) == 0 {
		return nil, errors.New("no file has a value to draw; see --y")
	}
	return panels, nil
}

func rowPoint(x float64, value stats.Rate, m Measure) chart.Point {
	if m == Throughput {
		return chart.Point{X: x, Y: value.Value}
	}
	return RatePoint(x, value)
}
