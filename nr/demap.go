package nr

import (
	"math"

	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/coding/receiver"
	"github.com/sparcsim/sparc/internal/kernel"
)

const (
	lift = kernel.Lift
	// chunk is the number of samples that are demapped at a time, to stay in the cache.
	chunk = 8 * lift
	// leastNoise keeps the likelihoods finite without noise.
	leastNoise = 1e-6
	// mostPrior bounds the odds that weigh a level, so that those of five bits stay within float32.
	mostPrior = 0x1p12
	// mostWidth is the number of bits in a sample of 1024QAM.
	mostWidth = 5
)

// demapper gives each bit of a sample its exact odds: the sum over the levels where it is 0,
// over that where it is 1.
type demapper struct {
	*mapping
	alphabet *kernel.Alphabet
	// cells is nil unless there is a converter. theta then has a logit for each level.
	cells                     *frontend.Demapper
	theta, curvature, weights []float32
	noMessages                [chunk / lift]int64
	// own has the odds that each sent bit got from its own sample.
	own []float32
}

func newDemapper(m *mapping, converter frontend.Converter) *demapper {
	d := &demapper{mapping: m, own: make([]float32, len(m.places))}
	points := make([]complex64, len(m.levels))
	for v, level := range m.levels {
		points[v] = complex(level, 0)
	}
	d.alphabet = kernel.NewAlphabet(1, make([]int, len(points)), points)
	if converter.Active() {
		d.cells, d.alphabet = frontend.NewDemapper(m.levels, converter), kernel.DirectAlphabet(len(points))
	}
	d.theta, d.curvature = kernel.Floats(chunk*d.alphabet.Entries()), kernel.Floats(chunk)
	d.weights = kernel.Floats(chunk * len(points))
	return d
}

// eachBlock visits some samples 16 at a time, with the likelihood of their levels in planes.
func (d *demapper) eachBlock(e *receiver.Evidence, s span, visit func(s span, planes []float32)) {
	for start := s.first; start < s.end; start += chunk {
		end := min(start+chunk, s.end)
		d.weigh(e, span{start, end})
		for first := start; first < end; first += lift {
			visit(span{first, min(first+lift, end)}, d.weights[(first-start)<<d.width:][:lift<<d.width])
		}
	}
}

// demap multiplies the odds of each sent bit into its place.
func (d *demapper) demap(channel []float32, e *receiver.Evidence) {
	d.eachBlock(e, span{0, len(e.Samples)}, func(s span, planes []float32) {
		bitOdds(d.own[s.first*d.width:s.end*d.width], planes, d.width)
	})
	for i, place := range d.places[:len(e.Samples)*d.width] {
		channel[place] = kernel.ClampOdds(channel[place] * d.own[i])
	}
}

// demapAgain replaces what some samples have told the channel's odds and the posterior. With joint set,
// the odds of each bit use what the checks say of the other bits of its sample.
func (d *demapper) demapAgain(channel, posterior []float32, e *receiver.Evidence, samples span, joint bool) {
	d.eachBlock(e, samples, func(s span, planes []float32) {
		var priors, odds [mostWidth * lift]float32
		own, places := d.own[s.first*d.width:s.end*d.width], d.places[s.first*d.width:s.end*d.width]
		for i, place := range places {
			priors[i] = 1
			if joint {
				priors[i] = boundedPrior(posterior[place] / own[i])
			}
		}
		if joint {
			weighByPriors(planes, priors[:len(own)], d.width)
		}
		bitOdds(odds[:len(own)], planes, d.width)
		for i, place := range places {
			fresh := odds[i] / priors[i]
			change := fresh / own[i]
			own[i] = fresh
			channel[place] = kernel.ClampOdds(channel[place] * change)
			posterior[place] = kernel.ClampOdds(posterior[place] * change)
		}
	})
}

// moments writes the mean and the variance of each sample, by its likelihood and what the checks say of its bits.
func (d *demapper) moments(mean, variance, posterior []float32, e *receiver.Evidence) {
	d.eachBlock(e, span{0, len(mean)}, func(s span, planes []float32) {
		var priors [mostWidth * lift]float32
		places := d.places[s.first*d.width : s.end*d.width]
		for i, place := range places {
			priors[i] = boundedPrior(posterior[place] / d.own[s.first*d.width+i])
		}
		weighByPriors(planes, priors[:len(places)], d.width)
		var sums, firsts, seconds [lift]float32
		for value, level := range d.levels {
			for lane, weight := range (*[lift]float32)(planes[value*lift:]) {
				sums[lane] += weight
				firsts[lane] += weight * level
				seconds[lane] += weight * level * level
			}
		}
		for lane := range s.end - s.first {
			centre := firsts[lane] / sums[lane]
			mean[s.first+lane], variance[s.first+lane] = centre, seconds[lane]/sums[lane]-centre*centre
		}
	})
}

func boundedPrior(odds float32) float32 {
	if odds > mostPrior {
		return mostPrior
	}
	if odds < 1/mostPrior {
		return 1 / mostPrior
	}
	return odds
}

// weighByPriors multiplies the likelihood of each level by the odds of each of its bits that is 0.
func weighByPriors(planes, priors []float32, width int) {
	for bit := range width {
		var odds [lift]float32
		for lane := range len(priors) / width {
			odds[lane] = priors[lane*width+bit]
		}
		for value := range 1 << width {
			if value>>(width-1-bit)&1 == 0 {
				plane := (*[lift]float32)(planes[value*lift:])
				for lane := range lift {
					plane[lane] *= odds[lane]
				}
			}
		}
	}
}

// weigh sets the likelihood of each level of at most a chunk of samples.
func (d *demapper) weigh(e *receiver.Evidence, s span) {
	const gain = math.Log2E
	n := s.end - s.first
	switch { // θ = y/Δ and the curvature is 1/2Δ, both in bits; an erased sample gets about 0
	case d.cells != nil:
		clear(d.theta)
		for i := range n {
			if variance := e.Variance(s.first + i); variance < harq.Erased {
				d.cells.AddCell(d.theta[i/lift*lift*len(d.levels)+i%lift:], &e.Cells, s.first+i, variance)
			}
		}
	case e.Variances == nil:
		precision := gain / (float32(e.Noise) + leastNoise)
		kernel.Scale(d.theta[:n], e.Samples[s.first:s.end], precision)
		kernel.Fill(d.curvature, precision/2)
	default:
		variances := e.Variances[s.first:s.end]
		kernel.Scale(d.theta[:n], e.Samples[s.first:s.end], gain)
		kernel.Divide(d.theta[:n], d.theta[:n], variances, leastNoise)
		kernel.Fill(d.curvature, gain/2)
		kernel.Divide(d.curvature[:n], d.curvature[:n], variances, leastNoise)
	}
	d.alphabet.Weigh(d.weights, nil, d.theta, d.curvature, d.noMessages[:])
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

// extrinsicOdds takes its own sample's evidence out of the posterior of sent bit i.
func (d *demapper) extrinsicOdds(posterior []float32, i int) float64 {
	return float64(posterior[d.places[i]]) / float64(d.own[i])
}

// predict writes the moments of each sample by the extrinsic odds of its bits.
func (d *demapper) predict(mean, variance, posterior []float32) {
	for i := range mean {
		var first, second float64
		for value, level := range d.levels {
			p := 1.0
			for bit := range d.width {
				odds := d.extrinsicOdds(posterior, i*d.width+bit)
				if value>>(d.width-1-bit)&1 == 0 {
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
