package transfer

import (
	"math"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// hardware averages the decoder's own output stage over a fixed draw of samples. It serves one goroutine.
type hardware struct {
	limiter   frontend.Limiter
	converter frontend.Converter
	cells     frontend.Cells
	stage     frontend.Stage
	// Each sample has three standard normal values, and its noise variance at an snr of 1.
	prediction, miss, noise, fades []float32
	mean, y, variances, g, d       []float32
}

const hardwareSamples = 1 << 13

func newHardware(c frames.Case) *hardware {
	h := &hardware{limiter: frontend.ForGaussian(c.PeakDB), converter: frontend.Converter{Bits: c.ADCBits}}
	h.converter.Gain = c.ConverterGain()
	arrays := []*[]float32{&h.prediction, &h.miss, &h.noise, &h.fades, &h.mean, &h.y, &h.variances, &h.g, &h.d}
	for _, x := range arrays {
		*x = kernel.Floats(hardwareSamples)
	}
	awgn, _ := channel.NewAWGN(1, 0) // 1 is a variance
	for _, x := range [][]float32{h.prediction, h.miss, h.noise} {
		awgn.AddNoise(x)
		kernel.Scale(x, x, float32(math.Sqrt(hardwareSamples/kernel.Energy(x))))
	}
	gains := c.Channel
	gains.Block = 0
	transmit, _ := gains.Parallel(1, false) // the case is checked
	transmit(h.y, h.fades, 0)
	return h
}

func (h *hardware) information(theta float64, snr channel.SNR) float64 {
	kernel.Scale(h.mean, h.prediction, float32(math.Sqrt(max(1-theta, 0))))
	kernel.Combine(h.y, h.mean, h.miss, h.miss, 1, float32(math.Sqrt(theta)), 0)
	h.limiter.Apply(h.y)
	for i, fade := range h.fades {
		h.variances[i] = min(fade*float32(snr.NoiseVariance()), harq.Erased)
		h.y[i] += h.noise[i] * float32(math.Sqrt(float64(h.variances[i])))
	}
	h.likelihood(h.y, h.variances)(h.g, h.d, h.mean, theta, 0)
	return max(kernel.Sum(h.d)/hardwareSamples, 1e-12)
}

// likelihood returns that of some samples before the converter, until the next call.
func (h *hardware) likelihood(samples, variances []float32) decoder.Likelihood {
	h.cells.Load(h.converter, samples, 0, variances)
	h.stage.Load(h.limiter, h.cells, samples, 0, variances)
	return h.stage.Score
}
