package decoder

import "github.com/sparcsim/sparc/internal/kernel"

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

// meanSquare returns that of the residual in block row r.
func (s *Solver) meanSquare(r int) float64 {
	z := s.residual(s.z, r)
	return s.team().Energy(z) / float64(len(z))
}

func (s *Solver) phi(r int) float64 {
	if s.problem.NoiseVariances != nil || s.problem.NoiseProfile != nil {
		return s.rows[r].noise + max(s.rows[r].theta, s.floor)
	}
	if s.problem.Variances == Measured {
		return max(s.meanSquare(r), s.floor)
	}
	return max(s.noise+max(s.rows[r].theta, 0), s.floor)
}

// weigh sets g = z/φ on block row r. It stays exact for orthogonal rows if each sample has its own φ.
func (s *Solver) weigh(g, z []float32, r int) {
	row := &s.rows[r]
	theta := max(row.held, s.floor)
	switch {
	case s.problem.NoiseVariances != nil:
		row.phi = float64(len(z)) / kernel.Divide(g, z, s.residual(s.problem.NoiseVariances, r), float32(theta))
	case s.problem.NoiseProfile != nil:
		kernel.Scale(g, s.problem.NoiseProfile, float32(s.noise))
		row.phi = float64(len(z)) / kernel.Divide(g, z, g, float32(theta))
	default:
		s.team().Scale(g, z, float32(1/row.phi))
		return
	}
	row.noise = max(row.phi-theta, 0)
}

// refreshRows sums θ anew, free of the rounding error of its running updates.
func (s *Solver) refreshRows() {
	for r := range s.rows {
		s.rows[r].theta = 0
	}
	for c := range s.columns {
		for _, block := range s.layout.Columns[c].Blocks {
			s.rows[block.Row].theta += block.Variance * s.columns[c].psi
		}
	}
	if s.problem.NoiseProfile != nil {
		s.fitProfile()
	} else if s.problem.Variances == LearnedNoise {
		s.learnNoise()
	}
	for r := range s.rows {
		s.rows[r].phi, s.rows[r].held = s.phi(r), s.rows[r].theta
	}
}

// learnNoise takes a Fisher-scoring step on the likelihood of z: the mean of
// z² − θ, with each row weighted by 1/φ².
func (s *Solver) learnNoise() {
	var sum, weights float64
	for r := range s.rows {
		phi := s.phi(r)
		weight := float64(s.layout.Height(r)) / (phi * phi)
		sum += weight * (s.meanSquare(r) - s.rows[r].theta)
		weights += weight
	}
	s.noise = max(sum/weights, s.problem.NoiseVariance)
}

// fitProfile takes Fisher-scoring steps on Δ or on θ, where sample i has φ = θ + Δ·profile[i].
func (s *Solver) fitProfile() {
	theta, learned := &s.rows[0].theta, s.problem.Variances == LearnedNoise
	for step := 0; step < 4 && s.problem.Variances != KnownNoise; step++ {
		var score, information float64
		for i, z := range s.z {
			phi, slope := max(*theta, s.floor)+s.noise*float64(s.problem.NoiseProfile[i]), 1.0
			if learned {
				slope = float64(s.problem.NoiseProfile[i])
			}
			score, information = score+slope*(float64(z)*float64(z)-phi)/(phi*phi), information+slope*slope/(phi*phi)
		}
		if learned {
			s.noise = max(s.noise+score/information, s.problem.NoiseVariance)
		} else {
			*theta = max(*theta+score/information, *theta/10)
		}
	}
}

// extrinsicVariance returns VAMP's e for block column c. If φ is measured, it is
// the variance that would give that φ if all columns shared it.
func (s *Solver) extrinsicVariance(c int) float64 {
	if s.problem.Variances != Measured {
		return s.columns[c].psi / float64(len(s.columns[c].estimate))
	}
	if s.problem.NoiseProfile != nil {
		return s.rows[0].held / s.rows[0].norm
	}
	var sum, weights float64
	for _, block := range s.layout.Columns[c].Blocks {
		row := &s.rows[block.Row]
		weight := s.weight(block)
		sum += weight * max(row.phi-s.noise, 0) / row.norm
		weights += weight
	}
	return sum / weights
}
