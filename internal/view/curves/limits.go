package curves

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/chart"
)

// Band draws the range between the two finite-length bounds. Its edge keeps a narrow one visible.
func Band(points []chart.Point) []chart.Series {
	if len(points) == 0 {
		return nil
	}
	grey, edge := color.Gray{175}, slices.Clone(points)
	for i, p := range points {
		edge[i] = chart.Point{X: p.X, Y: p.Low}
	}
	return []chart.Series{
		{Label: "Shannon's 1959 bounds", Points: points, Style: chart.Style{Colour: grey, Band: true}},
		{Points: edge, Style: chart.Style{Colour: grey}},
	}
}

// limitSeries returns the least frame error rate that theory allows along one curve: the outage
// probability for a channel in blocks, and the finite-length bounds on AWGN. It adds the code's own floor.
func limitSeries(results []frames.Result, x Variable, style chart.Style) []chart.Series {
	frame, floor := theory.FrameOf(results[0].Case), floorSeries(results, x, style)
	switch {
	case frame.InBlocks():
		outage := func(r frames.Result) float64 { return theory.Outage(r.Case) }
		dotted := chart.Style{Colour: style.Colour, Dash: 2}
		return []chart.Series{theoryCurve("outage probability", results, x, outage, dotted)}
	case frame.IsIdeal():
		band := Band(boundPoints(boundCases(results, x), x))
		for i := range band {
			band[i].Theory = true
		}
		return append(band, floor...)
	}
	return floor
}

func theoryCurve(
	label string, results []frames.Result, x Variable, y func(frames.Result) float64, style chart.Style,
) chart.Series {
	points := chart.Curve(results, func(r frames.Result) (float64, float64) { return x.of(r.Case), y(r) })
	return chart.Series{Label: label, Points: points, Theory: true, Style: style}
}

// predictedSER is empty for a code that state evolution does not describe. It leaves out what is so far
// below anything that the run could have counted that it would squeeze the data.
func predictedSER(results []frames.Result, x Variable, style chart.Style) chart.Series {
	least := 1.0
	for _, r := range results {
		least = min(least, 0.01/float64(r.Frames)/float64(r.MessageSymbols()))
	}
	series := chart.Series{Style: chart.Style{Colour: style.Colour, Dash: 1}}
	for _, r := range results {
		if ser, _ := theory.Predict(r.Case); ser >= least {
			series.Label, series.Points = "predicted SER", append(series.Points, chart.Point{X: x.of(r.Case), Y: ser})
		}
	}
	return series
}

// leastBound is the frame error rate down to which the bounds are drawn, so that they leave any picture at its edge.
const leastBound = 1e-13

// boundCases returns the places at which the bounds are drawn. Against the noise or the rate they
// follow the bounds' own fall, which may lie beside the results.
func boundCases(results []frames.Result, x Variable) (cases []frames.Case) {
	const steps = 40
	c := results[0].Case
	oneCode := !slices.ContainsFunc(results, func(r frames.Result) bool { return r.ChannelUses != c.ChannelUses })
	for i := range steps + 1 {
		fer := 0.99 * math.Pow(leastBound, math.Pow(float64(i)/steps, 3))
		switch {
		case x.isNoise() && oneCode:
			c.SNR = capacity.Converse.SNR(c.MessageBits(), c.ChannelUses, fer)
		case x == Rate && !stats.Varies(results, func(r frames.Result) channel.SNR { return r.SNR }):
			rate := capacity.FiniteLength(c.SNR, c.ChannelUses, fer)
			c.ChannelUses = int(float64(c.MessageBits()) / max(rate, 0.01))
		default:
			cases = Cases(results)
			slices.SortFunc(cases, func(a, b frames.Case) int { return cmp.Compare(x.of(a), x.of(b)) })
			return cases[:min(len(cases), 2*steps)]
		}
		cases = append(cases, c)
	}
	return cases
}

func boundPoints(cases []frames.Case, x Variable) (points []chart.Point) {
	for _, c := range cases {
		low := capacity.Converse.FER(c.MessageBits(), c.ChannelUses, c.SNR)
		high := capacity.Achievable.FER(c.MessageBits(), c.ChannelUses, c.SNR)
		if low > 0 && high >= low {
			points = append(points, chart.Point{X: x.of(c), Y: low, Low: low, High: high})
		}
	}
	return points
}

// Marks returns the thresholds that the cases share, as values of x. It leaves
// out those so far off that they would squeeze the curves.
func Marks(cases []frames.Case, x Variable) []chart.Mark { return marksOf(cases, x, true) }

// marksOf leaves out all but the capacity, unless withThresholds is set.
func marksOf(cases []frames.Case, x Variable, withThresholds bool) (marks []chart.Mark) {
	add := func(limit theory.Limit, at float64) {
		if (withThresholds || limit.Kind == theory.CapacityLimit) && !math.IsNaN(at) {
			marks = append(marks, mark(limit, at))
		}
	}
	switch {
	case x == Rate:
		for _, limit := range theory.RateLimits(cases) {
			add(limit, limit.Value)
		}
	case x.isNoise():
		highest := slices.MaxFunc(cases, func(a, b frames.Case) int { return cmp.Compare(a.SNR, b.SNR) })
		for _, limit := range theory.SNRLimits(cases) {
			at := highest
			at.SNR = channel.SNR(limit.Value)
			if at.SNR < 2*highest.SNR {
				add(limit, x.of(at))
			}
		}
	}
	return marks
}

func mark(limit theory.Limit, x float64) chart.Mark {
	if limit.Kind == theory.CapacityLimit {
		return chart.Mark{Label: limit.Kind.String(), X: x}
	}
	return chart.Mark{Label: limit.Kind.String() + " threshold", X: x}
}

// capacityCurve is the limit of the throughput, against the noise.
func capacityCurve(results []frames.Result, x Variable) chart.Series {
	points := chart.Curve(results, func(r frames.Result) (float64, float64) {
		frame := theory.FrameOf(r.Case)
		if frame.Channel.HasMatrices() {
			return x.of(r.Case), frame.Channel.Ergodic(r.SNR)
		}
		frame.Channel.Block = 0 // rounds average over the blocks
		return x.of(r.Case), frame.Capacity(r.SNR)
	})
	return chart.Series{Label: "capacity", Points: points, Style: chart.Style{Dash: 1}}
}
