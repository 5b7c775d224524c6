package mimo

import (
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/kernel"
)

// scratch is the planes in which a group is detected. load is what A has on its diagonal beside G.
type scratch struct {
	inverse                                            hermitian // minus that of A
	mean, residual, step, variance, load, pivots, gain planes
}

func (d *Detector) scratch(uses int) (s scratch) {
	t, rest := d.Layers, d.work
	take := func(rows int) (p planes) {
		p, rest = planes{rest[:rows*lanes], uses}, rest[rows*lanes:]
		return p
	}
	s.inverse = hermitian{take(t * t), t}
	s.mean, s.residual, s.step = take(2*t), take(2*t), take(2*t)
	s.variance, s.load, s.pivots, s.gain = take(t), take(t), take(t), take(t)
	return s
}

// invert takes the variances of the scratch.
func (s scratch) invert(g group) {
	copy(s.inverse.values, g.gram.values)
	noise := s.gain.row(0)
	copy(noise, g.noise)
	for i := range g.gram.n {
		kernel.AddProducts(noise, s.variance.row(i), g.gram.at(i, i).re, g.noise, g.noise, noiseFloor, 0)
	}
	for i := range g.gram.n {
		load, diagonal := s.load.row(i), s.inverse.at(i, i).re
		kernel.Divide(load, noise, s.variance.row(i), leastVariance)
		kernel.Combine(diagonal, diagonal, load, load, 1, 1, 0)
	}
	s.inverse.sweep(s.pivots, s.step)
}

// Equalise writes each sample from first to before end with its variance, as y and the beliefs of the other
// layers give it. A sample that they say nothing of is erased. All slices are of the whole frame.
func (d *Detector) Equalise(samples, variances, mean, variance []float32, first, end int) {
	for start := 0; start < len(d.uses); start += lanes {
		uses := d.uses[start:min(start+lanes, len(d.uses))]
		if uses[0].First >= end || uses[len(uses)-1].End <= first {
			continue
		}
		g, s := d.group(start), d.scratch(len(uses))
		s.gather(uses, mean, variance)
		s.invert(g)
		s.estimate(g)
		s.scatter(uses, samples, variances)
	}
}

// gather gives a layer the mean variance of its two parts.
func (s scratch) gather(uses []Use, mean, variance []float32) {
	variance = variance[:len(mean)]
	for layer := range s.inverse.n {
		re, im, variances := s.layer(layer, len(uses))
		for lane, use := range uses {
			switch i := use.First + 2*layer; {
			case i+1 < use.End:
				re[lane], im[lane], variances[lane] = mean[i], mean[i+1], (variance[i]+variance[i+1])/2
			case i < use.End:
				re[lane], im[lane], variances[lane] = mean[i], 0, variance[i]
			default:
				re[lane], im[lane], variances[lane] = 0, 0, 0
			}
		}
	}
}

// layer returns the planes of its mean and its variance.
func (s scratch) layer(i, uses int) (re, im, variance []float32) {
	return s.mean.row(2 * i)[:uses], s.mean.row(2*i + 1)[:uses], s.variance.row(i)[:uses]
}

// estimate replaces the beliefs by the equalised samples and their variances.
func (s scratch) estimate(g group) {
	copy(s.residual.values, g.matched.values)
	g.gram.addProductTo(s.residual, -1, s.mean)
	clear(s.step.values)
	s.inverse.addProductTo(s.step, -1, s.residual)
	clear(s.gain.values)
	for i := range g.gram.n {
		gain := plane{re: s.gain.row(i)}
		for j := range g.gram.n {
			gain.addProduct(-1, s.inverse.at(i, j), g.gram.at(j, i))
		}
		for part := 2 * i; part < 2*i+2; part++ {
			kernel.Divide(s.step.row(part), s.step.row(part), gain.re, 0)
			kernel.Combine(s.mean.row(part), s.mean.row(part), s.step.row(part), s.step.row(part), 1, 1, 0)
		}
		// e·(1 − μ) = e·load·A⁻¹ᵢᵢ, which has no cancellation.
		variance, scaled, load := s.variance.row(i), s.pivots.row(i), s.load.row(i)
		kernel.Scale(scaled, load, leastVariance)
		kernel.AddProducts(scaled, variance, load, variance, load, 1, 0)
		clear(variance)
		kernel.AddProducts(variance, scaled, s.inverse.at(i, i).re, scaled, scaled, -1, 0)
		kernel.Divide(variance, variance, gain.re, 0)
	}
}

func (s scratch) scatter(uses []Use, samples, variances []float32) {
	variances = variances[:len(samples)]
	for layer := range s.inverse.n {
		res, ims, own := s.layer(layer, len(uses))
		for lane, use := range uses {
			re, im, variance := res[lane], ims[lane], own[lane]
			if !(variance >= 0 && variance < harq.Erased/1e3) {
				re, im, variance = 0, 0, harq.Erased
			}
			switch i := use.First + 2*layer; {
			case i+1 < use.End:
				samples[i], samples[i+1], variances[i], variances[i+1] = re, im, variance, variance
			case i < use.End:
				samples[i], variances[i] = re, variance
			}
		}
	}
}
