package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/sparcsim/sparc/internal/base/invalid"
)

func (a Axis) isLog() bool { return a.Scale == Log10 || a.Scale == Log2 }

func (a Axis) shows(v float64) bool {
	return !math.IsNaN(v) && !math.IsInf(v, 0) && (!a.isLog() || v > 0)
}

// fit gives an axis the ends of a range, which a flag has set, and otherwise holds the values.
func (a Axis) fit(axis *plot.Axis, values []float64, r Range, flag string) error {
	if r.Low != nil && r.High != nil {
		values = nil
	}
	a.hold(axis, values)
	if r.Low != nil {
		axis.Min = *r.Low
	}
	if r.High != nil {
		axis.Max = *r.High
	}
	switch {
	case a.isLog() && min(axis.Min, axis.Max) <= 0:
		return invalid.Errorf(flag, "the axis %q is logarithmic; use ends above 0", a.Label)
	case axis.Min >= axis.Max:
		return invalid.Errorf(flag, "it leaves out every value of %q; give both its ends", a.Label)
	}
	return nil
}

// hold sets the range of an axis to hold the values, with a margin.
func (a Axis) hold(axis *plot.Axis, values []float64) {
	values = slices.DeleteFunc(values, func(v float64) bool { return !a.shows(v) })
	if len(values) == 0 {
		values = []float64{1}
	}
	low, high := slices.Min(values), slices.Max(values)
	if a.Floor != 0 {
		low, high = max(low, a.Floor), max(high, a.Floor)
	}
	axis.Padding = 0
	if a.isLog() {
		margin := max(math.Pow(high/low, 0.04), 1.1)
		axis.Scale, axis.Min, axis.Max = plot.LogScale{}, low/margin, high*margin
		axis.Tick.Marker = plot.TickerFunc(binaryTicks)
		if a.Scale == Log10 { // show at least two labelled decades
			axis.Min = min(axis.Min, math.Pow(10, math.Floor(math.Log10(axis.Max))-1)/margin)
			axis.Tick.Marker = plot.TickerFunc(decadeTicks)
		}
		return
	}
	margin := 0.04 * (high - low)
	if margin == 0 {
		margin = max(0.05*math.Abs(low), 0.05)
	}
	axis.Min, axis.Max = low-margin, high+margin
	axis.Tick.Marker = plot.TickerFunc(a.linearTicks)
}

func (a Axis) linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/9)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(step*factor) <= 9 {
			step *= factor
			break
		}
	}
	if a.Scale == Whole {
		step = max(step, 1)
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for i := range 10 {
		if value := (math.Ceil(low/step-1e-9)+float64(i))*step + 0; value <= high+1e-9*step {
			label := strconv.FormatFloat(value, 'f', decimals, 64)
			ticks = append(ticks, plot.Tick{Value: min(max(value, low), high), Label: label})
		}
	}
	return ticks
}

func decadeTicks(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Floor(math.Log10(low))), int(math.Floor(math.Log10(high)+1e-9))
	if last-first < 2 && high < 10*low { // there may be no power of ten to label
		return Axis{}.linearTicks(low, high)
	}
	every := 1 + (last-first)/10
	for power := first; power <= last; power++ {
		for digit := 1; digit < 10 && (digit == 1 || every == 1); digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			if digit == 1 && power%every == 0 {
				tick.Label = fmt.Sprint("10", raised, power)
			}
			if tick.Value >= low*(1-1e-9) && tick.Value <= high*(1+1e-9) {
				tick.Value = min(max(tick.Value, low), high)
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func binaryTicks(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Ceil(math.Log2(low))), int(math.Log2(high))
	if last <= first {
		return Axis{}.linearTicks(low, high)
	}
	for power := first; power <= last; power += 1 + (last-first)/12 {
		tick := plot.Tick{Value: math.Ldexp(1, power), Label: fmt.Sprint("2", raised, power)}
		if last <= 12 {
			tick.Label = fmt.Sprint(tick.Value)
		}
		ticks = append(ticks, tick)
	}
	return ticks
}
