package paper

import (
	"fmt"
	"image/color"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/internal/sim/wave"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/recoveries"
	"github.com/sparcsim/sparc/internal/view/waves"
	"github.com/sparcsim/sparc/sensing"
)

// Sensing are the experiments of the paper's section 2.
var Sensing = []Experiment{
	{"sensing-phases", "the phase diagram, with the least alpha that full and coupled operators reach", sensingPhases},
	{"evolution", "MSE by block and iteration against state evolution", evolution},
	{"timing", "time against N for dense and fast operators", timing},
}

// paperSetup is flooding AMP, and defaultSetup is sequential VAMP.
func (s *session) paperSetup() recovery.Setup {
	return recovery.Setup{
		Seed:          s.Seed,
		Variance:      1,
		PlainAMP:      true,
		Schedule:      decoder.Flooding,
		MaxIterations: pick(s, 1000, 3000),
	}
}

func (s *session) defaultSetup() recovery.Setup {
	return recovery.Setup{Seed: s.Seed, Variance: 1, MaxIterations: sensing.DefaultMaxIterations}
}

func (s *session) trials(setup recovery.Setup, point recovery.Point, count uint64, threads int) recovery.Counts {
	c, err := setup.Case(point)
	key := fmt.Sprint(recoveries.Describe(setup)[1:3], point)
	if counts := s.state.Sensing[key]; s.failed(err) || counts.Trials == count {
		return counts
	}
	result, err := c.Simulate(s.ctx, count, threads, nil)
	if !s.failed(err) {
		s.failed(keep(s.state, s.state.Sensing, key, result.Counts))
	}
	return result.Counts
}

// sensingPhases takes the least α at which most trials succeed.
func sensingPhases(s *session) (panels []chart.Panel) {
	length, count := pick(s, 1<<16, 1<<20), pick[uint64](s, 2, 10)
	for _, isComplex := range []bool{false, true} {
		panel := recoveries.PhaseDiagram(0, 1, 0.8)
		panel.Title = fmt.Sprint("Real, Hadamard, N = ", length)
		if isComplex {
			panel.Title = fmt.Sprint("Complex, Fourier, N = ", length)
		}
		for i, coupled := range []bool{false, true} {
			for j, setup := range []recovery.Setup{s.paperSetup(), s.defaultSetup()} {
				label := []string{"full, ", "coupled, "}[i] + []string{"paper", "default"}[j]
				s.announce(panel.Title + ", " + label)
				setup.Complex = isComplex
				points := chart.Curve([]float64{0.1, 0.25, 0.4, 0.55, 0.7}, func(density float64) (float64, float64) {
					line := recovery.Case{Setup: setup, Point: recovery.Point{Density: density}}.Line()
					return density, edge(min(line+0.2, 0.999), density, pick(s, 6, 8), func(alpha float64) bool {
						if coupled { // the seed lies safely above the line
							setup.Design = design.Of(
								coupling.Seeded{
									Columns: 16,
									Rows:    17,
									Window:  2,
									SqrtJ:   0.2,
									Beta:    max(1.2*line/alpha, 1),
								},
							)
						}
						return 2*s.trials(
							setup,
							recovery.Point{Length: length, Density: density, Alpha: alpha},
							count,
							s.Threads,
						).Successes > count
					})
				})
				panel.Series = append(
					panel.Series,
					chart.Series{
						Label:  label,
						Points: points,
						Style: chart.Style{
							Colour: []color.Color{color.Black, chart.Colour(4)}[i],
							Marker: []int{5, 4}[j],
							NoLine: true,
						},
					},
				)
			}
		}
		panels = append(panels, panel)
	}
	return panels
}

func evolution(s *session) (panels []chart.Panel) {
	measure := func(setup recovery.Setup, length int, alpha float64) wave.Wave {
		s.announce(fmt.Sprintf("%s on %s, %s, alpha %g", setup.Algorithm(), setup.Matrix(), setup.Design, alpha))
		c, err := setup.Case(recovery.Point{Length: length, Density: 0.1, Alpha: alpha})
		if s.failed(err) {
			return wave.Wave{}
		}
		w, err := c.Wave(s.ctx, pick[uint64](s, 4, 10), s.Threads)
		s.failed(err)
		return w
	}
	// The paper's Lr = 10 leaves the last block row empty.
	coupled := s.paperSetup()
	coupled.Design = design.Of(coupling.Seeded{Columns: 8, Rows: 9, Window: 1, SqrtJ: 0.1, Beta: 1.36})
	coupled.MaxIterations = 100
	panels = append(
		panels,
		waves.ByIteration(measure(coupled, 1<<20, 0.22), "Coupled Hadamard by block, N = 2^20, M/N = 0.22"),
	)
	coupled.Gaussian = true
	panels = append(
		panels,
		waves.ByIteration(measure(coupled, 1<<14, 0.22), "Coupled Gaussian by block, N = 2^14, M/N = 0.22"),
	)

	for _, isComplex := range []bool{false, true} {
		fast := s.paperSetup()
		fast.Complex, fast.MaxIterations = isComplex, 60
		dense, vamp := fast, fast
		dense.Gaussian, vamp.PlainAMP = true, false
		panel := chart.Panel{
			Title: fast.Algorithm() + " on full operators, M/N = 0.25 (right) and 0.35 (left)",
			X:     panels[0].X,
			Y:     panels[0].Y,
		}
		for _, alpha := range []float64{0.25, 0.35} {
			add := func(label string, trace wave.Trace, style chart.Style) {
				panel.Series = append(
					panel.Series,
					chart.Series{
						Label:  label,
						Name:   fmt.Sprint(label, ", alpha ", alpha),
						Points: waves.Points(trace, 0),
						Style:  style,
					},
				)
			}
			w := measure(fast, 1<<20, alpha)
			add("state evolution", w.Predicted, chart.Style{})
			add("fast operator", w.Measured, chart.Style{Colour: chart.Colour(0), Marker: 4, NoLine: true})
			add(
				"Gaussian matrix",
				measure(dense, pick(s, 1<<12, 1<<14), alpha).Measured,
				chart.Style{Colour: chart.Colour(1), Marker: 5, NoLine: true},
			)
			add("fast operator, VAMP (default)",
				measure(vamp, 1<<20, alpha).Measured, chart.Style{Colour: chart.Colour(2), Marker: 3, NoLine: true})
		}
		panels = append(panels, panel)
	}
	return panels
}

// timing is on one thread, with bars of one standard deviation as in the paper.
func timing(s *session) []chart.Panel {
	const count = 10
	panel := chart.Panel{
		Title: "Density 0.1, M/N = 0.35, one thread",
		X:     chart.Axis{Label: "Signal size N", Scale: chart.Log2},
		Y:     chart.Axis{Label: "Seconds to recover", Scale: chart.Log10},
	}
	for i, isComplex := range []bool{false, true} {
		dense := s.paperSetup()
		dense.Gaussian = true
		for j, setup := range []recovery.Setup{dense, s.paperSetup(), s.defaultSetup()} {
			setup.Complex = isComplex
			series := chart.Series{
				Label: fmt.Sprintf(
					"%s, %s, %s",
					setup.Algorithm(),
					setup.Matrix(),
					[]string{"paper", "paper", "default"}[j],
				),
				Style: chart.Style{Colour: chart.Colour(j), Marker: 1 + 3*i, Dash: i},
			}
			s.announce(series.Label)
			top := 1 << 20
			if setup.Gaussian {
				top = pick(s, 1<<13, 1<<14) >> i
			}
			for length := 1 << 10; length <= top; length *= 2 {
				c := s.trials(setup, recovery.Point{Length: length, Density: 0.1, Alpha: 0.35}, count, 1)
				mean := c.RecoverySeconds / count
				deviation := math.Sqrt(max(c.RecoverySquares-count*mean*mean, 0) / (count - 1))
				series.Points = append(
					series.Points,
					chart.Point{X: float64(length), Y: mean, Low: max(mean-deviation, 0), High: mean + deviation},
				)
			}
			panel.Series = append(panel.Series, series)
		}
	}
	return []chart.Panel{panel}
}
