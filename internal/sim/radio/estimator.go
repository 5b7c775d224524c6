package radio

import (
	"math"
	"math/cmplx"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/mimo"
)

// MostPilotSpacing bounds the data uses after a group of pilots.
const MostPilotSpacing = 1 << 12

// estimator finds the matrices by LMMSE from the pilots, and from the decoder's beliefs as further ones. Within
// a window of uses, H[u] = Σ φ[u][j]·W[j], where φ·φᴴ is the channel's covariance and the entries of each W[j] have the
// mean square 1/T. That is a linear regression for each antenna, on φ[u] ⊗ x[u]. It knows the law of the channel
// over the uses, but not the correlation of the antennas.
type estimator struct {
	*Link
	spacing int
	// length is that of a window. covariance is nil for a matrix that holds throughout one.
	length     int
	covariance func(u, v int) complex128
	// bases has φ for each place of a window. That repeats after period uses.
	bases  map[[2]int][][]complex128
	period int

	windows []window
	// pilots has what each group of pilots shows: its matrix with noise.
	pilots     []complex64
	estimates  []complex64
	extraNoise []float32
	estimate   func(mean, variance []float32)
	regression regression
}

// window is the uses from first to before end, with φ for each and for the next one.
type window struct {
	first, end int
	basis      [][]complex128
	// Its groups of pilots have the numbers from firstPilot to before endPilot. The first is at pilotAt in the basis.
	firstPilot, endPilot, pilotAt int
}

// windowUses is about the length of a window on a TDL. A longer one gains little, and costs its square.
const windowUses = 48

func newEstimator(c Channel, l *Link) (*estimator, error) {
	e := &estimator{Link: l, spacing: c.PilotSpacing, length: max(c.Block, 1), bases: map[[2]int][][]complex128{}}
	e.period = 1
	if p, isFile := l.source.(*playback); isFile {
		if p.uses > 1 {
			return nil, invalid.Errorf("pilot-spacing", "the estimator needs the law of the channel, and a file that "+
				"changes within a frame does not give it; use one matrix for each frame, or leave out the pilots")
		}
		e.length = math.MaxInt32
	}
	if t, taps := c.TDL, c.TDL.taps(); t.Model != "" {
		e.length, e.period = e.spacing*((windowUses+e.spacing-1)/e.spacing), t.Carriers
		e.covariance = func(u, v int) complex128 { return t.covariance(taps, u, v) }
	}
	e.estimate = e.regress
	return e, nil
}

func (e *estimator) forget() { e.windows, e.pilots = e.windows[:0], e.pilots[:0] }

// addRound sends the pilots of the round from a use on, and puts the estimator in the place of the true matrices.
// Each group sees the matrix of the use that follows it. Its T orthogonal uses have the power of data.
func (e *estimator) addRound(r *decoder.Reception, first int) {
	before, count := len(e.pilots)/e.size(), len(e.uses)-first
	for use := first; use < len(e.uses); use += e.spacing {
		e.pilots = e.appendNoise(e.pilots, e.size(), e.noise/float64(2*e.Layers))
		addScaled(e.pilots[len(e.pilots)-e.size():], 1, e.matrices[use*e.size():])
	}
	groupsBefore := func(use int) int { return (min(use, count) + e.spacing - 1) / e.spacing }
	for start := 0; start < count; start += e.length {
		end := min(start+e.length, count)
		w := window{first: first + start, end: first + end, basis: e.basis(start, end-start+1)}
		w.firstPilot, w.endPilot = before+groupsBefore(start), before+groupsBefore(end)
		w.pilotAt = groupsBefore(start)*e.spacing - start
		if e.covariance != nil { // the group after the window says much of its last uses
			w.endPilot = before + groupsBefore(end+1)
		}
		e.windows = append(e.windows, w)
	}
	e.estimates, e.extraNoise = resized(e.estimates, len(e.matrices)), resized(e.extraNoise, len(e.uses))
	r.Matrices, r.ExtraNoise, r.Estimate = e.estimates, e.extraNoise, e.estimate
}

// basis returns φ for so many uses from a first one.
func (e *estimator) basis(first, count int) [][]complex128 {
	key := [2]int{first % e.period, count}
	if e.bases[key] == nil {
		e.bases[key] = lowRankRoot(count, func(u, v int) complex128 {
			if e.covariance == nil {
				return 1
			}
			return e.covariance(first+u, first+v)
		})
	}
	return e.bases[key]
}

// A basis leaves at most leftVariance of any use, unless it has mostRank columns.
const leftVariance, mostRank = 1e-5, 16

// lowRankRoot returns the rows of a pivoted Cholesky factor of a covariance with a diagonal of 1.
func lowRankRoot(n int, covariance func(u, v int) complex128) [][]complex128 {
	rows := make([][]complex128, n)
	for range mostRank {
		pivot, most := 0, 0.0
		for u, row := range rows {
			if left := unexplained(row); left > most {
				pivot, most = u, left
			}
		}
		if most < leftVariance {
			break
		}
		pivotRow := rows[pivot]
		for u, row := range rows {
			entry := covariance(u, pivot)
			for j, phi := range pivotRow {
				entry -= row[j] * cmplx.Conj(phi)
			}
			rows[u] = append(row, entry/complex(math.Sqrt(most), 0))
		}
	}
	return rows
}

// unexplained returns the variance that a row of a basis leaves.
func unexplained(row []complex128) float64 {
	left := 1.0
	for _, phi := range row {
		left -= mimo.Square(phi)
	}
	return max(left, 0)
}

// leastNoise keeps the regression within float64.
const leastNoise = 1e-8

// regress implements decoder.Reception.Estimate.
func (e *estimator) regress(mean, variance []float32) {
	r, noise := &e.regression, max(e.noise, leastNoise)
	for _, w := range e.windows {
		r.start(e.Array, len(w.basis[0]))
		for pilot := w.firstPilot; pilot < w.endPilot; pilot++ {
			phi := w.basis[w.pilotAt+(pilot-w.firstPilot)*e.spacing]
			r.addPilots(phi, e.pilots[pilot*e.size():][:e.size()], float64(e.Layers)/(noise+unexplained(phi)))
		}
		for use := w.first; use < w.end; use++ {
			r.addData(e.softPilot(w, use, mean, variance))
		}
		r.solve()
		for use := w.first; use < w.end; use++ {
			p := e.softPilot(w, use, mean, variance)
			e.extraNoise[use] = float32(r.predict(e.estimates[use*e.size():][:e.size()], p) + unexplained(p.phi))
		}
	}
}

func (e *estimator) softPilot(w window, use int, mean, variance []float32) (p softPilot) {
	p.phi, p.y = w.basis[use-w.first], e.vectors[use*e.Antennas:][:e.Antennas]
	noise := max(e.noise, leastNoise) + unexplained(p.phi)
	for layer := range e.Layers {
		parts := e.uses[use].Symbol(variance, layer)
		p.mean[layer], p.variance[layer] = e.uses[use].Symbol(mean, layer), (real(parts)+imag(parts))/2
		noise += p.variance[layer] / float64(e.Layers)
	}
	p.weight = 1 / (2 * noise)
	return p
}
