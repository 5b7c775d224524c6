package decoder_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
)

// normal is the denoiser of standard normal entries, for which the posterior mean is linear.
type normal struct{ count int }

func (n normal) Energy(int) float64 { return float64(n.count) }

func (n normal) Denoise(mean []float32, o decoder.Observation) float64 {
	for i := range mean {
		mean[i] = float32((float64(o.Estimate[i]) + o.Step*float64(o.Field[i])) / (1 + o.Variance))
	}
	return float64(len(mean)) * o.Variance / (1 + o.Variance)
}

const denseRows, denseColumns = 48, 64

func denseProblem(t *testing.T) (*decoder.Solver, decoder.Problem, *mat.Dense) {
	base, _ := coupling.Full{}.Base(0)
	layout, err := coupling.NewLayout(coupling.Config{Base: base, Rows: denseRows, Sections: denseColumns,
		SectionSize: 1, Signal: coupling.Real, Transform: coupling.Orthogonal})
	if err != nil {
		t.Fatal(err)
	}
	problem := decoder.Problem{Operator: layout.Operator(1), Denoiser: normal{denseColumns}, Doubt: math.Inf(1)}
	f, column := mat.NewDense(denseRows, denseColumns, nil), make([]float32, denseRows)
	for j := range denseColumns {
		problem.Operator.Apply(column, func(_ int, x []float32) { x[j] = 1 })
		for i, v := range column {
			f.Set(i, j, float64(v))
		}
	}
	source := rand.New(rand.NewPCG(1, 2))
	for range denseRows {
		problem.Samples = append(problem.Samples, float32(source.NormFloat64()))
	}
	solver, err := decoder.New(layout, decoder.Config{Algorithm: decoder.VAMP})
	if err != nil {
		t.Fatal(err)
	}
	return solver, problem, f
}

// Every output stage must give Fᵀ(F·Fᵀ + diag Δ)⁻¹·y, within the rounding of float32.
func TestEachOutputStageMatchesADenseSolution(t *testing.T) {
	solver, problem, f := denseProblem(t)
	y, equal := problem.Samples, slices.Repeat([]float32{0.25}, denseRows)
	unequal := make([]float32, denseRows)
	for i := range unequal {
		unequal[i] = 0.05 + float32(i%5)
	}
	gaussian := func(g, d, mean []float32, variance float64, first int) {
		for i := range g {
			d[i] = 1 / (float32(variance) + unequal[first+i])
			g[i] = d[i] * (y[first+i] - mean[i])
		}
	}
	for name, c := range map[string]struct {
		noise []float32
		set   func(*decoder.Problem)
	}{
		"one variance": {equal, func(p *decoder.Problem) { p.NoiseVariance = 0.25 }},
		"variances":    {unequal, func(p *decoder.Problem) { p.NoiseVariances = unequal }},
		"profile":      {unequal, func(p *decoder.Problem) { p.NoiseVariance, p.NoiseProfile = 1, unequal }},
		"likelihood":   {unequal, func(p *decoder.Problem) { p.Samples, p.Likelihood = nil, gaussian }},
		"resumed":      {unequal, func(p *decoder.Problem) { p.NoiseVariances, p.Resume = unequal, true }},
	} {
		var covariance mat.Dense
		covariance.Mul(f, f.T())
		samples := mat.NewVecDense(denseRows, nil)
		for i := range denseRows {
			covariance.Set(i, i, covariance.At(i, i)+float64(c.noise[i]))
			samples.SetVec(i, float64(y[i]))
		}
		var weights, want mat.VecDense
		if err := weights.SolveVec(&covariance, samples); err != nil {
			t.Fatal(err)
		}
		want.MulVec(f.T(), &weights)

		p := problem
		c.set(&p)
		solver.Solve(t.Context(), p)
		for j, got := range solver.Mean(0) {
			if !(math.Abs(float64(got)-want.AtVec(j)) < 1e-4) {
				t.Fatalf("%s: entry %d is %v, want %v", name, j, got, want.AtVec(j))
			}
		}
	}
}

func TestABadProblemIsNamed(t *testing.T) {
	solver, problem, _ := denseProblem(t)
	for field, spoil := range map[string]func(*decoder.Problem){
		"NoiseProfile":   func(p *decoder.Problem) { p.NoiseProfile = make([]float32, 3) },
		"NoiseVariances": func(p *decoder.Problem) { p.NoiseVariances = []float32{} },
		"Samples":        func(p *decoder.Problem) { p.Samples = nil },
		"Damping: 1":     func(p *decoder.Problem) { p.Damping = 1 },
		"Damping: -0.1":  func(p *decoder.Problem) { p.Damping = -0.1 },
		"Damping: NaN":   func(p *decoder.Problem) { p.Damping = math.NaN() },
	} {
		p := problem
		spoil(&p)
		if err := solver.Check(p); err == nil || !strings.Contains(err.Error(), field) {
			t.Errorf("%s: %v", field, err)
		}
	}
}
