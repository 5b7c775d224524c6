package paper

import (
	"errors"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/search"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/thresholds"
)

// Codes are the experiments of the paper's section 3.
var Codes = []Experiment{
	{"distance", "distance to the BP threshold against B, for Hadamard and Gaussian matrices", distance},
	{"error-rates", "block and section error rates at snr 15 and 100, B = 4 and 256, two lengths", errorRates},
	{"code-phases", "the phase diagram, rate against B, with both experimental protocols", codePhases},
}

// variant is the paper's code and decoder, or ours.
type variant struct {
	name string
	frames.Setup
}

// variants have a new codebook for each frame, as the paper's instances do.
func (s *session) variants(d coupling.Design, paperIterations int) [2]variant {
	family := frames.Family{Design: design.Of(d), Seed: s.Seed}
	ours := frames.Setup{
		Family:        family,
		Receiver:      frames.Receiver{MaxIterations: decoder.DefaultMaxIterations, Patience: decoder.DefaultPatience},
		FreshCodebook: true,
	}
	paper := ours
	paper.Modes = coupling.PaperModes
	paper.Receiver = frames.Receiver{Schedule: decoder.Flooding, MaxIterations: paperIterations}
	return [2]variant{{"paper", paper}, {"default", ours}}
}

// protocol runs frames until there are so many, or so many bad ones (0 is never).
type protocol struct {
	frames, bad uint64
	// ser is the section error rate above which a frame is bad.
	ser float64
}

var errEnough = errors.New("enough bad frames")

// frames runs a point, and reports whether it stayed below the protocol's bad frames.
func (s *session) frames(setup frames.Setup, point frames.Point, p protocol) (result frames.Result, passed bool) {
	c, err := setup.Case(point)
	if s.failed(err) {
		return result, false
	}
	// Stored states have these keys, so their form is fixed.
	key := fmt.Sprint(c.Design, " ", c.Transform, " ", c.Modes, " ", c.DescribeReceiver(), " ") +
		fmt.Sprintf(
			"{%v %v %v %v} %v",
			point.Sections,
			point.SectionSize,
			point.Rate,
			point.SNR,
			p.ser,
		) // part of the state file's format
	counts := s.state.Frames[key]
	result = frames.Result{Case: c, Counts: counts.Counts}
	enough := func() bool { return p.bad > 0 && counts.Bad >= p.bad }
	if enough() {
		return result, false
	}
	err = result.Simulate(s.ctx, montecarlo.Budget{Frames: p.frames, Threads: s.Threads}, func(o frames.Outcome) error {
		counts.Counts = result.Counts
		if float64(o.SectionErrors) > p.ser*float64(c.Sections) {
			counts.Bad++
		}
		if err := keep(s.state, s.state.Frames, key, counts); err != nil || !enough() {
			return err
		}
		return errEnough
	})
	return result, err != errEnough && !s.failed(err)
}

// highestRate returns the rate up to which a code passes a protocol.
func (s *session) highestRate(setup frames.Setup, point frames.Point, p protocol, low, high float64) float64 {
	return edge(low, high, pick(s, 7, 9), func(rate float64) bool {
		point.Rate = rate
		_, passed := s.frames(setup, point, p)
		return passed
	})
}

func (s *session) thresholds(size int, snr channel.SNR) theory.Rates {
	rates, err := theory.RatesAt(capacity.Ensemble{SectionSize: size}, snr, nil, 0)
	s.failed(err)
	return rates
}

func sizesUpTo(top int) (sizes []int) {
	for size := 2; size <= top; size *= 2 {
		sizes = append(sizes, size)
	}
	return sizes
}

// distance takes the rate at which half of the frames are decoded, the median of the
// rates that the paper averages.
func distance(s *session) []chart.Panel {
	const sections, snr = 256, 100
	hadamard := s.variants(coupling.Full{}, 500)
	gaussian := hadamard[0]
	gaussian.Transform, gaussian.FreshCodebook, gaussian.MaxIterations = coupling.Gaussian, s.Full, pick(s, 100, 500)
	panel := chart.Panel{
		Title: "L = 256, snr = 100, no coupling",
		X:     thresholds.SizeAxis,
		Y:     chart.Axis{Label: "Distance below the BP threshold (dB)"},
	}
	for i, c := range []struct {
		label  string
		setup  frames.Setup
		top    int
		frames uint64
	}{
		{"Hadamard, the paper's modes", hadamard[0].Setup, 1024, 100},
		{"Gaussian", gaussian.Setup, pick(s, 64, 256), pick[uint64](s, 24, 100)},
		{"Hadamard, live modes (default)", hadamard[1].Setup, 1024, 100},
	} {
		s.announce(c.label)
		points := chart.Curve(sizesUpTo(c.top), func(size int) (float64, float64) {
			bp := s.thresholds(size, snr).BP
			low := bp * 0.7
			if i == 0 && size < 16 {
				low = bp * 0.2
			}
			rate := s.highestRate(
				c.setup,
				frames.Point{Sections: sections, SectionSize: size, SNR: snr},
				protocol{frames: c.frames, bad: c.frames / 2},
				low,
				bp*1.15,
			)
			return float64(size), 10 * math.Log10(bp/rate)
		})
		style := chart.Style{Colour: chart.Colour(i), Marker: i + 1, Dash: i / 7}
		panel.Series = append(panel.Series, chart.Series{Label: c.label, Points: points, Style: style})
	}
	return []chart.Panel{panel}
}

func errorRates(s *session) (panels []chart.Panel) {
	for _, c := range []struct {
		snr        channel.SNR
		size       int
		first, gap float64 // of the rates
	}{{15, 4, 1, 0.1}, {15, 256, 1.45, 0.05}, {100, 4, 1.9, 0.125}, {100, 256, 2.1, 0.1}} {
		rates := s.thresholds(c.size, c.snr)
		panel := chart.Panel{
			Title: fmt.Sprintf("snr = %g, B = %d", c.snr, c.size),
			X:     thresholds.RateAxis,
			Marks: []chart.Mark{
				{Label: "BP threshold", X: rates.BP},
				{Label: "optimal threshold", X: rates.Optimal},
				{Label: "capacity", X: capacity.Shannon(c.snr)},
			},
		}
		blocks, sections := panel, panel
		blocks.Y, sections.Y = curves.ErrorAxis("Block error rate"), curves.ErrorAxis("Section error rate")
		for i, length := range []int{512, 2048} {
			for j, v := range s.variants(search.PaperDesign, pick(s, 300, 3000)) {
				label := fmt.Sprintf("L = %d, %s", length, v.name)
				s.announce(panel.Title + ", " + label)
				var results []frames.Result
				for k := range 8 {
					point := frames.Point{
						Sections:    length,
						SectionSize: c.size,
						Rate:        c.first + float64(k)*c.gap,
						SNR:         c.snr,
					}
					result, _ := s.frames(
						v.Setup,
						point,
						pick(s, protocol{frames: 600, bad: 30}, protocol{frames: 10_000}),
					)
					results = append(results, result)
				}
				style := chart.Style{Colour: chart.Colour(i), Dash: 1 - j, Marker: []int{4, 1}[j]}
				blocks.Series = append(
					blocks.Series,
					chart.Series{Label: label, Points: curves.FER.Points(results, curves.Rate), Style: style},
				)
				sections.Series = append(
					sections.Series,
					chart.Series{Label: label, Points: curves.SER.Points(results, curves.Rate), Style: style},
				)
			}
		}
		panels = append(panels, blocks, sections)
	}
	return panels
}

// codePhases takes the rate up to which frames with an SER above 0.1 stay rarer than
// 1e-3 at L = 100 (protocol 1), or than 0.1 in long frames (protocol 2).
func codePhases(s *session) (panels []chart.Panel) {
	const snr = 15
	var rates []theory.Rates
	for _, size := range sizesUpTo(1024) {
		rates = append(rates, s.thresholds(size, snr))
	}
	for _, p := range []struct {
		title    string
		sections int
		protocol
		low float64
	}{
		{"Protocol 1: L = 100", 100, pick(s, protocol{5000, 5, 0.1}, protocol{10_000, 10, 0.1}), 0.3},
		{
			fmt.Sprint("Protocol 2: L = ", pick(s, 2048, 8192)), pick(s, 2048, 8192),
			pick(s, protocol{50, 5, 0.1}, protocol{100, 10, 0.1}), 0.6,
		},
	} {
		panel := thresholds.PhaseDiagram(rates)[0]
		panel.Title = p.title + ", snr = 15"
		for i := range panel.Series {
			panel.Series[i].Marker = 0
		}
		seeded := coupling.Seeded{Columns: 16, Rows: 17, Window: 2, SqrtJ: 0.3, Beta: 1.2}
		for i, d := range []coupling.Design{coupling.Full{}, seeded} {
			for j, v := range s.variants(d, 500) {
				label := []string{"full, ", "coupled, "}[i] + v.name
				s.announce(p.title + ", " + label)
				points := chart.Curve(
					pick(s, []int{4, 16, 64, 256}, sizesUpTo(1024)),
					func(size int) (float64, float64) {
						point := frames.Point{Sections: p.sections, SectionSize: size, SNR: snr}
						return float64(size), s.highestRate(v.Setup, point, p.protocol, p.low, 2)
					},
				)
				panel.Series = append(
					panel.Series,
					chart.Series{
						Label:  label,
						Points: points,
						Style:  chart.Style{Colour: chart.Colour(2 + i), Dash: 1 - j, Marker: []int{4, 1}[j]},
					},
				)
			}
		}
		panels = append(panels, panel)
	}
	return panels
}
