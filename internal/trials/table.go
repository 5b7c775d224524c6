package trials

import (
	"fmt"
	"math"

	"github.com/sparcsim/sparc/internal/report"
	"github.com/sparcsim/sparc/internal/stats"
)

// Algorithm returns the paper's name: BP, c-BP, LASSO or c-LASSO.
func (s Setup) Algorithm() string {
	name := "BP"
	if s.Lasso {
		name = "LASSO"
	}
	if s.Complex {
		return "c-" + name
	}
	return name
}

// Matrix names the kind of operator.
func (s Setup) Matrix() string {
	switch {
	case s.Gaussian:
		return "gaussian"
	case s.Complex:
		return "fourier"
	}
	return "hadamard"
}

// Describe returns the lines that state the signal, the operator and the algorithm.
func (s Setup) Describe() []report.Setting {
	signal, rule, model := fmt.Sprintf("real, non-zeros of mean %g", real(s.Mean)), "vamp", "given"
	if s.Complex {
		signal = fmt.Sprintf("complex, non-zeros of mean %g", s.Mean)
	}
	if s.PlainAMP || s.Gaussian {
		rule = "amp"
	}
	if s.Learn {
		model = "learned"
	}
	return []report.Setting{
		{Name: "signal", Value: fmt.Sprintf("%s and variance %g", signal, s.Variance)},
		{Name: "operator", Value: s.Matrix() + ", " + s.Design.String()},
		{Name: "decoder", Value: fmt.Sprintf("%s by %s, %s, at most %d iterations, model %s", s.Algorithm(), rule, s.Schedule, s.MaxIterations, model)},
		{Name: "seed", Value: fmt.Sprint(s.Seed)},
	}
}

// SuccessRate returns the share of trials that succeeded.
func (r Result) SuccessRate() stats.Rate {
	return stats.Binomial(float64(r.Successes), float64(r.Trials))
}

// Columns returns the columns of results.
func Columns() []report.Column[Result] {
	mean := func(sum float64, r Result) float64 { return sum / float64(r.Trials) }
	return []report.Column[Result]{
		report.Counts("n", "N", 8, func(r Result) int { return r.Length }),
		report.Numbers("rho", "rho", 6, "%.4g", func(r Result) float64 { return r.Density }),
		report.Numbers("alpha", "alpha", 6, "%.4f", Result.ActualAlpha),
		report.Counts("trials", "trials", 0, func(r Result) uint64 { return r.Trials }),
		report.Counts("successes", "successes", 0, func(r Result) uint64 { return r.Successes }),
		report.Numbers("mse", "MSE", 8, "%.2e", func(r Result) float64 { return mean(r.SumMSE, r) }),
		report.Numbers("mean_iterations", "iter", 6, "%.1f", func(r Result) float64 { return mean(float64(r.Iterations), r) }),
		report.Numbers("seconds", "secs", 6, "%.2f", func(r Result) float64 { return r.Seconds }),
		report.Counts("measurements", "M", 7, func(r Result) int { return r.Measurements }),
		report.Numbers("noise", "noise", 6, "%.3g", func(r Result) float64 { return r.Noise }),
		report.Numbers("alpha_line", "uncoupled line", 0, "%.4f", Result.Line),
		report.Numbers("success_low", "", 0, "", func(r Result) float64 { return r.SuccessRate().Low }),
		report.Numbers("success_high", "", 0, "", func(r Result) float64 { return r.SuccessRate().High }),
	}
}

// Line is the noiseless transition of the case's algorithm, without coupling.
func (c Case) Line() float64 {
	alpha, err := transition(c.Signal(), c.Lasso)
	if err != nil {
		return math.NaN()
	}
	return alpha
}
