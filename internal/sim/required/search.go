// Package required finds the Eb/N0 at which a link has a given frame error rate.
//
// It walks down the curve by factors of about six, with a few errors at each level. Near the target it
// fits a line to the logit of the error rate, and spends its frames where that line crosses.
package required

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/sim/stats"
)

// Count is what has been counted at one level, in dB.
type Count struct{ Level, Frames, Errors float64 }

// odds are those of an error, which are about the error rate where that is low. They lean towards
// 1, so that they have a logarithm.
func (c Count) odds() float64 { return (c.Errors + 0.5) / (c.Frames - c.Errors + 0.5) }

// framesFor returns those that give so many errors at some odds.
func framesFor(errors, odds float64) float64 { return errors * (1 + odds) / odds }

// Estimate is the level that reaches the target, with its 95% interval.
type Estimate struct {
	Level, Low, High float64
	// Slope is that at which the logit of the error rate falls there, for each dB.
	Slope float64
}

// Step asks for more frames at a level, until it has so many in all, or so many errors.
type Step Count

// Verdict is where a search stands.
type Verdict int

const (
	// Going means that there is a next step.
	Going Verdict = iota
	// Found means that the interval is as narrow as was asked.
	Found
	// Floor means that the error rate stays above the target at any level.
	Floor
)

// Search is a question. It keeps no state, so it can go on from any counts.
type Search struct {
	FER float64
	// Width is that of the interval, in dB.
	Width float64
	// Start is a level near the top of the waterfall, and Stride a first guess of the decibels
	// in which the error rate falls by a factor of six.
	Start, Stride float64
}

const (
	// descent is the factor by which each step of the walk aims lower.
	descent = 6
	// baseFactor is the least by which the first level of the fit lies above the target.
	baseFactor = 3.0
	// fewErrors are enough to trust a level's error rate for the walk.
	fewErrors = 8
	// leastNear is the number of errors that the frames near the answer must be worth.
	leastNear = 16
	// mostStride limits a step, and reach the whole walk, in dB.
	mostStride, reach = 10, 70
)

func (s Search) odds() float64 { return s.FER / (1 - s.FER) }

// Next returns the next step, or the answer.
func (s Search) Next(counts []Count) (Verdict, Step, Estimate) {
	counts = slices.DeleteFunc(slices.Clone(counts), func(c Count) bool { return c.Frames == 0 })
	slices.SortFunc(counts, func(a, b Count) int { return cmp.Compare(a.Level, b.Level) })
	if len(counts) == 0 {
		return Going, s.more(nil, s.Start, 10, 100), Estimate{}
	}
	// The fit starts from the last level that is surely well above the target.
	wellAbove := baseFactor * s.odds()
	base := lastAbove(counts, wellAbove)
	if base < 0 {
		return Going, s.stepBack(counts, wellAbove), Estimate{}
	}
	above := lastAbove(counts, s.odds())
	if counts[above].Level >= s.Start+reach {
		return Floor, Step{}, Estimate{}
	}
	if above == base && counts[base].odds() > 2*descent*s.odds() || base == len(counts)-1 {
		if step, isNew := s.walk(counts, base); isNew {
			return Going, step, Estimate{}
		}
	}
	return s.refine(counts, base)
}

// lastAbove returns the place of the highest level with enough errors and higher odds, or −1.
func lastAbove(counts []Count, odds float64) int {
	for i, c := range slices.Backward(counts) {
		if c.Errors >= fewErrors && c.odds() > odds {
			return i
		}
	}
	return -1
}

// grid is the spacing of the levels. Short strides need a fine one.
func (s Search) grid() float64 {
	return min(s.Width/4, math.Pow(10, math.Floor(math.Log10(s.Stride/4))))
}

// more returns a step that adds errors or frames at the nearest level of the grid.
func (s Search) more(counts []Count, level, errors, frames float64) Step {
	step := Step{math.Round(math.Round(level/s.grid())*s.grid()*1e6) / 1e6, math.Ceil(frames), math.Ceil(errors)}
	for _, c := range counts {
		if math.Abs(c.Level-step.Level) < s.grid()/4 {
			return Step{c.Level, c.Frames + step.Frames, c.Errors + step.Errors}
		}
	}
	return step
}

// stepBack looks for errors, further down each time.
func (s Search) stepBack(counts []Count, odds float64) Step {
	lowest := counts[0]
	if lowest.odds() > odds && lowest.Errors > 0 {
		return s.more(counts, lowest.Level, fewErrors, framesFor(2*fewErrors, lowest.odds()))
	}
	stride := min(max(s.Stride, s.Start-lowest.Level), mostStride)
	return s.more(counts, lowest.Level-stride, 30, 100)
}

// walk aims a factor below a level. It reports false where the grid is too coarse for that.
func (s Search) walk(counts []Count, from int) (step Step, isNew bool) {
	here := counts[from]
	aim := max(here.odds()/descent, s.odds())
	fall := math.Log(here.odds() / aim)
	stride := s.strideAfter(counts, from) * fall / math.Log(descent)
	if from+1 < len(counts) { // an earlier step went too far, or has too few errors yet
		next := counts[from+1]
		stride = (next.Level - here.Level) * min(fall/max(math.Log(here.odds()/next.odds()), 1e-9), 1)
		if next.Errors == 0 && next.odds() < aim {
			stride = min(stride, (next.Level-here.Level)/2+s.grid()/2)
		}
	}
	step = s.more(counts, here.Level+max(stride, s.grid()), 10, framesFor(12, aim))
	atEdge := from+1 < len(counts) && step.Level == counts[from+1].Level && counts[from+1].odds() < s.odds()
	return step, !atEdge
}

// strideAfter extrapolates the decibels for a fall by descent, from the levels below one.
func (s Search) strideAfter(counts []Count, from int) float64 {
	here := counts[from]
	if from == 0 {
		return s.Stride
	}
	longest := min(max(2*(here.Level-counts[from-1].Level), s.Stride), mostStride)
	for _, earlier := range slices.Backward(counts[:from]) {
		if fall := math.Log(earlier.odds() / here.odds()); fall > 1 {
			// Waterfalls grow steeper, so the step falls a little short of the straight line.
			return min(0.85*(here.Level-earlier.Level)*math.Log(descent)/fall, longest)
		}
	}
	return longest
}

// refine fits the levels from base on, and adds frames where the fit crosses the target.
func (s Search) refine(counts []Count, base int) (Verdict, Step, Estimate) {
	first, last := counts[base], counts[len(counts)-1]
	span := max(last.Level-first.Level, s.grid())
	model := line{points: counts[base:], logit: math.Log(s.odds())}
	e := model.solve(first.Level, last.Level+2*span+s.Width)
	// A level far below the target may lie on a floor, and says nothing of the crossing.
	farOff := func(c Count) bool {
		return c.Errors > 0 && c.odds() < s.odds()/descent && e.Slope*(c.Level-e.Level) > 3
	}
	if slices.ContainsFunc(model.points, farOff) {
		model.points = slices.DeleteFunc(slices.Clone(model.points), farOff)
		e = model.solve(first.Level, last.Level+2*span+s.Width)
	}
	near := 0.0
	for _, c := range model.points {
		if e.Slope*math.Abs(c.Level-e.Level) < 0.7 || math.Abs(c.Level-e.Level) <= s.grid() {
			near += c.Frames * s.FER
		}
	}
	// The curve may flatten into a floor, so its slope must come from close by.
	closer := s.more(counts, e.Level-math.Log(1.4*baseFactor)/e.Slope, 20, framesFor(20, baseFactor*s.odds()))
	switch {
	case near >= leastNear && first.odds() > 2*baseFactor*s.odds() && closer.Level > first.Level && closer.Errors == 20:
		return Going, closer, e
	case e.High-e.Low <= s.Width && near >= leastNear:
		return Found, Step{}, e
	case first.Errors < near/3+fewErrors: // the slope rests on these frames, and they are cheap
		errors := near/3 + fewErrors
		return Going, s.more(counts, first.Level, errors/2, framesFor(errors, first.odds())), e
	}
	errors := max(near/6, 6)
	// Until a lower level has errors, the fit is a cliff right after the first.
	leastStride := s.strideAfter(counts, base) * math.Log(first.odds()/s.odds()) / math.Log(descent) / 3
	level := min(e.Level, last.Level+mostStride)
	if !slices.ContainsFunc(model.points[1:], func(c Count) bool { return c.Errors > 0 }) {
		level = max(level, first.Level+max(leastStride, s.grid()))
	}
	return Going, s.more(counts, level, 3*errors, framesFor(errors, s.odds())), e
}

// Bracket returns what some counts show of the answer before a search has found it. The ends are the nearest
// levels whose own 95% intervals lie above and below the target, or those of the fit if it has enough errors. The
// Level is NaN, and so is an end of which nothing is known.
func (s Search) Bracket(counts []Count) Estimate {
	e, errors := Estimate{Level: math.NaN(), Low: math.Inf(-1), High: math.Inf(1)}, 0.0
	for _, c := range counts {
		switch rate := stats.Binomial(c.Errors, c.Frames); {
		case c.Frames == 0:
		case rate.Low > s.FER:
			e.Low = max(e.Low, c.Level)
		case rate.High < s.FER:
			e.High = min(e.High, c.Level)
		default:
			errors += c.Errors
		}
	}
	if _, _, fit := s.Next(counts); errors >= fewErrors && fit.Low < fit.High {
		e.Low, e.High = max(e.Low, fit.Low), min(e.High, fit.High)
	}
	if math.IsInf(e.Low, 0) || e.Low > e.High {
		e.Low = math.NaN()
	}
	if math.IsInf(e.High, 0) {
		e.High = math.NaN()
	}
	return e
}
