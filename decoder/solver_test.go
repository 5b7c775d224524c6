package decoder_test

import (
	"context"
	"math"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
)

// transmission returns an operator and a noisy codeword of it.
func transmission(
	t *testing.T,
	design coupling.Design,
	config coupling.Config,
	delta float64,
) (*coupling.Operator, []float32) {
	t.Helper()
	config.Base, _ = design.Base(1)
	layout, err := coupling.NewLayout(config)
	if err != nil {
		t.Fatal(err)
	}
	operator, y, state := layout.Operator(1), make([]float32, config.Rows), uint32(1)
	operator.Apply(y, func(_ int, x []float32) {
		for start := 0; start < len(x); start += config.SectionSize {
			state = state*1664525 + 1013904223
			x[start+int(state>>16)%config.SectionSize] = 1
		}
	})
	awgn, _ := channel.NewAWGN(delta, 1)
	awgn.AddNoise(y)
	return operator, y
}

func TestStopsSayWhy(t *testing.T) {
	const delta = 1.0 / 15
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		rows   int
		ctx    context.Context
		config decoder.Config
		first  float32
		want   decoder.Stop
	}{
		{rows: 2600, want: decoder.Converged},
		{rows: 1200, want: decoder.Stalled},
		{rows: 1200, config: decoder.Config{Schedule: decoder.Flooding}, want: decoder.Stalled},
		{rows: 2600, config: decoder.Config{MaxIterations: 2}, want: decoder.IterationLimit},
		{rows: 2600, ctx: cancelled, want: decoder.Cancelled},
		{rows: 2600, first: float32(math.Inf(1)), want: decoder.Diverged},
	} {
		operator, y := transmission(
			t,
			coupling.Band{Omega: 3, Lambda: 8},
			coupling.Config{Rows: c.rows, Sections: 512, SectionSize: 64},
			delta,
		)
		y[0] += c.first
		if c.ctx == nil {
			c.ctx = t.Context()
		}
		solver, _ := decoder.New(operator.Layout, c.config)
		result := solver.Solve(
			c.ctx,
			decoder.Problem{
				Operator:      operator,
				Denoiser:      decoder.NewSections(operator, 1),
				Samples:       y,
				NoiseVariance: delta,
				Doubt:         0.5,
			},
		)
		if result.Stop != c.want {
			t.Errorf("got %+v, want %v", result, c.want)
		}
	}
}
