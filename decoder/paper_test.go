package decoder_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

// denseMatrix applies the operator to each unit vector, and returns F by column.
func denseMatrix(operator *coupling.Operator) (columns [][]float64) {
	y := make([]float32, operator.Rows)
	for block, shape := range operator.Columns {
		for i := range shape.Sections * operator.SectionSize {
			operator.Apply(y, func(c int, x []float32) {
				if c == block {
					x[i] = 1
				}
			})
			column := make([]float64, len(y))
			for row, v := range y {
				column[row] = float64(v)
			}
			columns = append(columns, column)
		}
	}
	return columns
}

// paperAMP is the algorithm of the paper's figure with its section denoiser, line
// by line in float64. It returns a after each iteration.
func paperAMP(f [][]float64, y []float32, delta float64, size, iterations int) (history [][]float64) {
	a, v := make([]float64, len(f)), slices.Repeat([]float64{1 / float64(size)}, len(f))
	w, theta := make([]float64, len(y)), make([]float64, len(y))
	for mu := range y {
		w[mu] = float64(y[mu])
	}
	for range iterations {
		for mu := range y {
			var newTheta, fa float64
			for i := range f {
				newTheta += f[i][mu] * f[i][mu] * v[i]
				fa += f[i][mu] * a[i]
			}
			w[mu] = fa - newTheta*(float64(y[mu])-w[mu])/(delta+theta[mu])
			theta[mu] = newTheta
		}
		exponents := make([]float64, len(f))
		for i := range f {
			var precision, field float64
			for mu := range y {
				precision += f[i][mu] * f[i][mu] / (delta + theta[mu])
				field += f[i][mu] * (float64(y[mu]) - w[mu]) / (delta + theta[mu])
			}
			sigma2 := 1 / precision
			r := a[i] + sigma2*field
			exponents[i] = -(1 - 2*r) / (2 * sigma2)
		}
		for i := range f {
			total := 0.0
			for _, other := range exponents[i/size*size:][:size] {
				total += math.Exp(other - exponents[i])
			}
			a[i] = 1 / total
			v[i] = a[i] * (1 - a[i])
		}
		history = append(history, slices.Clone(a))
	}
	return history
}

func TestFloodingIsThePapersAlgorithm(t *testing.T) {
	const size, delta, iterations = 32, 1.0 / 15, 8
	for _, design := range []coupling.Design{
		coupling.Full{}, coupling.Seeded{Columns: 4, Rows: 5, Window: 1, SqrtJ: 0.4, Beta: 1.3},
	} {
		operator, y := transmission(
			t,
			design,
			coupling.Config{Rows: 330, Sections: 90, SectionSize: size, Modes: coupling.PaperModes},
			delta,
		)
		want := paperAMP(denseMatrix(operator), y, delta, size, iterations)
		kerneltest.Each(t, func(t *testing.T) {
			var solver *decoder.Solver
			compare := func(iteration int) {
				rest := want[iteration-1]
				for c := range operator.Columns {
					for _, got := range solver.Mean(c) {
						if !(math.Abs(float64(got)-rest[0]) < 2e-4) {
							t.Fatalf("%v, iteration %d: a = %g, want %g", design, iteration, got, rest[0])
						}
						rest = rest[1:]
					}
				}
			}
			solver, _ = decoder.New(
				operator.Layout,
				decoder.Config{Schedule: decoder.Flooding, MaxIterations: iterations, OnIteration: compare},
			)
			result := solver.Solve(
				t.Context(),
				decoder.Problem{
					Operator:      operator,
					Denoiser:      decoder.NewSections(operator, 1),
					Samples:       y,
					NoiseVariance: delta,
				},
			)
			if result.Stop != decoder.IterationLimit || result.Iterations != iterations ||
				result.Updates != iterations*len(operator.Columns) {
				t.Errorf("%v: %+v", design, result)
			}
		})
	}
}
