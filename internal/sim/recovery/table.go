package recovery

import (
	"fmt"
	"math"

	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/view/table"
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
func (s Setup) Describe() []table.Setting {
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
	return []table.Setting{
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
func Columns() []table.Column[Result] {
	mean := func(sum float64, r Result) float64 { return sum / float64(r.Trials) }
	return []table.Column[Result]{
		table.Counts("n", "N", 8, func(r Result) int { return r.Length }),
		table.Numbers("rho", "rho", 6, "%.4g", func(r Result) float64 { return r.Density }),
		table.Numbers("alpha", "alpha", 6, "%.4f", Result.ActualAlpha),
		table.Counts("trials", "trials", 0, func(r Result) uint64 { return r.Trials }),
		table.Counts("successes", "successes", 0, func(r Result) uint64 { return r.Successes }),
		table.Numbers("mse", "MSE", 8, "%.2e", func(r Result) float64 { return mean(r.SumMSE, r) }),
		table.Numbers("mean_iterations", "iter", 6, "%.1f", func(r Result) float64 { return mean(float64(r.Iterations), r) }),
		table.Numbers("seconds", "secs", 6, "%.2f", func(r Result) float64 { return r.Seconds }),
		table.Counts("measurements", "M", 7, func(r Result) int { return r.Measurements }),
		table.Numbers("noise", "noise", 6, "%.3g", func(r Result) float64 { return r.Noise }),
		table.Numbers("alpha_line", "uncoupled line", 0, "%.4f", Result.Line),
		table.Numbers("success_low", "", 0, "", func(r Result) float64 { return r.SuccessRate().Low }),
		table.Numbers("success_high", "", 0, "", func(r Result) float64 { return r.SuccessRate().High }),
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
