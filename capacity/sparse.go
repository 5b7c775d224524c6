package capacity

import (
	"cmp"
	"iter"
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
)

// Sparse is a Gauss-Bernoulli signal: an entry is 0, or with chance Density it is
// normal. A Complex entry has both parts zero or both normal. Variances and
// errors are for each real dimension.
type Sparse struct {
	Density float64 // ρ, from 1e-6 to 1
	Complex bool
	Mean    complex128 // of a non-zero; real unless Complex
	// Variance is that of a non-zero. Default 1.
	Variance float64
}

func (p Sparse) checked() (Sparse, error) {
	p.Variance = cmp.Or(p.Variance, 1)
	if !p.Complex && imag(p.Mean) != 0 {
		return p, invalid.Errorf("Mean", "a real signal needs a real mean")
	}
	return p, cmp.Or(invalid.Range("Density", p.Density, 1e-6, 1), invalid.Range("Variance", p.Variance, 1e-60, 1e60),
		invalid.Range("Mean", math.Hypot(real(p.Mean), imag(p.Mean)), 0, 1e30))
}

func (p Sparse) dimensions() float64 {
	if p.Complex {
		return 2
	}
	return 1
}

// meanSize is |Mean|. The theory turns the mean onto the real axis.
func (p Sparse) meanSize() float64 { return math.Hypot(real(p.Mean), imag(p.Mean)) }

// power is the mean square of a non-zero.
func (p Sparse) power() float64 { return p.Variance + p.meanSize()*p.meanSize()/p.dimensions() }

// average returns E f(x, y) for standard normal x and, if complex, y. f must be even in y.
func (p Sparse) average(f func(x, y float64) float64) (sum float64) {
	const reach = 11
	if !p.Complex {
		const step = 0.02
		for x := -reach + step/2; x < reach; x += step {
			sum += step * normalDensity(x) * f(x, 0)
		}
		return sum
	}
	const step = 0.2
	for y := step / 2; y < reach; y += step {
		half := step * math.Floor(math.Sqrt(reach*reach-y*y)/step)
		for x := -half + step/2; x < half; x += step {
			sum += step * step * math.Exp(-(x*x+y*y)/2) / math.Pi * f(x, y)
		}
	}
	return sum
}

// bayesRisk is the mmse at noise variance s. With π the chance of a non-zero and m
// its mean, that is ρ·χ² + E π(1−π)|m|², and (1−π)·p(r) is the density of a zero's r.
func (p Sparse) bayesRisk(s float64) float64 {
	v, mu, d := p.Variance, p.meanSize(), p.dimensions()
	priorOdds := math.Log(p.Density/(1-p.Density)) + d/2*math.Log(s/(v+s))
	doubt := p.average(func(x, y float64) float64 {
		rx, ry := math.Sqrt(s)*x, math.Sqrt(s)*y
		logOdds := priorOdds + (x*x+y*y)/2 - ((rx-mu)*(rx-mu)+ry*ry)/(2*(v+s))
		mx, my := (v*rx+s*mu)/(v+s), v*ry/(v+s)
		return (mx*mx + my*my) / (1 + math.Exp(-logOdds))
	})
	return p.Density*v*s/(v+s) + (1-p.Density)*doubt/d
}

// softRisk is the error of a soft threshold at τ·√s, for noise variance s.
func (p Sparse) softRisk(s, tau float64) float64 {
	v, mu := p.Variance, p.meanSize()
	bias := p.average(func(x, y float64) float64 {
		rx, ry := mu+math.Sqrt(v+s)*x, math.Sqrt(v+s)*y
		// η(r) − m(r), written so that nothing cancels when s is small.
		shrink := min(1, tau*math.Sqrt(s)/math.Hypot(rx, ry))
		dx, dy := s*(rx-mu)/(v+s)-shrink*rx, s*ry/(v+s)-shrink*ry
		return dx*dx + dy*dy
	})
	return (1-p.Density)*s*p.zeroRisk(tau) + p.Density*(bias/p.dimensions()+v*s/(v+s))
}

// zeroRisk is the error of a soft threshold at τ on a zero in unit noise.
func (p Sparse) zeroRisk(tau float64) float64 {
	if p.Complex {
		return math.Exp(-tau*tau/2) - tau*math.Sqrt(2*math.Pi)*normalTail(tau)
	}
	return 2 * ((1+tau*tau)*normalTail(tau) - tau*normalDensity(tau))
}

// gridMinimum returns the least value of f from low to high.
func gridMinimum(f func(float64) float64, low, high, step float64) (x, value float64) {
	best, least := low+step, math.Inf(1)
	for x := low + step; x < high; x += step {
		if value := f(x); value < least {
			best, least = x, value
		}
	}
	return minimum(f, best, step)
}

// BPAlpha returns the least measurement rate α = M/N at which Bayes-optimal AMP
// recovers the signal without noise or coupling: the maximum over s of mmse(s)/s.
func (p Sparse) BPAlpha() (float64, error) {
	p, err := p.checked()
	if err != nil {
		return 0, err
	}
	_, value := gridMinimum(func(logS float64) float64 {
		s := p.power() * math.Exp(logS)
		return -p.bayesRisk(s) / s
	}, -20, 3, 0.5)
	return max(-value, p.Density), nil
}

// Lasso returns the least α at which the LASSO recovers the signal without noise,
// and the soft threshold that gets there, in standard deviations of the noise.
// Both depend on the density alone.
func (p Sparse) Lasso() (alpha, threshold float64, err error) {
	p, err = p.checked()
	if err != nil {
		return 0, 0, err
	}
	threshold, alpha = gridMinimum(func(tau float64) float64 {
		return p.Density*(1+tau*tau/p.dimensions()) + (1-p.Density)*p.zeroRisk(tau)
	}, 0, 7, 0.1)
	return alpha, threshold, nil
}

// Measurement is a sensing problem apart from its signal. The operator has rows of
// mean square norm 1.
type Measurement struct {
	Design coupling.Design // default coupling.Full{}
	Alpha  float64         // M/N
	// NoiseVariance is for each real dimension of a measurement.
	NoiseVariance float64
	// Lasso selects the soft threshold, and not the Bayes-optimal denoiser.
	Lasso bool
}

// Evolve returns the state evolution of flooding AMP, up to its fixed point or a
// vanishing error. Each State reuses the slices of the one before.
func (p Sparse) Evolve(m Measurement) (iter.Seq[State], error) {
	p, err := p.checked()
	err = cmp.Or(err, invalid.Range("alpha", m.Alpha, 1e-9, 1e3), invalid.Variance("NoiseVariance", m.NoiseVariance))
	if err != nil {
		return nil, err
	}
	if m.Design == nil {
		m.Design = coupling.Full{}
	}
	base, err := m.Design.Base(m.Alpha)
	if err != nil {
		return nil, err
	}
	if len(base.Powers) > 1 {
		return nil, invalid.Errorf(
			"Design",
			"a power allocation is for codes; use full, seeded, band or a matrix of variances",
		)
	}
	// The table is for a signal of power 1, and holds risk(s)/s against ln s.
	scale := p.power()
	p.Mean, p.Variance = p.Mean/complex(math.Sqrt(scale), 0), p.Variance/scale
	risk := p.bayesRisk
	if m.Lasso {
		_, tau, _ := p.Lasso()
		risk = func(s float64) float64 { return p.softRisk(s, tau) }
	}
	var nodes []float64
	for logS := -32.0; logS < 32; logS += max(0.2, math.Abs(logS+2)/12) {
		nodes = append(nodes, logS)
	}
	table := newLogSpline(nodes, func(logS float64) float64 { return risk(math.Exp(logS)) / math.Exp(logS) })
	return restartable(func() *evolution {
		return newEvolution(
			base,
			max(m.NoiseVariance, 1e-16*scale),
			m.Alpha,
			p.Density*scale,
			func(lambda float64) float64 {
				logS := min(-math.Log(lambda*scale), table.last)
				return table.at(logS) * math.Exp(logS) * scale
			},
		)
	}), nil
}
