package curves

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/view/chart"
)

// Auto lets Compare choose the variable.
const Auto Variable = "auto"

// preferred returns the variables that a source can be drawn against, the best first.
func (s Source) preferred() []Variable {
	all := []Variable{EbN0, DB, SNR, Rate, Sections, SectionSize}
	if s.results != nil {
		cases := Cases(s.results)
		return append([]Variable{newSweep(cases, s.unit).longest(cases)}, all...)
	}
	all = slices.DeleteFunc(all, func(v Variable) bool {
		return !slices.ContainsFunc(s.rows, func(r row) bool { _, found := r.values[string(v)]; return found })
	})
	if s.varies(Rate) && slices.Contains(all, SNR) && !s.varies(SNR) {
		return append([]Variable{Rate}, all...)
	}
	return all
}

func (s Source) varies(v Variable) bool {
	return stats.Varies(s.rows, func(r row) float64 { return r.values[string(v)] })
}

// common returns the variable that all sources prefer, or else the first that all have.
func common(sources []Source, wanted Variable) (Variable, error) {
	candidates := []Variable{wanted}
	if wanted == Auto {
		candidates = []Variable{EbN0, DB, Rate} // not snr, which is linear here but often dB elsewhere
		if first := sources[0].preferred(); len(first) > 0 && !slices.ContainsFunc(sources, func(s Source) bool { return slices.Index(s.preferred(), first[0]) != 0 }) {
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
	return "", fmt.Errorf("%s has no column %s; choose with --x one that all files have (snr is linear, and snr_db in dB)", sources[lacking(candidates[0])].path, candidates[0])
}

// labelled is one curve of a source.
type labelled struct {
	label  string
	points func(Measure) []chart.Point
}

func (s Source) curves(x Variable) (curves []labelled) {
	if s.results != nil {
		sweep := newSweep(Cases(s.results), s.unit)
		if x.isNoise() && !slices.ContainsFunc(sweep.swept, Variable.isNoise) { // then it is the rate that moves x
			sweep.swept = slices.DeleteFunc(sweep.swept, func(v Variable) bool { return v == Rate })
		}
		key := func(r frames.Result) string { return labels(sweep.swept, x, r.Case) }
		for _, group := range stats.Group(s.results, key) {
			curves = append(curves, labelled{strings.TrimSuffix(s.Label+", "+key(group[0]), ", "), func(m Measure) []chart.Point { return m.Points(group, x) }})
		}
		return curves
	}
	key := func(r row) string {
		for _, v := range []Variable{Sections, SectionSize, Rate, SNR} {
			crossed := v == Rate && x.isNoise() && s.preferred()[0] == Rate || v == SNR && x.isNoise()
			if v != x && !crossed && s.varies(v) {
				r.group += fmt.Sprintf(", %s = %.4g", v, r.values[string(v)])
			}
		}
		return r.group
	}
	groups := stats.Group(s.rows, key)
	for _, group := range groups {
		label := s.Label
		if len(groups) > 1 {
			label += key(group[0])
		}
		curves = append(curves, labelled{label, func(m Measure) (points []chart.Point) {
			for _, r := range group {
				if rate, known := r.rate(m); known {
					points = append(points, ratePoint(r.values[string(x)], rate))
				}
			}
			return points
		}})
	}
	return curves
}

// maxRows limits the rows of another tool's file.
const maxRows = 2000

// Compare lays sources on one picture, with a panel for each measure that any has.
func Compare(sources []Source, x Variable, measures []Measure) (panels []chart.Panel, err error) {
	if x, err = common(sources, x); err != nil {
		return nil, err
	}
	var curves []labelled
	var cases []frames.Case
	for _, source := range sources {
		if len(source.rows) > maxRows {
			return nil, fmt.Errorf("%s: it is past the limit of %d rows", source.path, maxRows)
		}
		for _, r := range source.rows {
			if _, placed := r.values[string(x)]; !placed {
				return nil, fmt.Errorf("%s: line %d has no %s", source.path, r.line, x)
			}
		}
		for _, c := range source.curves(x) {
			if slices.ContainsFunc(curves, func(other labelled) bool { return other.label == c.label }) {
				c.label += " (" + source.path + ")"
			}
			curves = append(curves, c)
		}
		cases = append(cases, Cases(source.results)...)
	}
	var marks []chart.Mark
	if len(sources) == 1 && len(cases) > 0 { // thresholds belong to one code
		marks = Marks(cases, x)
	}
	for _, m := range measures {
		panel := chart.Panel{X: x.axis(), Y: ErrorAxis(m.Name), Marks: marks}
		for i, c := range curves {
			if points := c.points(m); len(points) > 0 {
				panel.Series = append(panel.Series, chart.Series{Label: c.label, Points: points, Style: Style(i)})
			}
		}
		if len(panel.Series) > 0 {
			panels = append(panels, panel)
		}
	}
	if len(panels) == 0 {
		return nil, errors.New("no file has a value to draw; see --y")
	}
	return panels, nil
}
