package prior

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/sensing/internal/basis"
)

func normal(x, variance float64) float64 {
	return math.Exp(-x*x/(2*variance)) / math.Sqrt(2*math.Pi*variance)
}

// posterior integrates a prior of some atoms and a density against the noise.
func posterior(atoms map[float64]float64, density func(float64) float64, r, noise float64) (mean, variance float64) {
	var sums [3]float64
	add := func(x, weight float64) {
		weight *= normal(r-x, noise)
		sums = [3]float64{sums[0] + weight, sums[1] + weight*x, sums[2] + weight*x*x}
	}
	for x, weight := range atoms {
		add(x, weight)
	}
	const step = 1e-3
	for x := -30 + step/2; x < 30 && density != nil; x += step {
		add(x, step*density(x))
	}
	mean = sums[1] / sums[0]
	return mean, sums[2]/sums[0] - mean*mean
}

func TestSeparablePriorsAgreeWithIntegration(t *testing.T) {
	for name, c := range map[string]struct {
		fresh   func() Prior
		atoms   map[float64]float64
		density func(float64) float64
		learned float64 // divergence for the parameters
	}{
		"nonnegative": {
			func() Prior { return &NonNegative{0.2, 3} }, map[float64]float64{0: 0.8},
			func(x float64) float64 { return 0.2 * (1 + math.Copysign(1, x)) * normal(x, 3) }, 0,
		},
		"binary": {
			func() Prior { return &Binary{Low: -0.5, High: 2, Chance: 0.3} },
			map[float64]float64{-0.5: 0.7, 2: 0.3}, nil, 2,
		},
		"sparse": {
			func() Prior { return &Sparse{Density: 0.1, Variance: 2} }, map[float64]float64{0: 0.9},
			func(x float64) float64 { return 0.1 * normal(x, 2) }, 0,
		},
	} {
		for _, noise := range []float64{0.05, 1, 4} {
			for r := -5.0; r <= 5; r += 0.625 {
				mean, variance := posterior(c.atoms, c.density, r, noise)
				x := []float32{float32(r)}
				got := (c.fresh().Denoise(x, noise) - c.learned) * noise
				if !(math.Abs(float64(x[0])-mean) < 1e-4 && math.Abs(got-variance) < 1e-4) {
					t.Errorf("%s at %v in noise %v: mean %v and variance %v, want %v and %v",
						name, r, noise, x[0], got, mean, variance)
				}
			}
		}
	}
}

// The mixture has to learn its weights, and reads a table: 0.03 of the noise's deviation allows for both.
func TestMixtureLearnsThePosteriorMean(t *testing.T) {
	const n, noise = 200_000, 0.25
	source, plane := rand.New(rand.NewPCG(1, 2)), basis.Plane{Rows: 1, Columns: n}
	noisy := make([]float32, n)
	for i := range noisy {
		noisy[i] = float32(math.Sqrt([]float64{0, 0, 0, 0, 0, 0, 1, 1, 1, 16}[i%10]+noise) * source.NormFloat64())
	}
	for i := range 30 {
		noisy[i] = float32(i-15) / 2.3
	}
	view, x := MixtureView(basis.Identity{}, plane, 1, false, false), make([]float32, n)
	scratch := &Scratch{}
	for range 500 { // neighbouring rungs are slow to part
		copy(x, noisy)
		view.Denoise(x, noise, scratch)
	}
	for i, r := range noisy[:30] {
		mean, _ := posterior(
			map[float64]float64{0: 0.6},
			func(x float64) float64 { return 0.3*normal(x, 1) + 0.1*normal(x, 16) },
			float64(r),
			noise,
		)
		if !(math.Abs(float64(x[i])-mean) < 0.03*math.Sqrt(noise)) {
			t.Errorf("at %v: %v, want %v", r, x[i], mean)
		}
	}
}

// By Stein's lemma the divergence is the mean of noise·estimate over the noise's variance. A context
// that held the entry itself would break that. The tolerance is four standard deviations.
func TestLocalDivergenceFollowsStein(t *testing.T) {
	plane, source := basis.Plane{Rows: 201, Columns: 250}, rand.New(rand.NewPCG(3, 4))
	a := &Average{Plane: plane, Colour: true, Centre: true, Threads: 2}
	for _, transform := range Wavelets(plane) {
		a.Views = append(a.Views, MixtureView(transform, plane, 3, true, true))
	}
	clean, noise, x := make([]float64, 3*plane.Len()), make([]float64, 3*plane.Len()), make([]float32, 3*plane.Len())
	for i := range x {
		row, column := float64(i/250%201), float64(i%250)
		clean[i] = 6*math.Floor(math.Hypot(row-90, column-100)/25) + float64(1+i/plane.Len())*math.Sin(row*column/200)
		noise[i] = source.NormFloat64()
		x[i] = float32(clean[i] + noise[i])
	}
	divergence, product, miss := a.Denoise(x, 1), 0.0, 0.0
	for i := range x {
		product, miss = product+noise[i]*(float64(x[i])-clean[i]), miss+math.Pow(float64(x[i])-clean[i], 2)
	}
	if miss > 0.2*float64(len(x)) || math.Abs(product-divergence) > 4*math.Sqrt(miss+divergence) {
		t.Errorf("divergence %.0f, by Stein %.0f; squared error %.0f of %d", divergence, product, miss, len(x))
	}
}
