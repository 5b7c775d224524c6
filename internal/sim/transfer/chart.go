package transfer

import (
	"cmp"
	"context"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/wave"
)

// Chart is all that the curves say of a case.
type Chart struct {
	Denoiser, Linear Curve
	Threshold        channel.SNR
	// Predicted takes the checks to settle in each iteration. Measured has the true errors
	// of the frames, which get one sweep in each.
	Predicted, Measured Curve
}

// LongBits is the length at which a denoiser's curve is good to about 0.02 dB.
const LongBits = 150_000

// Describes reports whether the curves hold for a case: VAMP, on one orthogonal block.
func Describes(c frames.Case) bool {
	config, isSPARC := c.SPARC()
	if !isSPARC || c.IsPlain() || c.Rounds() > 1 {
		return false
	}
	layout, err := config.Layout()
	return err == nil && layout.Transform == coupling.Orthogonal && len(layout.Columns)*len(layout.Base.Powers) == 1
}

// ChartOf returns the chart of a case that the curves describe, with the mean path of some frames.
func ChartOf(ctx context.Context, c frames.Case, denoiser Curve, count uint64, threads int) (chart Chart, err error) {
	chart.Denoiser = denoiser
	linear := LinearOf(c)
	chart.Linear, chart.Threshold = linear.Curve(c.SNR), linear.Threshold(denoiser)
	chart.Predicted = linear.Path(denoiser, c.SNR, c.MaxIterations)
	if count == 0 {
		return chart, nil
	}
	// A trace has two blocks here: the denoiser's input, and its output.
	plan := montecarlo.Plan{Last: count, Threads: threads, Entries: c.Sections * c.SectionSize}
	mean, err := wave.Mean(ctx, plan, func() (montecarlo.Trial[wave.Trace], error) { return newTracer(c) })
	for _, blocks := range mean {
		chart.Measured = append(chart.Measured, Point{1 / blocks[0].MSE, blocks[1].MSE})
	}
	return chart, err
}

// spy is a denoiser that notes the true errors on both its sides.
type spy struct {
	*bench
	miss  []float32
	trace wave.Trace
}

func (s *spy) Energy(column int) float64 { return s.denoiser.Energy(column) }

func (s *spy) Denoise(mean []float32, o decoder.Observation) float64 {
	kernel.Combine(s.miss, o.Estimate, o.Field, s.signal, 1, float32(o.Step), -1)
	before := kernel.Energy(s.miss) / float64(len(s.miss))
	variance := s.denoiser.Denoise(mean, o)
	kernel.Combine(s.miss, mean, s.signal, mean, 1, -1, 0)
	s.trace = append(s.trace, []wave.Block{{MSE: before}, {MSE: kernel.Energy(s.miss) / s.sections}})
	return variance
}

func newTracer(c frames.Case) (montecarlo.Trial[wave.Trace], error) {
	config, _ := c.SPARC()
	b, err := newBench(config)
	if err != nil {
		return nil, err
	}
	view := b.operator.Padded()
	solver, err := decoder.New(view.Layout, decoder.Config{Algorithm: decoder.VAMP, MaxIterations: c.MaxIterations})
	transmit, linkErr := c.Channel.Parallel(c.SNR.NoiseVariance(), c.Complex)
	s := &spy{bench: b, miss: kernel.Floats(len(b.signal))}
	problem := decoder.Problem{
		Operator:       view,
		Denoiser:       s,
		Samples:        kernel.Floats(view.Rows),
		NoiseVariances: kernel.Floats(view.Rows),
	}
	front := newHardware(c)
	if b.code.HasChecks() {
		problem.Finished = b.denoiser.Finished
	}
	return func(ctx context.Context, index uint64) (wave.Trace, error) {
		view.Apply(problem.Samples, func(_ int, x []float32) { copy(x, b.signal) })
		front.limiter.Apply(problem.Samples)
		transmit(problem.Samples, problem.NoiseVariances, random.Key(c.Seed, uint64(random.Noise), index))
		for i, variance := range problem.NoiseVariances {
			problem.NoiseVariances[i] = min(variance, 1e12)
		}
		if c.HasFrontEnd() {
			problem.Likelihood = front.likelihood(problem.Samples, problem.NoiseVariances)
		}
		s.trace = nil
		b.denoiser.Reset()
		solver.Solve(ctx, problem)
		return s.trace, ctx.Err()
	}, cmp.Or(err, linkErr)
}
