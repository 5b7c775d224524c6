// Package prior holds denoisers for signals that are not just sparse. Each learns its
// parameters from what it is shown, by expectation-maximisation.
package prior

import "math"

// Prior denoises a vector that is seen through white Gaussian noise.
type Prior interface {
	// Denoise replaces x by its estimate, and returns the divergence Σ ∂estimate[i]/∂x[i].
	// For a posterior mean that is the summed posterior variance, divided by the noise's.
	Denoise(x []float32, noise float64) (divergence float64)
}

// logistic returns the chance that has some log-odds.
func logistic(odds float64) float64 { return 1 / (1 + math.Exp(min(-odds, 700))) }

// leastChance lets a part of a prior come back, once its weight has fallen.
const leastChance = 1e-7

func clampChance(p float64) float64 { return min(max(p, leastChance), 1-leastChance) }
