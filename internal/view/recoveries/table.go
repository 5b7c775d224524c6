// Package recoveries shows the results of compressed sensing, as tables and pictures.
package recoveries

import (
	"fmt"

	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Describe returns the lines that state the signal, the operator and the algorithm.
func Describe(s recovery.Setup) []table.Setting {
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
		{
			Name: "decoder",
			Value: fmt.Sprintf(
				"%s by %s, %s, at most %d iterations, model %s",
				s.Algorithm(),
				rule,
				s.Schedule,
				s.MaxIterations,
				model,
			),
		},
		{Name: "seed", Value: fmt.Sprint(s.Seed)},
	}
}

// Columns returns the columns of results.
func Columns() []table.Column[recovery.Result] {
	mean := func(sum float64, r recovery.Result) float64 { return sum / float64(r.Trials) }
	return []table.Column[recovery.Result]{
		table.Counts("n", "N", 8, func(r recovery.Result) int { return r.Length }),
		table.Numbers("rho", "rho", 6, "%.4g", func(r recovery.Result) float64 { return r.Density }),
		table.Numbers("alpha", "alpha", 6, "%.4f", recovery.Result.ActualAlpha),
		table.Counts("trials", "trials", 0, func(r recovery.Result) uint64 { return r.Trials }),
		table.Counts("successes", "successes", 0, func(r recovery.Result) uint64 { return r.Successes }),
		table.Numbers("mse", "MSE", 8, "%.2e", func(r recovery.Result) float64 { return mean(r.SumMSE, r) }),
		table.Numbers(
			"mean_iterations",
			"iter",
			6,
			"%.1f",
			func(r recovery.Result) float64 { return mean(float64(r.Iterations), r) },
		),
		table.Numbers("seconds", "secs", 6, "%.2f", func(r recovery.Result) float64 { return r.Seconds }),
		table.Counts("measurements", "M", 7, func(r recovery.Result) int { return r.Measurements }),
		table.Numbers("noise", "noise", 6, "%.3g", func(r recovery.Result) float64 { return r.Noise }),
		table.Numbers("alpha_line", "uncoupled line", 0, "%.4f", recovery.Result.Line),
		table.Numbers("success_low", "", 0, "", func(r recovery.Result) float64 { return r.SuccessRate().Low }),
		table.Numbers("success_high", "", 0, "", func(r recovery.Result) float64 { return r.SuccessRate().High }),
	}
}
