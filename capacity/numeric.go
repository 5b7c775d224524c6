package capacity

import (
	"math"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/optimize"
)

func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }

// normalTail is Q(z).
func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// anyOf returns the chance of at least one of n events of chance p.
func anyOf(n int, p float64) float64 { return -math.Expm1(float64(n) * math.Log1p(-min(max(p, 0), 1))) }

// bisect returns, within a relative tolerance, where holds turns false between
// low and high. Both are positive, and may be decades apart. gonum has no root finder.
func bisect(low, high, tolerance float64, holds func(float64) bool) float64 {
	for high > low*(1+tolerance) {
		if middle := math.Sqrt(low * high); holds(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Sqrt(low * high)
}

// minimum refines a local minimum that lies within step of start.
func minimum(f func(float64) float64, start, step float64) (x, value float64) {
	result, err := optimize.Minimize(
		optimize.Problem{Func: func(x []float64) float64 { return f(min(max(x[0], start-step), start+step)) }},
		[]float64{start},
		&optimize.Settings{Converger: &optimize.FunctionConverge{Relative: 1e-12, Iterations: 8}, MajorIterations: 200},
		&optimize.NelderMead{SimplexSize: step / 2})
	if err != nil {
		return start, f(start)
	}
	return min(max(result.X[0], start-step), start+step), result.F
}

// logSpline interpolates a positive function by a cubic spline of its logarithm.
type logSpline struct {
	spline      interp.NotAKnotCubic
	first, last float64
}

func newLogSpline(nodes []float64, f func(float64) float64) *logSpline {
	logs := make([]float64, len(nodes))
	for i, x := range nodes {
		logs[i] = math.Log(max(f(x), 1e-300))
	}
	s := &logSpline{first: nodes[0], last: nodes[len(nodes)-1]}
	if err := s.spline.Fit(nodes, logs); err != nil {
		panic(err) // the nodes are the package's own
	}
	return s
}

// at holds the end values outside the nodes.
func (s *logSpline) at(x float64) float64 { return math.Exp(s.spline.Predict(x)) }
