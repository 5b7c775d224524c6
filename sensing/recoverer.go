package sensing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Recoverer recovers one signal at a time, for one goroutine.
type Recoverer struct {
	given     *Sensor
	sensor    *Sensor   // given, or its whitened form
	whitened  *whitened // nil but for a matrix of the user's
	coherent  bool      // see isCoherent
	counts    []float64 // entries in each block column
	model     Model     // for y divided by scale
	options   Options
	solver    *decoder.Solver
	threshold float64
	scale     float64   // the root mean square of the measurements
	noiseGain float64   // from the noise variance of a measurement to that of y
	rounding  float64   // the least noise variance of y
	offset    float64   // taken off each entry of the signal
	profile   []float32 // of the noise, for a matrix of the user's
	shown     []float32 // the solver's mean of a finished recovery, if a further one has replaced that
	y, fitted []float32 // divided by scale
}

// NewRecoverer returns a recoverer. The zero Options are a good default.
func (s *Sensor) NewRecoverer(options Options) (*Recoverer, error) {
	if err := options.Check(s.config); err != nil {
		return nil, err
	}
	options.Tolerance, options.Shape = cmp.Or(options.Tolerance, 1e-11), slices.Clone(options.Shape)
	r := &Recoverer{given: s, sensor: s, options: options}
	var err error
	if s.dense != nil {
		if options.PlainAMP {
			return nil, invalid.Errorf("Algorithm", "amp diverges on most matrices; use vamp with one of your own")
		}
		r.whitened, err = s.dense.whitenedFor(options)
		if err != nil {
			return nil, err
		}
		s, r.sensor = r.whitened.sensor, r.whitened.sensor
		if r.whitened.norms != nil {
			r.options.Known &^= KnownMean | KnownVariance
		}
	}
	r.y, r.fitted = kernel.Floats(s.operator.Rows), kernel.Floats(r.given.config.Measurements*s.config.dimensions())
	for c := range s.operator.Columns {
		r.counts = append(r.counts, kernel.Energy(s.operator.Amplitudes(c)))
	}
	r.coherent = r.isCoherent()
	if options.Lasso {
		r.threshold = minimaxThreshold(s.config, options)
	}
	r.solver, err = decoder.New(s.operator.Layout, options.solverConfig(s.config))
	return r, err
}

// Recover estimates the signal from its measurements, into dst, which may overlap them. A
// recovery that fails is no error: see Result.Stop. With a matrix of your own, it then gives the least-norm solution,
// and of its own estimate only what measurements that it was not shown bear out. The error is for bad
// arguments, or is ctx's.
func (r *Recoverer) Recover(ctx context.Context, dst, measurements []float32) (Result, error) {
	if err := r.given.checkLengths(dst, measurements); err != nil {
		return Result{}, err
	}
	size, err := rootMeanSquare("measurement", measurements)
	if err != nil {
		return Result{}, err
	}
	if size == 0 {
		clear(dst)
		return Result{Stop: decoder.Converged, Model: r.options.Model}, nil
	}
	if kernel.Overlap(dst, measurements) {
		measurements = slices.Clone(measurements)
	}
	r.scale, r.noiseGain, r.shown = size, 1, nil
	if r.whitened != nil {
		r.whiten(measurements, size)
	} else {
		for i, v := range measurements {
			r.y[i] = float32(float64(v) / r.scale)
		}
	}
	best := r.search(ctx, dst)
	if r.whitened != nil && best.Stop == decoder.Converged && best.measured && r.options.isCompressible() &&
		!r.coherent {
		r.crossCheck(ctx, &best)
	}
	best.Model = best.Model.scaled(r.scale)
	if r.whitened != nil {
		best.Model.NoiseVariance /= r.noiseGain
	}
	if r.whitened != nil || best.measured {
		r.judgeEstimate(&best, dst, measurements, size)
	}
	if r.coherent {
		best.Stop, best.Coherent, best.Error = max(best.Stop, decoder.Stalled), true, 1
	}
	if r.whitened != nil && best.Stop != decoder.Converged {
		r.fallBack(ctx, dst, measurements)
		best.Residual = r.residual(dst, measurements, size)
	}
	if ctx.Err() != nil {
		best.Stop = decoder.Cancelled
	}
	return best.Result, ctx.Err()
}

// search makes attempts until one is beyond doubt, and leaves the best one's estimate in dst.
func (r *Recoverer) search(ctx context.Context, dst []float32) verdict {
	o := r.options
	if o.isCompressible() {
		return r.keep(r.attempt(ctx, o, decoder.Measured), dst)
	}
	// Letting the noise rise above the given one takes up what a finite signal differs
	// from its model by. Flooding with a known model stays the paper's algorithm.
	variances := decoder.LearnedNoise
	if o.Lasso {
		variances = decoder.Measured
	} else if o.Known == KnownAll && o.Schedule == decoder.Flooding {
		variances = decoder.KnownNoise
	}
	best := r.keep(r.attempt(ctx, o, variances), dst)
	if o.Lasso || o.Known == KnownAll {
		return best
	}
	try := func(next verdict, isBetter bool) {
		best.Iterations += next.Iterations
		if isBetter {
			next.Iterations = best.Iterations
			best = r.keep(next, dst)
		}
	}
	// A learned noise can soak up a signal that the model does not fit yet.
	if best.Stop == decoder.Stalled {
		second := r.attempt(ctx, o, decoder.KnownNoise)
		try(second, second.Stop == decoder.Converged)
	}
	// Or the small entries of a signal that has much larger ones, which a mixture tells apart.
	if (best.Stop != decoder.Converged || best.inDoubt) && o.Prior != Binary && ctx.Err() == nil &&
		!(o.PlainAMP && o.isPaper()) {
		mixture := o
		mixture.Prior = Mixture
		third := r.attempt(ctx, mixture, decoder.Measured)
		try(third, third.Stop == decoder.Converged && third.seen < 0.8*best.seen)
	}
	return best
}

// damping steadies a denoiser that is not quite a posterior mean.
const damping = 0.2

func (r *Recoverer) attempt(ctx context.Context, o Options, variances decoder.Variances) verdict {
	r.startModel()
	problem := decoder.Problem{
		Operator:      r.sensor.operator,
		Samples:       r.y,
		NoiseVariance: max(r.model.NoiseVariance, r.rounding),
		Variances:     variances,
		Target:        o.Tolerance,
		Doubt:         math.Inf(1),
	}
	if r.whitened != nil {
		problem.NoiseProfile, problem.Damping = r.profile, damping
	}
	if o.Denoise != nil { // it may be sure before the residual has shown that it is right
		problem.Target = 0
	}
	var g *priorAdapter
	switch shared := (entries{r.sensor, r.counts, &r.model}); {
	case !o.isPaper():
		g = r.newPriorAdapter(o)
		problem.Denoiser, problem.Damping = g, damping
		if o.Basis != Identity && o.isCompressible() {
			problem.Finished = g.settled
		}
	case o.Lasso:
		problem.Denoiser = lasso{shared, r.threshold}
	default:
		problem.Denoiser = &bayes{entries: shared, known: o.Known, evidence: make([]evidence, len(r.counts))}
	}
	solved := r.solver.Solve(ctx, problem)
	if o.isCompressible() {
		return r.judgeMeasured(solved, g)
	}
	return r.judgeSparse(solved)
}

// keep writes an attempt's estimate without the scaling, the signs and the permutation.
func (r *Recoverer) keep(v verdict, dst []float32) verdict {
	for c := range r.sensor.signs {
		t := r.sensor.placement(c, dst, r.solver.Mean(c))
		t.scale, t.offset = r.scale, r.offset
		t.fillSignal(kernel.Team(r.options.Threads))
	}
	for i := 0; r.whitened != nil && i < len(r.whitened.norms); i++ {
		dst[i] = float32(float64(dst[i]) / r.whitened.norms[i])
	}
	return v
}

// startModel sets the first model: what is known, and otherwise a guess that gives y its power.
func (r *Recoverer) startModel() {
	given, d := r.options.Model.scaled(1/r.scale), r.sensor.config.dimensions()
	r.model = Model{Density: min(r.sensor.config.alpha(), 1) / 2}
	if r.options.knows(KnownDensity) {
		r.model.Density = given.Density
	}
	if r.options.knows(KnownMean) {
		r.model.Mean = given.Mean
	}
	if r.options.knows(KnownNoise) {
		r.model.NoiseVariance = given.NoiseVariance * r.noiseGain
	}
	power := max(1-r.model.NoiseVariance, 0.01) / r.model.Density
	r.model.Variance = max(power-r.model.power(d), 0.01*power)
	if r.options.knows(KnownVariance) {
		r.model.Variance = given.Variance
	}
}

// BlockErrors compares the estimate with the true signal, to show the wave of
// recovery. It writes each block column's mean |error|² for an entry. It may be
// called from OnIteration. It panics unless mse has a value for each block column.
func (r *Recoverer) BlockErrors(mse []float64, signal []float32) {
	if len(mse) != len(r.counts) || r.given.checkLengths(signal, r.fitted) != nil {
		panic("sensing: wrong length")
	}
	for c := range mse {
		mean, sum := r.solver.Mean(c), 0.0
		if r.shown != nil {
			mean = r.shown
		}
		r.sensor.eachFloat(c, func(place, index int, sign float32) {
			estimate := r.scale*float64(sign*mean[place]) + r.offset
			if r.whitened != nil && r.whitened.norms != nil {
				estimate /= r.whitened.norms[index]
			}
			miss := estimate - float64(signal[index])
			sum += miss * miss
		})
		mse[c] = sum / r.counts[c]
	}
}
