// Package sensing measures sparse signals and recovers them:
//
//	y = F·x + noise,   x[i] = 0 or, with chance ρ, normal
//
// x has N entries and y has M = α·N. Rows of F have mean square norm 1, so y has
// the power of x. The paper's N, M, ρ, x̄, σ² and Δ are Length, Measurements,
// Density, Mean, Variance and NoiseVariance here.
//
// Signals and measurements are float32. Complex ones are pairs (re, im), and
// variances are for each real dimension. The seed also permutes the signal and
// flips its signs, so a clustered or positive signal is no harder than another.
//
// Options describe signals that are not just sparse: a [Basis], a [Prior] or a denoiser of
// your own. [NewDense] takes a matrix of your own.
//
// A [Sensor] is immutable, and goroutines may share it. Each goroutine needs a
// [Recoverer] of its own.
package sensing
