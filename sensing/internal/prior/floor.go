package prior

import (
	"slices"

	"github.com/sparcsim/sparc/sensing/internal/basis"
)

// Floor returns the variance that x has where it is flattest, as a multiple of the noise's.
// It takes the finest coefficients with the quietest neighbours, a choice that does not bias
// them. It overwrites x, and must follow a Denoise.
func (a *Average) Floor(x []float32, noise float64) float64 {
	w, precision := &a.workers[0], float32(1/noise)
	if a.Colour {
		basis.Colour(x, w.x, false)
	}
	m := &Mixture{plane: a.Plane}
	var energies, counts [bins]float64
	var total float64
	for plane := range slices.Chunk(x, a.Plane.Len()) {
		a.Views[0].Forward(plane, w.temporary)
		for _, band := range a.Plane.Octaves() {
			own := 1 / (smoothing(band.Rows) * smoothing(band.Columns))
			if band.Level > 0 || own == 1 {
				continue
			}
			m.smooth(plane, band, precision, &w.scratch)
			for i := range band.Rows {
				around := m.row(w.scratch.energy, band, i)
				for j, r := range m.row(plane, band, i) {
					t := squared(r, precision)
					bin := binOf(min(max(4*(around[j]-own*t)/(1-own), 0), mostT))
					energies[bin], counts[bin], total = energies[bin]+float64(t), counts[bin]+1, total+1
				}
			}
		}
	}
	var energy, count float64
	for bin := 0; count < total/4; bin++ {
		energy, count = energy+energies[bin], count+counts[bin]
	}
	return energy / max(count, 1)
}
