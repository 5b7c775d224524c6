package tuning

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// sample is one simulation: the snr in dB that a shape seems to need, and its variance.
type sample struct {
	x               vector // in steps
	score, variance float64
}

// surface smooths the samples by a Gaussian process, which is pessimistic away from them.
type surface struct {
	samples []sample
	weights *mat.VecDense
	base    float64
	height  float64
}

func (f *surface) covariance(a, b vector) float64 {
	const reach = 2.5 // in steps
	distance := floats.Distance(a[:], b[:], 2) / reach
	return f.height * f.height * math.Exp(-distance*distance/2)
}

// fit takes height to be how much the scores differ across the search.
func fit(samples []sample, height float64) *surface {
	n := len(samples)
	f := &surface{samples: samples, weights: mat.NewVecDense(n, nil), height: height}
	gram, scores := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for _, s := range samples {
		f.base += (s.score + height) / float64(n)
	}
	for i, a := range samples {
		for j, b := range samples[:i] {
			gram.SetSym(i, j, f.covariance(a.x, b.x))
		}
		gram.SetSym(i, i, height*height+a.variance)
		scores.SetVec(i, a.score-f.base)
	}
	var factor mat.Cholesky
	if factor.Factorize(gram) { // the variances keep it positive
		_ = factor.SolveVecTo(f.weights, scores)
	}
	return f
}

func (f *surface) at(x vector) float64 {
	score := f.base
	for i, s := range f.samples {
		score += f.weights.AtVec(i) * f.covariance(x, s.x)
	}
	return score
}
