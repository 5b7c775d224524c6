package decoder

import "github.com/sparcsim/sparc/internal/kernel"

// outputStage is the channel as the solver sees it. It turns the residual z of a block row,
// whose prediction has the variance θ, into g and into φ, which is one over the mean of d.
type outputStage interface {
	// learn updates what is unknown of the noise, once in a sweep.
	learn(s *Solver)
	// phi returns φ for block row r at its present θ.
	phi(s *Solver, r int) float64
	// weigh writes g for block row r. It may correct the row's φ.
	weigh(s *Solver, g, z []float32, r int)
	// extrinsicVariance returns VAMP's e for block column c.
	extrinsicVariance(s *Solver, c int) float64
}

func (p *Problem) outputStage() outputStage {
	switch {
	case p.Likelihood != nil:
		return likelihoodStage{}
	case p.NoiseVariances != nil:
		return sampleNoise{}
	case p.NoiseProfile != nil:
		return profileNoise{}
	case p.Variances == LearnedNoise:
		return learnedNoise{}
	case p.Variances == Measured:
		return measuredNoise{}
	}
	return knownNoise{}
}

// knownNoise is one given Δ: φ = Δ + θ and g = z/φ. The other stages vary it.
type knownNoise struct{}

func (knownNoise) learn(*Solver) {}

func (knownNoise) phi(s *Solver, r int) float64 {
	return max(s.noise+max(s.rows[r].theta, 0), s.floor)
}

func (knownNoise) weigh(s *Solver, g, z []float32, r int) {
	s.team().Scale(g, z, float32(1/s.rows[r].phi))
}

func (knownNoise) extrinsicVariance(s *Solver, c int) float64 {
	return s.columns[c].psi / float64(len(s.columns[c].estimate))
}

// learnedNoise estimates Δ.
type learnedNoise struct{ knownNoise }

// learn takes a Fisher-scoring step on the likelihood of z: the mean of z² − θ, with each row
// weighted by 1/φ².
func (n learnedNoise) learn(s *Solver) {
	var sum, weights float64
	for r := range s.rows {
		phi := n.phi(s, r)
		weight := float64(s.layout.Height(r)) / (phi * phi)
		sum += weight * (s.meanSquare(r) - s.rows[r].theta)
		weights += weight
	}
	s.noise = max(sum/weights, s.problem.NoiseVariance)
}

// measuredNoise takes φ from the residual itself.
type measuredNoise struct{ knownNoise }

func (measuredNoise) phi(s *Solver, r int) float64 { return max(s.meanSquare(r), s.floor) }

// extrinsicVariance is the one that would give the measured φ if all columns shared it.
func (measuredNoise) extrinsicVariance(s *Solver, c int) float64 {
	var sum, weights float64
	for _, block := range s.layout.Columns[c].Blocks {
		row := &s.rows[block.Row]
		weight := s.weight(block)
		sum += weight * max(row.phi-s.noise, 0) / row.norm
		weights += weight
	}
	return sum / weights
}

// meanSquare returns that of the residual in block row r.
func (s *Solver) meanSquare(r int) float64 {
	z := s.blockRow(s.z, r)
	return s.team().Energy(z) / float64(len(z))
}

// unequalSamples is the base of the stages in which each sample has its own d. Between two
// weighings, φ follows θ as if the noise were the same for all.
type unequalSamples struct{ knownNoise }

func (unequalSamples) phi(s *Solver, r int) float64 {
	return s.rows[r].noise + max(s.rows[r].theta, s.floor)
}

// heldTheta returns the θ at which block row r is weighed.
func (s *Solver) heldTheta(r int) float64 { return max(s.rows[r].held, s.floor) }

// setPrecision takes Σd over block row r.
func (s *Solver) setPrecision(r int, sum float64) {
	row := &s.rows[r]
	row.phi = float64(s.layout.Height(r)) / sum
	row.noise = max(row.phi-s.heldTheta(r), 0)
}

// sampleNoise is a given Δ for each sample: d = 1/(θ + Δ) and g = d·z.
type sampleNoise struct{ unequalSamples }

func (sampleNoise) weigh(s *Solver, g, z []float32, r int) {
	noise := s.blockRow(s.problem.NoiseVariances, r)
	s.setPrecision(r, kernel.Divide(g, z, noise, float32(s.heldTheta(r))))
}

// profileNoise is sampleNoise at Δ·profile[i], where Δ or θ may be unknown.
type profileNoise struct{ unequalSamples }

func (profileNoise) weigh(s *Solver, g, z []float32, r int) {
	kernel.Scale(g, s.problem.NoiseProfile, float32(s.noise))
	s.setPrecision(r, kernel.Divide(g, z, g, float32(s.heldTheta(r))))
}

// learn takes Fisher-scoring steps on Δ if that is learned, and on θ if that is measured.
func (profileNoise) learn(s *Solver) {
	if s.problem.Variances == KnownNoise {
		return
	}
	theta := &s.rows[0].theta
	learnsNoise := s.problem.Variances == LearnedNoise
	for range 4 {
		var score, information float64
		for i, z := range s.z {
			multiple := float64(s.problem.NoiseProfile[i])
			phi := max(*theta, s.floor) + s.noise*multiple
			slope := 1.0
			if learnsNoise {
				slope = multiple
			}
			score += slope * (float64(z)*float64(z) - phi) / (phi * phi)
			information += slope * slope / (phi * phi)
		}
		if learnsNoise {
			s.noise = max(s.noise+score/information, s.problem.NoiseVariance)
		} else {
			*theta = max(*theta+score/information, *theta/10)
		}
	}
}

func (n profileNoise) extrinsicVariance(s *Solver, c int) float64 {
	if s.problem.Variances == Measured {
		return s.rows[0].held / s.rows[0].norm
	}
	return n.unequalSamples.extrinsicVariance(s, c)
}

// likelihoodStage asks the problem's Likelihood. It has no samples, so z is minus the prediction.
type likelihoodStage struct{ unequalSamples }

// leastPrecision bounds the mean d from below, for a likelihood that is flat or not log-concave.
const leastPrecision = 1e-12

func (likelihoodStage) weigh(s *Solver, g, z []float32, r int) {
	mean, d := s.mean[:len(z)], s.d[:len(z)]
	kernel.Scale(mean, z, -1)
	s.problem.Likelihood(g, d, mean, s.heldTheta(r), s.layout.RowStarts[r])
	s.setPrecision(r, max(kernel.Sum(d), leastPrecision*float64(len(d))))
}
