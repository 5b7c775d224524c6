package prior

import "github.com/sparcsim/sparc/sensing/internal/basis"

// Mixture is a mixture of Gaussians in each band of a plane. With Local, an entry's weights
// depend on the energy around it. The entry itself is left out of that, so the divergence
// stays exact.
type Mixture struct {
	plane   basis.Plane
	bands   []basis.Band
	local   bool
	ladders [][]ladder // for each band and class
}

// NewMixture returns a mixture that has learned nothing.
func NewMixture(plane basis.Plane, bands []basis.Band, local bool) *Mixture {
	m := &Mixture{plane: plane, bands: bands, local: local}
	for _, band := range bands {
		m.ladders = append(m.ladders, make([]ladder, m.classesOf(band).count()))
	}
	return m
}

// Scratch is the memory that mixtures work in, one at a time.
type Scratch struct {
	// energy is the smoothed t of each band, and guide that of an earlier plane.
	energy, guide []float32
	padded, sums  []float32
	side          []float32
	keys          []uint16
	counts        []uint32
	segments      []segment
}

func grown[T float32 | uint16 | uint32 | segment](buffer *[]T, n int) []T {
	if len(*buffer) < n {
		*buffer = make([]T, n)
	}
	return (*buffer)[:n]
}

func (m *Mixture) row(x []float32, band basis.Band, i int) []float32 {
	return x[(band.Top+i)*m.plane.Columns+band.Left:][:band.Columns]
}

// Denoise is that of a Prior. A guided plane also goes by the scratch's guide.
func (m *Mixture) Denoise(x []float32, noise float64, s *Scratch, guided bool) (divergence float64) {
	precision := float32(1 / noise)
	if m.local {
		for _, band := range m.bands {
			m.smooth(x, band, precision, s)
		}
	}
	for b, band := range m.bands {
		ladders := m.ladders[b]
		keys := grown(&s.keys, band.Len())
		counts := grown(&s.counts, len(ladders)*bins)
		segments := grown(&s.segments, len(ladders)*bins)
		clear(counts)
		for i := range band.Rows {
			m.classify(keys[i*band.Columns:][:band.Columns], x, b, i, precision, s, guided)
		}
		for _, key := range keys {
			counts[key]++
		}
		for class := range ladders {
			divergence += ladders[class].fit(counts[class*bins:][:bins], segments[class*bins:], 2+16/len(ladders))
		}
		for i := range band.Rows {
			divergence += shrink(m.row(x, band, i), keys[i*band.Columns:], segments, precision)
		}
	}
	return divergence
}

// squared returns t, as far as the bins go.
func squared(x, precision float32) float32 {
	if t := x * x * precision; t < mostT {
		return t
	}
	return mostT
}

// shrink applies x·g(t), whose derivative is g + 2t·g'.
func shrink(x []float32, keys []uint16, segments []segment, precision float32) (divergence float64) {
	keys = keys[:len(x)]
	for i, r := range x {
		s := segments[keys[i]]
		bend := s.slope * squared(r, precision)
		x[i] = r - r*(s.at+bend)
		divergence += float64(1 - s.at - 3*bend)
	}
	return divergence
}
