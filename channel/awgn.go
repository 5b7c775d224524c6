package channel

import (
	"math"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
)

// AWGN adds seeded Gaussian noise. It serves one goroutine.
type AWGN struct {
	deviation float64
	normals   random.Normals
}

// NewAWGN returns a channel with the given noise variance for each real use.
func NewAWGN(noiseVariance float64, seed uint64) (*AWGN, error) {
	if err := invalid.Variance("NoiseVariance", noiseVariance); err != nil {
		return nil, err
	}
	c := &AWGN{deviation: math.Sqrt(noiseVariance)}
	c.Seed(seed)
	return c, nil
}

// Seed restarts the noise, as in a new channel with that seed.
func (c *AWGN) Seed(seed uint64) { c.normals.Stream = random.New(seed, random.Noise, 0) }

// AddNoise adds the next noise values to samples, in place.
func (c *AWGN) AddNoise(samples []float32) { c.normals.Add(samples, c.deviation) }
