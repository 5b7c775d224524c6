package frontend

import "github.com/sparcsim/sparc/internal/kernel"

// leastNoise keeps the scores finite without noise.
const leastNoise = 1e-6

// Stage is the likelihood of mixed samples behind a limiter, noise and a converter. It serves one
// goroutine.
type Stage struct {
	limiter Limiter
	cells   Cells
	// Without a converter, y and noise are those of the clipped sample, before the limiter's gain.
	y, noise []float32
	// Scratch for both at once.
	limited, equivalentNoise []float32
}

// Load takes a frame: its cells, its samples, and their noise, which is one variance unless each has its own.
func (s *Stage) Load(limiter Limiter, cells Cells, samples []float32, variance float64, variances []float32) {
	n := len(samples)
	if len(s.y) < n {
		for _, buffer := range []*[]float32{&s.y, &s.noise, &s.limited, &s.equivalentNoise} {
			*buffer = kernel.Floats(n)
		}
	}
	s.limiter, s.cells = limiter, cells
	noise := s.noise[:n]
	kernel.Fill(noise, float32(variance)+leastNoise)
	for i, variance := range variances {
		noise[i] = variance + leastNoise
	}
	if !cells.Active() {
		kernel.Scale(s.y[:n], samples, 1/limiter.Gain)
		kernel.Scale(noise, noise, 1/(limiter.Gain*limiter.Gain))
	}
}

// Score is a decoder.Likelihood.
func (s *Stage) Score(g, d, mean []float32, variance float64, first int) {
	end, theta := first+len(g), float32(variance)
	y, noise := s.y[first:end], s.noise[first:end]
	if !s.limiter.Active() {
		kernel.ScoreCells(g, d, mean, s.cells.low[first:end], s.cells.high[first:end], noise, theta)
		return
	}
	if s.cells.Active() {
		noise = s.linearise(g, d, mean, theta, first)
	}
	kernel.ScoreClipped(g, d, mean, y, noise, theta, s.limiter.Peak/s.limiter.Gain)
}

// linearise replaces each cell by the sample and the Gaussian noise that have the same scores
// at the limited mean. It writes those samples to y, and returns the noise.
func (s *Stage) linearise(g, d, mean []float32, theta float32, first int) []float32 {
	end, gain := first+len(g), s.limiter.Gain
	limited, equivalent, noise := s.limited[first:end], s.equivalentNoise[first:end], s.noise[first:end]
	copy(limited, mean)
	s.limiter.Apply(limited)
	theta *= gain * gain
	kernel.ScoreCells(g, d, limited, s.cells.low[first:end], s.cells.high[first:end], noise, theta)
	for i := range g {
		total := (noise[i] + theta) / (d[i]*(noise[i]+theta) + 1e-6)
		s.y[first+i] = (limited[i] + g[i]*total) / gain
		equivalent[i] = max(total-theta, noise[i]) / (gain * gain)
	}
	return equivalent
}
