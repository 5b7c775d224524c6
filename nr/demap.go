package nr

import (
	"math"

	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/kernel"
)

const (
	lift = kernel.Lift
	// chunkBlocks is the number of blocks of samples that are demapped at a time, to stay in the cache.
	chunkBlocks = 8
	// leastNoise keeps the likelihoods finite without noise.
	leastNoise = 1e-6
)

// demapper gives each bit of a sample its exact odds: the sum over the levels where it is 0,
// over that where it is 1.
type demapper struct {
	code     *Code
	alphabet *kernel.Alphabet
	// cells is nil unless there is a converter. theta then has a logit for each level.
	cells                     *frontend.Demapper
	frame                     frontend.Cells
	theta, curvature, weights []float32
	noMessages                [chunkBlocks]int64
	// own has the odds that each sent bit got from its own sample.
	own []float32
}

func newDemapper(c *Code) *demapper {
	m := &demapper{code: c, own: make([]float32, len(c.places))}
	points := make([]complex64, len(c.levels))
	for v, level := range c.levels {
		points[v] = complex(level, 0)
	}
	m.alphabet = kernel.NewAlphabet(1, make([]int, len(points)), points)
	if c.config.ADCBits > 0 {
		m.cells = frontend.NewDemapper(c.levels, frontend.Converter{Bits: c.config.ADCBits})
		m.alphabet = kernel.DirectAlphabet(len(points))
	}
	const n = chunkBlocks * lift
	m.theta, m.curvature = kernel.Floats(n*m.alphabet.Entries()), kernel.Floats(n)
	m.weights = kernel.Floats(n * len(points))
	return m
}

// demap multiplies the odds of each sent bit into its place.
func (m *demapper) demap(channel, samples, variances []float32) {
	width := m.code.SampleBits()
	for start := 0; start < len(samples); start += chunkBlocks * lift {
		end := min(start+chunkBlocks*lift, len(samples))
		m.weigh(samples[start:end], variances[start:end])
		for first := start; first < end; first += lift {
			planes := m.weights[(first-start)<<width:][:lift<<width]
			bitOdds(m.own[first*width:min(first+lift, end)*width], planes, width)
		}
	}
	for i, place := range m.code.places[:len(samples)*width] {
		channel[place] = kernel.ClampOdds(channel[place] * m.own[i])
	}
}

// weigh sets the likelihood of each level of some samples.
func (m *demapper) weigh(samples, variances []float32) {
	n := len(samples)
	if m.cells == nil { // θ = y/Δ and the curvature is 1/2Δ, both in bits; an erased sample gets about 0
		kernel.Scale(m.theta[:n], samples, math.Log2E)
		kernel.Divide(m.theta[:n], m.theta[:n], variances, leastNoise)
		kernel.Fill(m.curvature, math.Log2E/2)
		kernel.Divide(m.curvature[:n], m.curvature[:n], variances, leastNoise)
	} else {
		clear(m.theta)
		m.frame.Load(frontend.Converter{Bits: m.code.config.ADCBits}, samples, 0, variances)
		for i := range samples {
			if variances[i] < harq.Erased {
				m.cells.AddCell(m.theta[i/lift*lift*len(m.code.levels)+i%lift:], &m.frame, i, variances[i])
			}
		}
	}
	m.alphabet.Weigh(m.weights, nil, m.theta, m.curvature, m.noMessages[:])
}

// bitOdds reads the top bit of a block of samples, sums it out of the planes, and goes on with the next.
func bitOdds(dst, planes []float32, width int) {
	for bit := range width - 1 {
		lower, upper := planes[:len(planes)/2], planes[len(planes)/2:]
		var zeros, ones [lift]float32
		for at := 0; at < len(lower); at += lift {
			low, high := (*[lift]float32)(lower[at:]), (*[lift]float32)(upper[at:])
			for lane := range lift {
				zeros[lane] += low[lane]
				ones[lane] += high[lane]
				low[lane] += high[lane]
			}
		}
		for lane := range len(dst) / width {
			dst[lane*width+bit] = zeros[lane] / ones[lane]
		}
		planes = lower
	}
	zeros, ones := (*[lift]float32)(planes), (*[lift]float32)(planes[lift:])
	for lane := range len(dst) / width {
		dst[lane*width+width-1] = zeros[lane] / ones[lane]
	}
}

// predict takes each sample's own evidence out of the posterior of its bits.
func (m *demapper) predict(mean, variance, posterior []float32) {
	width := m.code.SampleBits()
	for i := range mean {
		var first, second float64
		for value, level := range m.code.levels {
			p := 1.0
			for bit, place := range m.code.places[i*width:][:width] {
				odds := float64(posterior[place]) / float64(m.own[i*width+bit])
				if value>>(width-1-bit)&1 == 0 {
					p *= odds
				}
				p /= 1 + odds
			}
			first += p * float64(level)
			second += p * float64(level*level)
		}
		mean[i], variance[i] = float32(first), float32(max(second-first*first, 0))
	}
}
