package decoder_test

import (
	"context"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
)

// signs is a denoiser for entries that are +1 or −1.
type signs struct{ count int }

func (s signs) Energy(int) float64 { return float64(s.count) }

func (s signs) Denoise(mean []float32, o decoder.Observation) (variance float64) {
	for i := range mean {
		m := math.Tanh((float64(o.Estimate[i]) + o.Step*float64(o.Field[i])) / o.Variance)
		mean[i] = float32(m)
		variance += 1 - m*m
	}
	return variance
}

// A prior of your own: 1024 signs are found from 700 measurements.
func Example() {
	base, _ := coupling.Full{}.Base(0)
	layout, _ := coupling.NewLayout(
		coupling.Config{Base: base, Rows: 700, Sections: 1024, SectionSize: 1, Signal: coupling.Real},
	)
	operator, y := layout.Operator(1), make([]float32, 700)
	operator.Apply(y, func(_ int, x []float32) {
		for i := range x {
			x[i] = float32(1 - 2*(i*i%7%2))
		}
	})

	solver, _ := decoder.New(layout, decoder.Config{Algorithm: decoder.VAMP})
	result := solver.Solve(
		context.Background(),
		decoder.Problem{Operator: operator, Denoiser: signs{1024}, Samples: y, Doubt: 0.5},
	)
	fmt.Println(result.Stop, solver.Mean(0)[:8])
	// Output: converged [1 -1 1 1 1 1 -1 1]
}
