package kernel

import "slices"

// Modes reads and writes weighted places of a whole spectrum.
type Modes struct {
	Places []uint32
	// Weights has one for each place. For Gather and Scatter it may also be a SharedWeight.
	Weights []float32
}

// SharedWeight stands for the same weight at so many places.
func SharedWeight(weight float32, places int) []float32 {
	return slices.Repeat([]float32{weight}, min(places, tile))
}

type modesRoutine func(values, spectrum *float32, places *uint32, weights *float32, n int)

// A spectrum of more than cachedFloats is prefetched, so many places ahead.
const cachedFloats, placesAhead = 1 << 20, 48

type modesCall struct {
	Modes
	values, spectrum []float32
	gather           bool
}

func (c modesCall) sums(start, end int) sums {
	if len(c.Weights) == len(c.Places) {
		c.move(start, c.Weights[start:end])
		return sums{}
	}
	for ; start < end; start += len(c.Weights) {
		c.move(start, c.Weights[:min(len(c.Weights), end-start)])
	}
	return sums{}
}

// move does a mode for each weight, from the first on. The vector kernels leave the places unchecked.
func (c modesCall) move(first int, weights []float32) {
	r := active.Load()
	near, far := r.scatter, r.scatterFar
	if c.gather {
		near, far = r.gather, r.gatherFar
	}
	values, places, done := c.values[first:][:len(weights)], c.Places[first:], 0
	run := func(routine modesRoutine, end int) {
		if n := (end - done) &^ 3; routine != nil && n > 0 {
			routine(&values[done], &c.spectrum[0], &places[done], &weights[done], n)
			done += n
		}
	}
	if len(c.spectrum) > cachedFloats {
		run(far, min(len(values), len(places)-placesAhead))
	}
	run(near, len(values))
	for i := done; i < len(values); i++ {
		if c.gather {
			values[i] = weights[i] * c.spectrum[places[i]]
		} else {
			c.spectrum[places[i]] = weights[i] * values[i]
		}
	}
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
