package basis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/internal/kernel"
)

var planes = []Plane{
	{1, 1},
	{1, 7},
	{1, 8},
	{1, 67},
	{1, 2503},
	{1, 4100},
	{9, 1},
	{2, 2},
	{3, 40},
	{16, 16},
	{17, 33},
	{71, 10},
	{45, 64},
}

func normals(n int, seed uint64) []float32 {
	source, x := rand.New(rand.NewPCG(seed, 1)), make([]float32, n)
	for i := range x {
		x[i] = float32(source.NormFloat64())
	}
	return x
}

func distance(a, b []float32) (worst float64) {
	for i := range a {
		worst = max(worst, math.Abs(float64(a[i]-b[i])))
	}
	return worst
}

func TestEveryBasisIsOrthogonal(t *testing.T) {
	for _, plane := range planes {
		transforms := []Transform{NewCosine(plane)}
		for shift, filter := range [][]float32{Haar, Symlet4, Symlet8} {
			transforms = append(
				transforms,
				NewWavelet(plane, filter, 0, 0),
				NewWavelet(plane, filter, 5*shift+3, 7*shift+5),
			)
		}
		for i, transform := range transforms {
			x, y, scratch := normals(plane.Len(), 1), normals(plane.Len(), 2), make([]float32, plane.Len())
			a, b := slices.Clone(x), slices.Clone(y)
			transform.Forward(a, scratch)
			transform.Forward(b, scratch)
			miss := math.Abs(kernel.Dot(a, b)-kernel.Dot(x, y)) + math.Abs(kernel.Energy(a)-kernel.Energy(x))
			if !(miss < 5e-6*float64(plane.Len())) {
				t.Errorf("%v, transform %d: products change by %g", plane, i, miss)
			}
			transform.Inverse(a, scratch)
			if !(distance(a, x) < 1e-5) {
				t.Errorf("%v, transform %d: the inverse misses by %g", plane, i, distance(a, x))
			}
		}
	}
}

func TestCosineFollowsItsDefinition(t *testing.T) {
	for _, n := range []int{1, 2, 12, 67, 134} {
		x, want := normals(n, 3), make([]float32, n)
		for k := range want {
			for i, value := range x {
				want[k] += value * float32(
					math.Sqrt(float64(1+min(k, 1))/float64(n))*math.Cos(math.Pi*float64(k*(2*i+1))/float64(2*n)),
				)
			}
		}
		NewCosine(Plane{1, n}).Forward(x, nil)
		if distance(x, want) > 1e-5 {
			t.Errorf("length %d: off by %g", n, distance(x, want))
		}
	}
}

// A symlet of 2p taps is blind to polynomials below the degree p, away from the ends.
func TestSymletsHaveTheirVanishingMoments(t *testing.T) {
	const n = 128
	for _, filter := range [][]float32{Haar, Symlet4, Symlet8} {
		x := make([]float32, n)
		for i := range x {
			x[i] = float32(math.Pow(float64(i-60)/20, float64(min(len(filter)/2-1, 4))))
		}
		NewWavelet(Plane{1, n}, filter, 0, 0).Forward(x, make([]float32, n))
		if details := x[n/2+8 : n-8]; distance(details, make([]float32, n)) > 2e-5 {
			t.Errorf("%d taps leave %v", len(filter), details)
		}
	}
}

func TestBandsCoverThePlaneOnce(t *testing.T) {
	for _, plane := range planes {
		covered := make([]int, plane.Len())
		for _, band := range plane.Octaves() {
			for i := range band.Len() {
				covered[(band.Top+i/band.Columns)*plane.Columns+band.Left+i%band.Columns]++
			}
		}
		if slices.Min(covered) != 1 || slices.Max(covered) != 1 {
			t.Errorf("%v is covered from %d to %d times", plane, slices.Min(covered), slices.Max(covered))
		}
	}
}

func TestGreyHasNoColour(t *testing.T) {
	x := []float32{2, 1, 2, 5, 2, -3}
	y := slices.Clone(x)
	Colour(y, make([]float32, 6), false)
	if math.Abs(float64(y[0])-2*math.Sqrt(3))+math.Abs(float64(y[2]))+math.Abs(float64(y[4])) > 1e-6 ||
		math.Abs(kernel.Energy(y)-47) > 1e-4 {
		t.Errorf("got %v", y)
	}
	Colour(y, make([]float32, 6), true)
	if distance(x, y) > 1e-6 {
		t.Errorf("came back as %v", y)
	}
}
