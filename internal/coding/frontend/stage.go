package frontend

import "github.com/sparcsim/sparc/internal/kernel"

// leastNoise keeps the scores finite without noise.
const leastNoise = 1e-6

// Stage is the likelihood of mixed samples behind a limiter, noise and a converter. It serves one
// goroutine.
type Stage struct {
	Limiter   Limiter
	Converter Converter

	// With a converter, each sample has a cell. Without, y and noise are those of the clipped
	// sample, before the limiter's gain.
	low, high, y, noise []float32
	// Scratch for both at once.
	limited, equivalentNoise []float32
}

// Active reports whether there is any front end.
func (s *Stage) Active() bool { return s.Limiter.Active() || s.Converter > 0 }

// Load takes a frame: its samples, the variances that set the converter's steps, and those that
// the decoder assumes.
func (s *Stage) Load(samples, variances, assumed []float32) {
	n := len(samples)
	if len(s.y) < n {
		for _, buffer := range []*[]float32{&s.low, &s.high, &s.y, &s.noise, &s.limited, &s.equivalentNoise} {
			*buffer = kernel.Floats(n)
		}
	}
	noise := s.noise[:n]
	for i, variance := range assumed {
		noise[i] = variance + leastNoise
	}
	if s.Converter == 0 {
		kernel.Scale(s.y[:n], samples, 1/s.Limiter.Gain)
		kernel.Scale(noise, noise, 1/(s.Limiter.Gain*s.Limiter.Gain))
		return
	}
	for i, y := range samples {
		step := s.Converter.Step(variances[i])
		s.low[i], s.high[i] = s.Converter.Edges(s.Converter.Cell(y, step), step)
	}
}

// Score is a decoder.Likelihood.
func (s *Stage) Score(g, d, mean []float32, variance float64, first int) {
	end, theta := first+len(g), float32(variance)
	low, high, y, noise := s.low[first:end], s.high[first:end], s.y[first:end], s.noise[first:end]
	if !s.Limiter.Active() {
		kernel.ScoreCells(g, d, mean, low, high, noise, theta)
		return
	}
	if s.Converter > 0 {
		noise = s.linearise(g, d, mean, theta, first)
	}
	kernel.ScoreClipped(g, d, mean, y, noise, theta, s.Limiter.Peak/s.Limiter.Gain)
}

// linearise replaces each cell by the sample and the Gaussian noise that have the same scores
// at the limited mean. It writes those samples to y, and returns the noise.
func (s *Stage) linearise(g, d, mean []float32, theta float32, first int) []float32 {
	end, gain := first+len(g), s.Limiter.Gain
	limited, equivalent, noise := s.limited[first:end], s.equivalentNoise[first:end], s.noise[first:end]
	copy(limited, mean)
	s.Limiter.Apply(limited)
	theta *= gain * gain
	kernel.ScoreCells(g, d, limited, s.low[first:end], s.high[first:end], noise, theta)
	for i := range g {
		total := (noise[i] + theta) / (d[i]*(noise[i]+theta) + 1e-6)
		s.y[first+i] = (limited[i] + g[i]*total) / gain
		equivalent[i] = max(total-theta, noise[i]) / (gain * gain)
	}
	return equivalent
}

// Nearest writes the point of each sample's cell that is nearest to a codeword. The distance
// between the two is the least noise that the codeword needs.
func (s *Stage) Nearest(dst, codeword []float32) {
	for i, x := range codeword {
		dst[i] = min(max(x, s.low[i]), s.high[i])
	}
}
