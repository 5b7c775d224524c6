package recovery

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

func transition(signal capacity.Sparse, lasso bool) (float64, error) {
	if lasso {
		alpha, _, err := signal.Lasso()
		return alpha, err
	}
	return signal.BPAlpha()
}

// Algorithms are the paper's four, in the order of the columns.
var Algorithms = [4]Setup{{}, {Complex: true}, {Lasso: true}, {Complex: true, Lasso: true}}

// Lines holds the noiseless transition of each of Algorithms at a density.
type Lines struct {
	Density float64
	Alphas  [4]float64
}

// LinesAt computes the transitions, for non-zeros of the given mean and variance. A
// real signal takes the mean's real part.
func LinesAt(
	ctx context.Context,
	densities []float64,
	mean complex128,
	variance float64,
	threads int,
) ([]Lines, error) {
	return montecarlo.Map(ctx, threads, len(densities), func(i int) (lines Lines, err error) {
		lines.Density = densities[i]
		for a := 0; a < len(Algorithms) && err == nil; a++ {
			signal := capacity.Sparse{
				Density:  lines.Density,
				Complex:  Algorithms[a].Complex,
				Mean:     mean,
				Variance: variance,
			}
			if !signal.Complex {
				signal.Mean = complex(real(mean), 0)
			}
			lines.Alphas[a], err = transition(signal, Algorithms[a].Lasso)
		}
		return lines, err
	})
}

// Line is the noiseless transition of the case's algorithm, without coupling.
func (c Case) Line() float64 {
	alpha, err := transition(c.Signal(), c.Lasso)
	if err != nil {
		return math.NaN()
	}
	return alpha
}
