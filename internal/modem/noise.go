package modem

import (
	"context"
	"io"
	"math"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// noiseChunk is the number of samples that share a stream of noise.
const noiseChunk = 1 << 14

// Power is the mean square of some samples.
type Power struct {
	Mean  float64
	count int
}

// IsUnit reports whether codewords could have that power.
func (p Power) IsUnit() bool { return math.Abs(p.Mean-1) <= 0.05+6*math.Sqrt(2/float64(p.count)) }

// AddNoise passes samples through the AWGN channel, and returns their power before it.
func AddNoise(
	ctx context.Context,
	in Source,
	out Sink,
	snr channel.SNR,
	seed uint64,
	threads int,
) (power Power, err error) {
	type chunk struct {
		index   uint64
		samples []float32
	}
	var next uint64
	err = montecarlo.Pipeline[chunk]{
		Threads: threads, Window: jobsPerThread * threads,
		Fill: func(c *chunk) (bool, error) {
			if c.samples == nil {
				c.samples = make([]float32, noiseChunk)
			}
			n, err := in(c.samples[:noiseChunk])
			c.index, c.samples, next = next, c.samples[:n], next+1
			power.count += n
			if n > 0 {
				power.Mean += (kernel.Energy(c.samples) - float64(n)*power.Mean) / float64(power.count)
			}
			if err == io.EOF {
				err = nil
			}
			return n > 0, err
		},
		NewWorker: func() (func(context.Context, *chunk) error, error) {
			awgn, err := channel.NewAWGN(snr.NoiseVariance(), 0)
			return func(_ context.Context, c *chunk) error {
				awgn.Seed(random.Key(seed, c.index))
				awgn.AddNoise(c.samples)
				return nil
			}, err
		},
		Emit: func(c *chunk) (bool, error) { return true, out(c.samples) },
	}.Run(ctx)
	return power, err
}

// Converted puts a converter of so many bits, if any, before a sink.
func Converted(out Sink, snr channel.SNR, bits int, gain float64) Sink {
	var variances []float32
	return func(samples []float32) error {
		for len(variances) < len(samples) {
			variances = append(variances, float32(snr.NoiseVariance()))
		}
		if err := channel.QuantiseAtGain(samples, variances[:len(samples)], bits, gain); err != nil {
			return err
		}
		return out(samples)
	}
}
