package frames

import (
	"context"
	"fmt"

	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/wave"
)

// tracer is a transceiver that records the errors after each iteration.
type tracer struct {
	*transceiver
	trace wave.Trace
}

func newTracer(c Case, code link.Code) (*tracer, error) {
	sparc, isSPARC := c.SPARC()
	if !isSPARC {
		return nil, fmt.Errorf("the scheme %v has no blocks whose errors could be traced", c.Scheme)
	}
	layout, err := sparc.Layout()
	if err != nil {
		return nil, err
	}
	if err := wave.CheckSize(c.MaxIterations, len(layout.Columns)); err != nil {
		return nil, err
	}
	t, config := &tracer{}, c.DecoderConfig()
	mse, wrong := make([]float64, len(layout.Columns)), make([]int, len(layout.Columns))
	config.OnIteration = func(int) {
		t.decoder.(link.Tracer).BlockErrors(mse, wrong, t.sent)
		blocks := make([]wave.Block, len(mse))
		for c, column := range layout.Columns {
			blocks[c] = wave.Block{MSE: mse[c], SER: float64(wrong[c]) / float64(column.Sections)}
		}
		t.trace = append(t.trace, blocks)
	}
	t.transceiver, err = newTransceiver(c, code, config)
	return t, err
}

// Replay runs one frame of a case again, and returns its wave of decoding.
func (c Case) Replay(ctx context.Context, index uint64) (Outcome, wave.Trace, error) {
	code, err := c.build(&montecarlo.Plan{Threads: 1})
	if err != nil {
		return Outcome{}, nil, err
	}
	t, err := newTracer(c, code)
	if err != nil {
		return Outcome{}, nil, err
	}
	outcome, err := t.frame(ctx, index)
	return outcome, t.trace, err
}

// MeanTrace averages the waves of the first frames of a case.
func (c Case) MeanTrace(ctx context.Context, count uint64, threads int) (wave.Trace, error) {
	plan := montecarlo.Plan{Last: count, Threads: threads, Entries: c.Sections * c.SectionSize}
	code, err := c.build(&plan)
	if err != nil {
		return nil, err
	}
	return wave.Mean(ctx, plan, func() (montecarlo.Trial[wave.Trace], error) {
		t, err := newTracer(c, code)
		return func(ctx context.Context, index uint64) (wave.Trace, error) {
			t.trace = nil
			_, err := t.frame(ctx, index)
			return t.trace, err
		}, err
	})
}
