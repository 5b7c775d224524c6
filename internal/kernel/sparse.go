package kernel

import "math"

type sparseRoutine func(dst, x, field, signs *float32, n int, constants, sums *float32)

// sparseConstants is laid out as the generator expects.
type sparseConstants struct {
	step, pair                   float32
	first, second, third, fourth float32
	mean                         [16]float32
}

// Entries is a signal whose entries are denoised one by one. Entry i is seen as
// r = Signs[i]·(X[i] + Step·Field[i]), and its estimate is multiplied by Signs[i]
// again. A sign is ±1, or 0 for an entry that is known to be zero.
type Entries struct {
	X, Field, Signs []float32
	Step            float64
	Complex         bool // pairs (re, im) are zero together
	Team            Team
}

// sparseCall applies a routine to the whole vectors, and twin to the other entries.
// It has four sums, each split into even and odd lanes.
type sparseCall struct {
	Entries
	dst       []float32
	constants sparseConstants
	lanes     int
	routine   sparseRoutine
	twin      func(re, im float32, sums *sums) (float32, float32)
}

func (e Entries) run(
	dst []float32,
	lanes int,
	routine sparseRoutine,
	c sparseConstants,
	twin func(re, im float32, sums *sums) (float32, float32),
) sums {
	sameLength(len(dst), len(e.X), len(e.Field), len(e.Signs))
	c.step, c.pair = float32(e.Step), float32(e.dimensions()-1)
	return total(e.Team, len(dst), sparseCall{e, dst, c, lanes, routine, twin})
}

func (c sparseCall) sums(start, end int) (all sums) {
	if c.lanes > 0 {
		var lanes [4][16]float32
		for n := 0; end-start >= c.lanes; start += n {
			n = min(2*tile, (end-start)&^(c.lanes-1))
			c.routine(&c.dst[start], &c.X[start], &c.Field[start], &c.Signs[start], n, &c.constants.step, &lanes[0][0])
			for k := range lanes {
				for lane, v := range lanes[k][:c.lanes] {
					all[2*k+lane%2] += float64(v)
				}
			}
		}
	}
	seen := func(i int) float32 { return c.Signs[i] * (c.X[i] + c.constants.step*c.Field[i]) }
	for i := start; i < end; i += int(c.dimensions()) {
		var re, im float32
		if sign := c.Signs[i]; sign != 0 {
			if c.Complex {
				im = seen(i + 1)
			}
			re, im = c.twin(seen(i), im, &all)
			re, im = sign*re, sign*im
		}
		c.dst[i] = re
		if c.Complex {
			c.dst[i+1] = im
		}
	}
	return all
}

func (e Entries) dimensions() float64 {
	if e.Complex {
		return 2
	}
	return 1
}

// Moments sums, over entries, the chance π of a non-zero and its offset r − mean.
type Moments struct {
	Weight   float64    // Σ π
	First    complex128 // Σ π·offset
	Second   float64    // Σ π·|offset|²
	Variance float64    // the summed posterior variance
}

// GaussBernoulli writes the posterior mean to dst, which may be X, for entries that
// are 0 or, with chance density, normal. The variances are for each real dimension.
func (e Entries) GaussBernoulli(dst []float32, density float64, mean complex128, variance, noise float64) Moments {
	total, d := variance+noise, e.dimensions()
	c := sparseConstants{ // log2 of the odds of a zero is first·|offset|² − second·|r|² + third
		first:  float32(math.Log2E / (2 * total)),
		second: float32(math.Log2E / (2 * noise)),
		third:  float32(math.Log2(max(1-density, 1e-30)/density) + d/2*math.Log2(total/noise)),
		fourth: float32(variance / total),
	}
	meanRe, meanIm := float32(real(mean)), float32(imag(mean))
	for lane := range c.mean {
		c.mean[lane] = meanRe
		if e.Complex && lane%2 == 1 {
			c.mean[lane] = meanIm
		}
	}
	r := active.Load()
	s := e.run(dst, r.lanes, r.gaussBernoulli, c, func(re, im float32, s *sums) (float32, float32) {
		dRe, dIm := re-meanRe, im-meanIm
		offset := dRe*dRe + dIm*dIm
		odds := exp2(min(c.first*offset-c.second*(re*re+im*im)+c.third, 50))
		chance := 1 / (1 + odds)
		re, im = chance*(meanRe+c.fourth*dRe), chance*(meanIm+c.fourth*dIm)
		s[0] += d * float64(chance)
		s[2] += float64(chance * dRe)
		s[3] += float64(chance * dIm)
		s[4] += float64(chance * offset)
		s[6] += float64(odds*re*re + odds*im*im) // π(1−π)·|m|²
		return re, im
	})
	m := Moments{Weight: (s[0] + s[1]) / d, First: complex(s[2], s[3]), Second: s[4] + s[5]}
	if !e.Complex {
		m.First = complex(s[2]+s[3], 0)
	}
	m.Variance = s[6] + s[7] + d*m.Weight*variance*noise/total
	return m
}

// SoftThreshold shrinks the size of each entry by threshold, into dst, which may
// be X. It returns the divergence Σ ∂dst/∂r over all real dimensions.
func (e Entries) SoftThreshold(dst []float32, threshold float64) float64 {
	d := e.dimensions()
	c := sparseConstants{first: float32(max(threshold, 1e-17)), second: float32(1 - 1/d)}
	r := active.Load()
	s := e.run(dst, r.lanes, r.softThreshold, c, func(re, im float32, s *sums) (float32, float32) {
		shrink := c.first / float32(math.Sqrt(float64(re*re+im*im)))
		if shrink >= 1 {
			return 0, 0
		}
		s[0] += d * float64(1-c.second*shrink)
		return re * (1 - shrink), im * (1 - shrink)
	})
	return s[0] + s[1]
}

// PoissonCounts writes the posterior mean to dst, which may be X, for real entries that are 0, 1 or 2, with
// the odds of a Poisson law of some mean. It returns the sums of the means and of the variances.
func (e Entries) PoissonCounts(dst []float32, mean, noise float64) (count, variance float64) {
	slope := math.Log2E / noise
	c := sparseConstants{ // log2 of the odds of 1 against 0 is first·r + second, and of 2 against 1 first·r + third
		first:  float32(slope),
		second: float32(math.Log2(mean) - 0.5*slope),
		third:  float32(math.Log2(mean/2) - 1.5*slope),
	}
	r := active.Load()
	s := e.run(dst, r.lanes, r.poissonCounts, c, func(seen, _ float32, s *sums) (float32, float32) {
		single := exp2(min(c.first*seen+c.second, 50))
		double := single * exp2(min(c.first*seen+c.third, 50))
		none := 1 / (1 + single + double)
		single, double = single*none, double*none
		s[0] += float64(single + 2*double)
		s[2] += float64(single*none + single*double + 4*double*none)
		return single + 2*double, 0
	})
	return s[0] + s[1], s[2] + s[3]
}
