// Package paper holds the experiments of Barbier, Schülke and Krzakala (2015),
// as thin definitions on the simulators.
package paper

import (
	"cmp"
	"context"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Experiment is one figure of the paper.
type Experiment struct {
	Name, Shows string
	run         func(*session) []chart.Panel
}

// Lab says how and where experiments run.
type Lab struct {
	Dir string
	// Picture is the extension of the figures: png, svg or pdf.
	Picture string
	// Full uses the paper's trial counts, and keeps its state in Dir to be resumed.
	Full    bool
	Seed    uint64
	Threads int
	// Progress is told each curve as it starts.
	Progress func(curve string)
}

// session is one experiment under way. After an error its measurements return at
// once, so that a definition need not check each.
type session struct {
	Lab
	ctx   context.Context
	state *state
	err   error
}

func (s *session) failed(err error) bool {
	s.err = cmp.Or(s.err, err, s.ctx.Err())
	return s.err != nil
}

func (s *session) announce(curve string) {
	if !s.failed(nil) {
		s.Progress(curve)
	}
}

// pick returns the value for a quick or a full run.
func pick[T any](s *session, quick, full T) T {
	if s.Full {
		return full
	}
	return quick
}

// edge returns, by bisection, where passes turns false on the way from good to bad.
// It is NaN if it never passed.
func edge(good, bad float64, steps int, passes func(float64) bool) float64 {
	passed := false
	for range steps {
		if middle := math.Sqrt(good * bad); passes(middle) {
			good, passed = middle, true
		} else {
			bad = middle
		}
	}
	if !passed {
		return math.NaN()
	}
	return math.Sqrt(good * bad)
}

// Run writes an experiment's table and picture, and returns their paths.
func (l Lab) Run(ctx context.Context, e Experiment) (paths []string, err error) {
	base := filepath.Join(l.Dir, e.Name)
	paths = []string{base + ".csv", base + "." + l.Picture}
	if err := cmp.Or(os.MkdirAll(l.Dir, 0o777), chart.Check(paths[1])); err != nil {
		return nil, err
	}
	s := &session{Lab: l, ctx: ctx, state: &state{}}
	if l.Full {
		s.state, err = openState(base+".state.json", l.Seed)
		if err != nil {
			return nil, err
		}
	}
	panels := e.run(s)
	if err := cmp.Or(s.state.close(), s.err); err != nil {
		return nil, err
	}
	return paths, cmp.Or(
		atomicfile.WriteBuffered(paths[0], func(w io.Writer) error { return writeCSV(w, panels) }),
		chart.Save(paths[1], panels...),
	)
}

// value is one point of a picture.
type value struct {
	panel  *chart.Panel
	series string
	chart.Point
}

func writeCSV(w io.Writer, panels []chart.Panel) error {
	var values []value
	for i, panel := range panels {
		for _, series := range panel.Series {
			for _, point := range series.Points {
				values = append(values, value{&panels[i], cmp.Or(series.Name, series.Label), point})
			}
		}
		for _, mark := range panel.Marks {
			values = append(values, value{&panels[i], mark.Label, chart.Point{X: mark.X, Y: math.NaN()}})
		}
	}
	// A bound is a value of 0 with an interval up to it.
	interval := func(v value) (y, low, high float64) {
		switch {
		case v.Bound:
			return 0, 0, v.Y
		case v.Low < v.High:
			return v.Y, v.Low, v.High
		}
		return v.Y, math.NaN(), math.NaN()
	}
	return table.Table[value]{Columns: []table.Column[value]{
		table.Texts("panel", "", 0, func(v value) string { return v.panel.Title }),
		table.Texts("series", "", 0, func(v value) string { return v.series }),
		table.Texts("x_name", "", 0, func(v value) string { return v.panel.X.Label }),
		table.Numbers("x", "", 0, "", func(v value) float64 { return v.X }),
		table.Texts("y_name", "", 0, func(v value) string { return v.panel.Y.Label }),
		table.Numbers("y", "", 0, "", func(v value) float64 { y, _, _ := interval(v); return y }),
		table.Numbers("y_low", "", 0, "", func(v value) float64 { _, low, _ := interval(v); return low }),
		table.Numbers("y_high", "", 0, "", func(v value) float64 { _, _, high := interval(v); return high }),
	}}.WriteAll(w, table.FormatCSV, values)
}
