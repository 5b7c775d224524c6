package kernel

// Modes reads and writes weighted places of a whole spectrum.
type Modes struct {
	Places  []uint32
	Weights []float32
}

type modesCall struct {
	Modes
	values, spectrum []float32
	gather           bool
}

func (c modesCall) sums(start, end int) sums {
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

// Gather sets dst to the weighted places of spectrum.
func (m Modes) Gather(team Team, dst, spectrum []float32) {
	total(team, len(m.Places), modesCall{m, dst, spectrum, true})
}

// Scatter is the transpose of Gather.
func (m Modes) Scatter(team Team, spectrum, g []float32) {
	clear(spectrum)
	total(team, len(m.Places), modesCall{m, g, spectrum, false})
}
