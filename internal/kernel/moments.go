package kernel

import "math"

type momentsRoutine func(
	mean, variance, doubt *float32, hard *byte, post *float32, factors *Factors, values *Value, spread *float32,
	q, planes, blocks int)

// Factors says which three blocks multiply a block of beliefs.
type Factors struct {
	distances [3]int64 // in bytes
	// count leaves out the last ones, if they are blocks of ones.
	count int64
}

// FactorsOf returns those between block numbers of a state. Block 0 must hold ones.
func FactorsOf(q, post int, blocks [3]int) (f Factors) {
	for i, block := range blocks {
		f.distances[i] = int64(block-post) * int64(q*planeBytes)
		if block != 0 {
			f.count = int64(i + 1)
		}
	}
	return f
}

// Products writes the beliefs of the section at a place of the state, times their factors.
func (f *Factors) Products(dst, state []float32, at int) {
	for v := range dst {
		dst[v] = state[at+v*Lift]
	}
	for _, distance := range f.distances[:f.count] {
		factor := state[at+int(distance/4):]
		for v := range dst {
			dst[v] *= factor[v*Lift]
		}
	}
}

// Blocks returns the number that so many means fill.
func (a *Alphabet) Blocks(mean []float32) int { return quotient(len(mean), Lift*a.planes) }

// Moments reads the blocks of beliefs from a place of the state on, each times its factors. For each section
// it writes the mean, the variance, the likeliest value, and the chance that this is wrong.
func (a *Alphabet) Moments(mean, variance, doubt []float32, hard []byte, state []float32, post int, factors []Factors) {
	q, blocks := len(a.values), len(factors)
	sameLength(Lift*blocks, quotient(len(mean), a.planes), len(variance), len(doubt), len(hard))
	if r := active.Load(); r.lanes > 0 && blocks > 0 {
		a.routines(r).moments(&mean[0], &variance[0], &doubt[0], &hard[0], &state[post], &factors[0],
			&a.values[0], &a.spread[0], q, a.planes, blocks)
		return
	}
	clear(mean)
	for block, f := range factors {
		at := block * Lift
		var terms [4][]plane
		for i, distance := range [...]int64{0, f.distances[0], f.distances[1], f.distances[2]} {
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
