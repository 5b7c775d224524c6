package theory

import (
	"context"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/wave"
)

// Wave returns the state evolution of a case, for at most its MaxIterations, with
// the mean of some measured frames beside it.
func Wave(ctx context.Context, c frames.Case, count uint64, threads int) (wave.Wave, error) {
	if !c.IsPlain() || c.HasFrontEnd() ||
		c.Channel.HasMatrices() { // its theory is the transfer curves, which have no blocks
		measured, err := c.MeanTrace(ctx, count, threads)
		return wave.Wave{Unit: "section", Measured: measured}, err
	}
	s, err := sections(EnsembleOf(c))
	if err != nil {
		return wave.Wave{}, err
	}
	base, err := baseOf(c)
	if err != nil {
		return wave.Wave{}, err
	}
	states, err := s.EvolveOn(c.Channel.Profile, base, c.ActualRate(), c.SNR)
	if err != nil {
		return wave.Wave{}, err
	}
	w := wave.Wave{Unit: "section"}
	w.Predicted, err = wave.Predict(
		ctx,
		states,
		c.MaxIterations,
		func(lambda float64) float64 { return s.BlockSER(base, lambda) },
	)
	if err != nil {
		return w, err
	}
	if count > 0 {
		w.Measured, err = c.MeanTrace(ctx, count, threads)
	}
	return w, err
}
