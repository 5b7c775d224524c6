package frontend

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

// integrate returns g and d by the midpoint rule over z ~ N(mean, θ).
func integrate(mean, theta float64, likelihood func(z float64) float64) (g, d float64) {
	var mass, first, second float64
	for u := -9.0; u < 9; u += 0.002 {
		weight := math.Exp(-u*u/2) * likelihood(mean+u*math.Sqrt(theta))
		mass, first, second = mass+weight, first+weight*u, second+weight*u*u
	}
	first, second = first/mass, second/mass
	return first / math.Sqrt(theta), (1 - second + first*first) / theta
}

// Errors are relative to the scores of plain noise. Both stages at once are an approximation.
func TestScoresMatchNumericalIntegration(t *testing.T) {
	const n, noise = 51, 0.05
	kerneltest.Each(t, func(t *testing.T) {
		for _, c := range []struct {
			limiter   Limiter
			bits      int
			tolerance float64
		}{
			{ForGaussian(6), 0, 2e-3}, {ForGaussian(3), 0, 2e-3},
			{Limiter{}, 1, 2e-3}, {Limiter{}, 3, 2e-3}, {Limiter{}, 12, 2e-3},
			{ForGaussian(6), 4, 0.15},
		} {
			for _, theta := range []float64{0.8, 0.05, 1e-3} {
				s, cells, source := Stage{}, Cells{}, rand.New(rand.NewPCG(1, 2))
				send := func(z float64) float64 {
					x := []float32{float32(z)}
					c.limiter.Apply(x)
					return float64(x[0])
				}
				mean, y, variances := make([]float32, n), make([]float32, n), make([]float32, n)
				for i := range y {
					mean[i], variances[i] = float32(1.3*source.NormFloat64()), noise
					z := float64(mean[i]) + math.Sqrt(theta)*source.NormFloat64()
					y[i] = float32(send(z) + math.Sqrt(noise)*source.NormFloat64())
				}
				g, d := make([]float32, n), make([]float32, n)
				cells.Load(Converter{Bits: c.bits}, y, 0, variances)
				s.Load(c.limiter, cells, y, 0, variances)
				s.Score(g, d, mean, theta, 0)
				for i := range y {
					wantG, wantD := integrate(float64(mean[i]), theta, func(z float64) float64 {
						if c.bits == 0 {
							return math.Exp(-math.Pow(float64(y[i])-send(z), 2) / (2 * noise))
						}
						scale := math.Sqrt(2 * noise)
						return math.Erf((float64(cells.high[i])-send(z))/scale) - math.Erf(
							(float64(cells.low[i])-send(z))/scale,
						)
					})
					missG, missD := (float64(g[i])-wantG)*math.Sqrt(theta+noise), (float64(d[i])-wantD)*(theta+noise)
					if !(max(math.Abs(missG), math.Abs(missD)/(1+math.Abs(wantD)*(theta+noise))) < c.tolerance) {
						t.Errorf("%v, %d bits, θ=%v, mean %v, y %v: got %v and %v, want %v and %v",
							c.limiter, c.bits, theta, mean[i], y[i], g[i], d[i], wantG, wantD)
					}
				}
			}
		}
	})
}

// The power of 200,000 samples has a deviation of 0.3% at most.
func TestALimiterKeepsThePowerAndThePeak(t *testing.T) {
	for _, peakDB := range []float64{1, 3, 6, 12} {
		samples := kerneltest.Normals(200_000, 1)
		ForGaussian(peakDB).Apply(samples)
		if power := kernel.Energy(samples) / float64(len(samples)); math.Abs(power-1) > 0.01 {
			t.Errorf("%v dB: the power is %v", peakDB, power)
		}
		for _, x := range samples {
			if 20*math.Log10(math.Abs(float64(x))) > peakDB {
				t.Fatalf("%v dB: a sample is %v", peakDB, x)
			}
		}
	}
}

// The least squared errors are those of Max, "Quantizing for minimum distortion", table II.
func TestConvertersHaveTheLeastDistortion(t *testing.T) {
	for bits, want := range map[int]float64{1: 0.3634, 2: 0.1188, 3: 0.03744, 4: 0.01154, 5: 0.00349} {
		distortion := 0.0
		for x := -8.0; x < 8; x += 1e-3 {
			y := []float32{float32(x)}
			Converter{Bits: bits}.Quantise(y, []float32{0})
			distortion += math.Pow(float64(y[0])-x, 2) * math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) * 1e-3
		}
		if math.Abs(distortion/want-1) > 0.005 {
			t.Errorf("%d bits: %v, want %v", bits, distortion, want)
		}
	}
}
