package decoder

// Observation is a block column seen through Gaussian noise:
//
//	ρ = Estimate + Step·Field = x + √Variance·n
//
// The sum is left to the denoiser, which can form it without a pass of its own.
type Observation struct {
	Column          int
	Estimate, Field []float32
	Step, Variance  float64
	// Threads is the number that the denoiser may use.
	Threads int
}

// Denoiser holds the prior of the signal. It may keep state between calls.
type Denoiser interface {
	// Energy returns the expected Σ x² of a block column.
	Energy(column int) float64
	// Denoise writes the posterior mean to mean, which may be o.Estimate, and
	// returns the summed posterior variance. It leaves o.Field as it is.
	Denoise(mean []float32, o Observation) float64
}
