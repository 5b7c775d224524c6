package capacity_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/testkit"
)

func TestReferenceTransitions(t *testing.T) {
	for _, row := range testkit.Table(t, "cs-thresholds.csv") {
		for prefix, isComplex := range map[string]bool{"alpha_": false, "alpha_c": true} {
			signal := capacity.Sparse{Density: row["rho"], Complex: isComplex}
			lasso, _, _ := signal.Lasso()
			near(t, fmt.Sprint(prefix, "bp", row), must(signal.BPAlpha()), row[prefix+"bp"], 2e-4)
			near(t, fmt.Sprint(prefix, "lasso", row), lasso, row[prefix+"lasso"], 2e-4)
		}
	}
}

func finalError(signal capacity.Sparse, m capacity.Measurement) (worst float64) {
	for state := range must(signal.Evolve(m)) {
		worst = slices.Max(state.MSE)
	}
	return worst
}

func TestEvolutionTurnsAtTheTransition(t *testing.T) {
	for _, signal := range []capacity.Sparse{
		{Density: 0.2}, {Density: 0.3, Complex: true, Mean: 1 + 2i, Variance: 0.5},
		{Density: 0.1, Mean: 3e6, Variance: 1e12},
	} {
		lassoAlpha, _, _ := signal.Lasso()
		for i, alpha := range []float64{must(signal.BPAlpha()), lassoAlpha} {
			lasso := i == 1
			scale := math.Max(signal.Variance, 1)
			above := finalError(signal, capacity.Measurement{Alpha: alpha + 0.003, Lasso: lasso})
			below := finalError(signal, capacity.Measurement{Alpha: alpha - 0.003, Lasso: lasso})
			if !(above < 1e-10*scale && below > 1e-6*scale) {
				t.Errorf("%+v, lasso %t: MSE %g above and %g below", signal, lasso, above, below)
			}
		}
	}
	seeded := coupling.Seeded{Columns: 16, Rows: 17, Window: 2, SqrtJ: 0.3, Beta: 2}
	mse := finalError(capacity.Sparse{Density: 0.1}, capacity.Measurement{Design: seeded, Alpha: 0.15})
	if mse > 1e-10 {
		t.Errorf("coupling leaves an MSE of %g", mse)
	}
}
