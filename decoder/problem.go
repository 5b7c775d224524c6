package decoder

import (
	"cmp"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
)

// Problem is one system to solve.
type Problem struct {
	// Operator must have the layout that the solver was made for.
	Operator *coupling.Operator
	Denoiser Denoiser
	// Samples is y. Its values must be finite. It may be the solver's own Residual, which Solve overwrites.
	Samples []float32
	// NoiseVariance is Δ.
	NoiseVariance float64
	// NoiseVariances, if not nil, gives each sample a Δ of its own, which must be finite.
	// It needs KnownNoise.
	NoiseVariances []float32
	// NoiseProfile, if not nil, gives each sample its own multiple of Δ, which may be learned.
	// It needs VAMP and one block, and no NoiseVariances.
	NoiseProfile []float32
	Variances    Variances
	// Damping is the share of its last estimate that VAMP keeps, from 0 to below 1.
	Damping float64
	// Target stops the solver once every block column's posterior variance is below
	// that share of its energy. With 0, the columns are left to settle.
	Target float64
	// Doubt is short for a Rule with that Doubt.
	Doubt float64
	// Finished, if set, is short for an Iterative Rule with that function, and no limit on the doubt.
	Finished func() bool

	// Rule says when the solver stops, in place of Doubt and Finished.
	Rule *StopRule
	// Likelihood, if set, describes the channel in place of the samples and their noise.
	Likelihood Likelihood
	// Resume starts from the estimate that the solver's last problem left.
	Resume bool
	// MaxIterations, if above 0, takes the place of the solver's.
	MaxIterations int
	// Sharpening is the share by which VAMP understates its variance to the denoiser, from 0 to below 1.
	// A little of it unsettles a fixed point, so the solver then never runs out of patience.
	Sharpening float64
}

// Variances says where a solver gets the variances φ of the residual.
type Variances int

const (
	// KnownNoise takes φ = Δ + Σ W·ψ, with Δ as given.
	KnownNoise Variances = iota
	// LearnedNoise estimates one Δ from all rows at each iteration. The given Δ
	// is then a lower bound.
	LearnedNoise
	// Measured takes φ from each block row's own residual. It is for a denoiser
	// that is not a posterior mean, which then returns Variance times its divergence.
	Measured
)

// Likelihood is any channel that treats each sample z = (F·x)ᵢ by itself. It is given the
// decoder's belief z ~ N(mean[i], variance) for the samples from first on, and writes
//
//	g[i] = (E[z | y] − mean[i])/variance     d[i] = (1 − Var[z | y]/variance)/variance
//
// For Gaussian noise of variance Δ, d = 1/(variance + Δ) and g = d·(y − mean).
type Likelihood func(g, d, mean []float32, variance float64, first int)

// StopRule says when a denoiser has its answer.
type StopRule struct {
	// Finished, if set, is asked after each sweep, and only its yes makes the result Converged.
	// Without it, the result is Converged when the estimate settles.
	Finished func() bool
	// Doubt is the summed posterior variance above which such a result is Stalled instead.
	Doubt float64
	// Iterative marks a denoiser that improves from call to call on the same input, as belief
	// propagation does. The solver then reactivates settled columns, waits longer for
	// progress, and damps VAMP once there is none. It also
	// raises VAMP's variance where the residual shows it to be far too low.
	Iterative bool
}

func (p *Problem) stopRule() StopRule {
	switch {
	case p.Rule != nil:
		return *p.Rule
	case p.Finished != nil:
		return StopRule{Finished: p.Finished, Doubt: math.Inf(1), Iterative: true}
	}
	return StopRule{Doubt: p.Doubt}
}

// Check returns an error for a problem that does not suit the solver. Solve panics on such a one.
func (s *Solver) Check(p Problem) error {
	switch {
	case !(p.Damping >= 0 && p.Damping < 1):
		return invalid.Errorf("Damping", "%v is out of range; use a value from 0 to below 1", p.Damping)
	case !(p.Sharpening >= 0 && p.Sharpening < 1):
		return invalid.Errorf("Sharpening", "%v is out of range; use a value from 0 to below 1", p.Sharpening)
	case p.Likelihood != nil:
		return nil
	case p.NoiseVariances != nil && p.Variances != KnownNoise:
		return invalid.Errorf("NoiseVariances", "they cannot be learned or measured; use KnownNoise")
	case p.NoiseProfile != nil && (len(s.rows)*len(s.columns) > 1 || p.NoiseVariances != nil):
		return invalid.Errorf("NoiseProfile", "it needs one block, and no NoiseVariances")
	}
	return cmp.Or(
		s.checkLength("Samples", p.Samples, false),
		s.checkLength("NoiseVariances", p.NoiseVariances, true),
		s.checkLength("NoiseProfile", p.NoiseProfile, true))
}

func (s *Solver) checkLength(field string, values []float32, optional bool) error {
	if len(values) == len(s.z) || optional && values == nil {
		return nil
	}
	return invalid.Errorf(field, "it has %d values, but the operator has %d rows", len(values), len(s.z))
}
