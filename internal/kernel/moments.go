package kernel

import "math"

type momentsRoutine func(
	mean, variance, doubt *float32, hard *byte, post *float32, factors *Factors, values *Value, q, planes, blocks int)

// Factors are the distances in bytes from a block of beliefs to three blocks that multiply it.
type Factors [3]int64

// FactorsOf returns those between block numbers of a state.
func FactorsOf(q, post int, blocks [3]int) (f Factors) {
	for i, block := range blocks {
		f[i] = int64(block-post) * int64(q*planeBytes)
	}
	return f
}

// Product returns the belief at a place of the state, times its factors.
func (f *Factors) Product(state []float32, at int) float32 {
	return state[at] * state[at+int(f[0]/4)] * state[at+int(f[1]/4)] * state[at+int(f[2]/4)]
}

// Moments reads the blocks of beliefs from a place of the state on, each times its factors. For each section
// it writes the mean, the variance, the likeliest value, and the chance that this is wrong.
func (a *Alphabet) Moments(mean, variance, doubt []float32, hard []byte, state []float32, post int, factors []Factors) {
	q, blocks := len(a.values), len(factors)
	sameLength(Lift*blocks, len(mean)/a.planes, len(variance), len(doubt), len(hard))
	if r := active.Load(); r.lanes > 0 && blocks > 0 {
		moments, beliefs, values := a.routines(r).moments, &state[post], &a.values[0]
		moments(&mean[0], &variance[0], &doubt[0], &hard[0], beliefs, &factors[0], values, q, a.planes, blocks)
		return
	}
	clear(mean)
	for block, f := range factors {
		at := block * Lift
		var terms [4][]plane
		for i, distance := range [...]int64{0, f[0], f[1], f[2]} {
			terms[i] = planesOf(state[post+at*q+int(distance/4):], q)
		}
		sums := planesOf(mean[at*a.planes:], a.planes)
		a.momentsTwin(sums, (*plane)(variance[at:]), (*plane)(doubt[at:]), (*[Lift]byte)(hard[at:]), &terms)
	}
}

func (a *Alphabet) momentsTwin(sums []plane, variance, doubt *plane, hard *[Lift]byte, terms *[4][]plane) {
	var total, energy plane
	var top [Lift]uint64 // the bits of the largest belief, and then its value
	for v, x := range a.values {
		p, f, g, h := &terms[0][v], &terms[1][v], &terms[2][v], &terms[3][v]
		first, second := &sums[x.first/planeBytes], &sums[x.second/planeBytes]
		for lane := range Lift {
			weight := p[lane] * f[lane] * g[lane] * h[lane]
			top[lane] = max(top[lane], uint64(math.Float32bits(weight))<<8|uint64(v))
			total[lane] += weight
			energy[lane] += weight * x.energy
			first[lane] += weight * x.a
			second[lane] += weight * x.b
		}
	}
	for lane := range Lift {
		spread := energy[lane] / total[lane]
		for j := range sums {
			mean := sums[j][lane] / total[lane]
			sums[j][lane], spread = mean, spread-mean*mean
		}
		hard[lane], variance[lane] = byte(top[lane]), max(spread, 0)
		doubt[lane] = 1 - math.Float32frombits(uint32(top[lane]>>8))/total[lane]
	}
}
