package sensing

import (
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Result describes one recovery.
type Result struct {
	// Stop is decoder.Converged only if the estimate explains the measurements
	// down to their noise, and is itself in no more doubt than the noise accounts for.
	Stop       decoder.Stop
	Iterations int
	// Model is as given or as learned. The LASSO learns nothing, and takes
	// a noise that is not given as 0.
	Model Model
	// Error is the recoverer's own estimate of its squared error, and Residual is
	// |y − F·x|². They are relative to the energy of the signal and of y.
	Error, Residual float64
}

const (
	// noiseGain is how far the error of a recovered signal may lie above the noise.
	noiseGain = 10
	// mostLearnedNoise is the share of y's power that may be put down to a noise
	// that was not given. A failed recovery would otherwise pass as a noisy one.
	mostLearnedNoise = 0.01
	// roundingError is the relative squared error that counts as none.
	roundingError = 1e-7
)

func (r *Recoverer) judge(solved decoder.Result) Result {
	r.sensor.operator.Apply(r.fitted, func(c int, x []float32) { copy(x, r.solver.Mean(c)) })
	kernel.Combine(r.fitted, r.y, r.fitted, r.y, 1, -1, 0)
	result := Result{Stop: solved.Stop, Iterations: solved.Iterations,
		Error:    solved.Uncertainty / float64(r.sensor.config.Length*r.sensor.config.dimensions()),
		Residual: kernel.Energy(r.fitted) / float64(len(r.y))}
	noise := r.model.NoiseVariance
	if !r.options.knows(KnownNoise) {
		r.model.NoiseVariance = solved.NoiseVariance
		noise = r.model.NoiseVariance
		if noise > mostLearnedNoise {
			noise = 0
		}
	}
	allowed := noiseGain * (noise + max(r.options.Tolerance, roundingError))
	if result.Stop == decoder.Converged && !(result.Error <= allowed && result.Residual <= allowed) {
		result.Stop = decoder.Stalled
	}
	result.Model = r.model.scaled(r.scale)
	return result
}
