package sensing

import (
	"math"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
)

// fewSpare is the number of measurements, beyond one for each non-zero, below which chance can
// fit a wrong signal.
const fewSpare = 64

// eachSquare visits the squares of the estimate's floats, with their block columns and places.
func (r *Recoverer) eachSquare(visit func(column, place int, square float64)) {
	for c := range r.counts {
		for place, x := range r.solver.Mean(c) {
			visit(c, place, float64(x)*float64(x))
		}
	}
}

// hasOutlier tests the estimate of the paper's prior.
func (r *Recoverer) hasOutlier() bool {
	var entries moments
	for c := range r.counts {
		for _, x := range r.solver.Mean(c) {
			entries.add(x)
		}
	}
	entries.count = r.floats() // empty slots are no entries
	return r.options.isPaper() && hasOutlier(entries, r.model.Density)
}

// isSignificant refuses a sparse estimate that chance may have fitted. Up to mostRows it
// also looks for a second solution, which takes K²·M.
func (r *Recoverer) isSignificant(miss, noise float64, exact bool, mostRows float64) bool {
	m, n, found, least := float64(len(r.y)), r.floats(), 0.0, 4*miss+1e-10
	if m >= n || r.options.Prior == Binary || r.options.Basis != Identity || exact && m > 1<<14 {
		return true
	}
	r.eachSquare(func(_, _ int, square float64) {
		if square > least {
			found++
		}
	})
	if !exact && !r.options.knows(KnownNoise) && noise > r.allowedError(r.rounding)/1e3 &&
		(m-found < fewSpare || found < 8) {
		return false // a few large entries and noise, or many small ones?
	}
	if m-found < fewSpare && !beatsChance(m, n, found, noise+miss) {
		return false
	}
	return m > mostRows || !r.isAmbiguous(max(least, 9*noise*n/m))
}

// isAmbiguous reports that the columns of the estimate's non-zeros depend on each other, or that
// another column depends on them. Then another sparse signal gives the same measurements. With few
// rows of a Hadamard matrix, some sets of four or eight columns are like that.
func (r *Recoverer) isAmbiguous(least float64) bool {
	var span [][]float32
	// leave takes the span out of a vector, and reports whether anything is left.
	leave := func(v []float32) bool {
		before := kernel.Energy(v)
		for range 2 {
			for _, unit := range span {
				kernel.Combine(v, v, unit, unit, 1, float32(-kernel.Dot(v, unit)), 0)
			}
		}
		after := kernel.Energy(v)
		kernel.Scale(v, v, float32(1/math.Sqrt(max(after, 1e-30))))
		return after > 1e-8*before
	}
	operator, ambiguous := r.sensor.operator, false
	r.eachSquare(func(column, place int, square float64) {
		if square > least && !ambiguous {
			v := make([]float32, len(r.y))
			operator.Apply(v, func(c int, x []float32) {
				if c == column {
					x[place] = 1
				}
			})
			ambiguous, span = !leave(v), append(span, v)
		}
	})
	// A column in the span is orthogonal to every vector outside it. Three random ones will do.
	stream, workspace := random.New(0, random.Noise, 0), operator.Acquire(1)
	defer workspace.Release()
	var probes [3][]float32
	for i := range probes {
		for range r.y {
			normal, _ := stream.NormalPair()
			probes[i] = append(probes[i], float32(normal))
		}
		leave(probes[i])
	}
	for c, column := range operator.Columns {
		seen := make([]float32, len(r.solver.Mean(c)))
		for _, probe := range probes {
			var g []float32
			for _, block := range column.Blocks {
				g = append(g, probe[operator.RowStarts[block.Row]:operator.RowStarts[block.Row+1]]...)
			}
			for place, value := range workspace.Adjoint(c, g) {
				seen[place] += value * value
			}
		}
		for place, x := range r.solver.Mean(c) {
			ambiguous = ambiguous ||
				r.sensor.signs[c][place] != 0 && float64(x*x) <= least && float64(seen[place])*r.floats() < 1e-9
		}
	}
	return ambiguous
}
