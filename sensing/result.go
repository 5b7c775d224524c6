package sensing

import (
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Result describes one recovery.
type Result struct {
	// Stop is decoder.Converged only if the measurements bear Error out, and that is below a
	// quarter. A prior of exact zeros or levels must also explain them down to their noise.
	Stop       decoder.Stop
	Iterations int
	// Model is as given or as learned. Only GaussBernoulli in the Identity basis learns more
	// than the noise. The LASSO and the mixtures learn none: Error then allows for any that there may be.
	Model Model
	// Error is the recoverer's own estimate of its squared error, and Residual is
	// |y − F·x|². They are relative to the energy of the signal and of y.
	Error, Residual float64
	// Coherent marks a matrix of your own whose rows single out smooth signals, as those of a Fourier matrix do,
	// under a Basis. The recovery cannot then know its error, gives 1 for it, and is never Converged.
	Coherent bool
}

// verdict is the result of one attempt.
type verdict struct {
	Result
	// seen is the variance of the noise through which the last step saw the signal. It is
	// measured, so it compares two attempts.
	seen float64
	// measured says that Error comes from the residual, and inDoubt that another prior might do better.
	measured, inDoubt bool
}

func (r *Recoverer) floats() float64 {
	return float64(r.sensor.config.Length * r.sensor.config.dimensions())
}

// nextResidual measures the residual that a further step would see. No entry of it has been fitted
// to its own measurement, so it shows the error as a held-out one would. surprise is its power
// over that which the solver expects, and step the mean 1/λ. each may use the observations.
func (r *Recoverer) nextResidual(each func(decoder.Observation)) (seen, step, surprise float64) {
	var floats float64
	r.solver.Observe(func(o decoder.Observation) {
		n, energy := float64(len(o.Field)), kernel.Energy(o.Field)*o.Step
		floats += n
		seen += energy * o.Variance
		step += n * o.Step
		surprise += energy
		each(o)
	})
	return seen / floats, step / floats * float64(len(r.y)) / floats, surprise / floats
}

// spread is the powerSpread of the measurements.
func (r *Recoverer) spread() float64 { return powerSpread(len(r.y)) }

// acceptedNoise returns the noise that may excuse an error.
func (r *Recoverer) acceptedNoise(learned float64) float64 {
	if r.options.knows(KnownNoise) {
		return max(r.model.NoiseVariance, r.rounding)
	}
	if learned > mostLearnedNoise {
		return r.rounding
	}
	return learned
}

func (r *Recoverer) allowedError(noise float64) float64 {
	return allowedError(noise, r.options.Tolerance)
}

// judgeSparse is for priors under which a signal can be exact.
func (r *Recoverer) judgeSparse(solved decoder.Result) verdict {
	fitted := r.fitted[:len(r.y)]
	r.sensor.operator.Apply(fitted, func(c int, x []float32) { copy(x, r.solver.Mean(c)) })
	kernel.Combine(fitted, r.y, fitted, r.y, 1, -1, 0)
	v := verdict{Result: Result{Stop: solved.Stop, Iterations: solved.Iterations, Model: r.model}}
	v.Error = solved.Uncertainty / r.floats()
	v.Residual = kernel.Energy(fitted) / float64(len(r.y))
	knowsNoise := r.options.knows(KnownNoise)
	if !knowsNoise {
		v.Model.NoiseVariance = solved.NoiseVariance
	}
	noise := r.acceptedNoise(solved.NoiseVariance)
	exact := v.Residual < mostNoiseGain*max(r.options.Tolerance, r.rounding)
	hidesEntries := false
	if !exact { // what the residual holds beyond the noise and the admitted error is error too
		var leftover moments
		seen, phi, surprise := r.nextResidual(func(o decoder.Observation) {
			r.sensor.eachFloat(o.Column, func(place, _ int, _ float32) { leftover.add(o.Field[place]) })
		})
		unexplained := excessPower(surprise, len(r.y))*phi + solved.NoiseVariance - noise
		v.Error += max(unexplained-r.spread()*max(noise-phi, 0), 0)
		v.seen = seen
		v.inDoubt = !knowsNoise || solved.NoiseVariance > noise*(1+r.spread()) || r.hasOutlier()
		hidesEntries = !knowsNoise && r.options.Prior == Binary && !looksLikeNoise(leftover)
	}
	if hidesEntries {
		v.Error += solved.NoiseVariance
	}
	if r.whitened != nil { // Recover checks the residual of the matrix itself
		v.Residual = 0
	}
	allowed := r.allowedError(noise)
	fits := v.Error <= min(allowed, mostError) && v.Residual <= allowed && !hidesEntries
	if v.Stop == decoder.Converged && !(fits && r.isSignificant(v.Error, noise, exact, 2*fewSpare)) {
		v.Stop = decoder.Stalled
	}
	v.Error /= max(1-noise, 0.1)
	return v
}

// judgeMeasured takes the error from the residual. With VAMP it then takes the linear step,
// which leaves e·(1 − e·λ) of an error e, unless it must allow for an unknown noise.
func (r *Recoverer) judgeMeasured(solved decoder.Result, g *priorAdapter) verdict {
	v := verdict{
		Result: Result{
			Stop:       solved.Stop,
			Iterations: solved.Iterations,
			Model:      Model{NoiseVariance: r.model.NoiseVariance},
		},
		measured: true,
	}
	isVAMP := r.options.solverConfig(r.sensor.config).Algorithm == decoder.VAMP
	seen, phi, _ := r.nextResidual(func(o decoder.Observation) {
		if e := o.Step - o.Variance; isVAMP && len(r.counts) == 1 {
			step, claim := lastStep(e/o.Step, g.whiteShare(o))
			kernel.Combine(r.solver.Mean(0), o.Estimate, o.Field, o.Field, 1, float32(step*e), 0)
			v.Error = e * claim * float64(len(o.Field)) / r.floats()
		}
	})
	v.seen = seen
	if !isVAMP || len(r.counts) > 1 {
		v.Error = phi - r.model.NoiseVariance
	}
	// Under a much stronger noise, the residual hides the error.
	v.Error = max(v.Error, min(solved.Uncertainty/r.floats(), r.spread()*r.model.NoiseVariance))
	if v.Stop == decoder.Stalled {
		v.Stop = decoder.Converged
	}
	noise := r.acceptedNoise(0)
	exact := v.Error < r.allowedError(r.rounding)
	fits := r.options.isCompressible() && len(r.y) >= fewSpare/2 &&
		(r.options.Basis != Identity || v.Error <= max(mostPlainError, r.allowedError(noise)))
	if exact || !r.options.isCompressible() {
		fits = v.Error <= r.allowedError(noise) &&
			(r.options.Denoise != nil || r.isSignificant(v.Error, noise, exact, 2048))
	}
	if v.Stop == decoder.Converged && !fits {
		v.Stop = decoder.Stalled
	}
	v.Error /= max(1-noise, 0.1)
	return v
}

// judgeEstimate holds a finished estimate against the measurements as they were given, and its
// error against its own variance: a photograph's mean says nothing of how well it came back.
func (r *Recoverer) judgeEstimate(v *verdict, estimate, measurements []float32, size float64) {
	var sum, squares float64
	for _, x := range estimate {
		sum, squares = sum+float64(x), squares+float64(x)*float64(x)
	}
	v.Residual = r.residual(estimate, measurements, size)
	if math.IsInf(v.Residual, 1) {
		v.Stop = decoder.Diverged
		return
	}
	if w := r.whitened; w != nil {
		gain := r.floats()
		for _, norm := range w.norms {
			gain += 1/(norm*norm) - 1
		}
		miss := v.Error * r.scale * r.scale * gain
		v.Error = miss / (squares + miss)
	}
	variance := v.Error + (1-v.Error)*(1-sum*sum/r.floats()/max(squares, math.SmallestNonzeroFloat64))
	explained := r.options.isCompressible() || v.Residual <= r.allowedError(v.Model.NoiseVariance/(size*size)+v.Error)
	if v.Stop == decoder.Converged && !(explained && v.Error <= mostError*variance/(1+r.spread())+r.allowedError(0)) {
		v.Stop = decoder.Stalled
	}
}

// residual returns |y − F·x|² over the energy of y, whose root mean square is size. It is +Inf if x is not finite.
func (r *Recoverer) residual(estimate, measurements []float32, size float64) (missed float64) {
	if r.given.Measure(r.fitted, estimate) != nil {
		return math.Inf(1)
	}
	for i, y := range measurements {
		missed += math.Pow((float64(y)-float64(r.fitted[i]))/size, 2)
	}
	return missed / float64(len(measurements))
}
