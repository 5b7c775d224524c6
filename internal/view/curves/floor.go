package curves

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/table"
)

// mostFloors bounds the codes whose floor is shown, since each takes up to some tenths of a second.
const mostFloors = 8

func showsFloors(cases []frames.Case) bool {
	return slices.ContainsFunc(cases, theory.HasFloor) && len(stats.Group(cases, theory.CodeKeyOf)) <= mostFloors
}

// Floors returns a line for each code, with its estimated floor at the highest snr of the run.
func Floors(cases []frames.Case) (settings []table.Setting) {
	cases = slices.DeleteFunc(slices.Clone(cases), func(c frames.Case) bool { return !theory.HasFloor(c) })
	if !showsFloors(cases) {
		return nil
	}
	codes := stats.Group(cases, theory.CodeKeyOf)
	for i, group := range codes {
		c := slices.MaxFunc(group, func(a, b frames.Case) int { return cmp.Compare(a.SNR, b.SNR) })
		floor := theory.Floor(c)
		if math.IsNaN(floor) {
			continue
		}
		name, code := "floor", ""
		if len(codes) > 1 {
			name = fmt.Sprint("floor ", i+1)
			code = fmt.Sprintf("k = %d, R = %.4g: ", c.MessageBits(), c.ActualRate())
		}
		const text = "%slight codewords leave %s undetected errors a frame at Eb/N0 %.2f dB (union bound)"
		value := fmt.Sprintf(text, code, roughly(floor), c.EbN0dB())
		settings = append(settings, table.Setting{Name: name, Value: value})
	}
	return settings
}

// roughly does not give digits that the estimate lacks. Near 1 the bound says nothing, and far down
// the codewords that the search has missed may matter more.
func roughly(floor float64) string {
	switch {
	case floor > mostFloor:
		return "an unknown number of"
	case floor < leastFloor:
		return fmt.Sprintf("under about %.0e", leastFloor)
	}
	return fmt.Sprintf("about %.0e", floor)
}

const leastFloor, mostFloor = 1e-6, 0.03

// floorSeries draws the estimate along one curve.
func floorSeries(results []frames.Result, x Variable, style chart.Style) []chart.Series {
	if !showsFloors(Cases(results)) {
		return nil
	}
	return []chart.Series{theoryCurve("estimated floor", results, x, func(r frames.Result) float64 {
		if floor := theory.Floor(r.Case); floor >= leastFloor && floor <= mostFloor {
			return floor
		}
		return math.NaN()
	}, chart.Style{Colour: style.Colour, Dash: 3})}
}
