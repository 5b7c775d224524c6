package kernel

// Modes reads and writes weighted places of a whole spectrum.
type Modes struct {
	Places  []uint32
	Weights []float32
}

type modesRoutine func(values, spectrum *float32, places *uint32, weights *float32, n int)

// A spectrum of more than cachedFloats is prefetched, so many places ahead.
const cachedFloats, placesAhead = 1 << 20, 48

type modesCall struct {
	Modes
	values, spectrum []float32
	gather           bool
}

// sums leaves the indices unchecked on the vector kernels: Gather's caller keeps them in range.
func (c modesCall) sums(start, end int) sums {
	r := active.Load()
	near, far := r.scatter, r.scatterFar
	if c.gather {
		near, far = r.gather, r.gatherFar
	}
	if len(c.spectrum) > cachedFloats {
		start = c.run(far, start, end-placesAhead)
	}
	start = c.run(near, start, end)
	values, weights := c.values[start:end], c.Weights[start:end]
	for i, place := range c.Places[start:end] {
		if c.gather {
			values[i] = weights[i] * c.spectrum[place]
		} else {
			c.spectrum[place] = weights[i] * values[i]
		}
	}
	return sums{}
}

// run does what it can of the modes up to end, and returns the next.
func (c modesCall) run(routine modesRoutine, start, end int) int {
	n := (end - start) &^ 3
	if routine == nil || n <= 0 {
		return start
	}
	routine(&c.values[start], &c.spectrum[0], &c.Places[start], &c.Weights[start], n)
	return start + n
}

// Gather sets dst to the weighted places of spectrum.
func (m Modes) Gather(team Team, dst, spectrum []float32) {
	total(team, len(m.Places), modesCall{m, dst, spectrum, true})
}

// Scatter is the transpose of Gather.
func (m Modes) Scatter(team Team, spectrum, g []float32) {
	team.Clear(spectrum)
	total(team, len(m.Places), modesCall{m, g, spectrum, false})
}

// route sets dst[to[i]] = weights[i]·src[from[i]]. The vector kernels do not check
// the indices, which the caller keeps in range.
func route(dst, src []float32, to, from []uint32, weights []float32) {
	n := 0
	if k := active.Load(); k.route != nil && len(to) >= 4 {
		n = len(to) &^ 3
		k.route(&dst[0], &src[0], &to[0], &from[0], &weights[0], n)
	}
	for i := n; i < len(to); i++ {
		dst[to[i]] = weights[i] * src[from[i]]
	}
}

// Zero is clear for a tile, which it leaves in L1.
func Zero(x []float32) {
	k := active.Load()
	n := 4 * k.vectorPart(len(x)/4)
	if n > 0 {
		k.zero(&x[0], n)
	}
	clear(x[n:])
}
