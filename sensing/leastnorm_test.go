package sensing_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/sensing"
)

// The rows are orthonormal cosines, so the least-norm solution is the transpose times the measurements.
func TestFourierRowsAreNoWorseThanTheLeastNormSolution(t *testing.T) {
	const n = 256
	var matrix []float32
	for frequency := 1; frequency < n; frequency += 1 + frequency/24 {
		for i := range n {
			matrix = append(matrix, float32(math.Sqrt(2.0/n)*math.Cos(math.Pi*float64(frequency)*(float64(i)+0.5)/n)))
		}
	}
	signal, leastNorm, estimate := make([]float32, n), make([]float32, n), make([]float32, n)
	for i := range signal {
		signal[i] = float32(math.Sin(float64(i)/9) + float64(i/40%2) - 0.5)
	}
	y := make([]float32, len(matrix)/n)
	sensor := must(sensing.NewDense(sensing.Config{Length: n, Measurements: len(y)}, matrix))
	if err := sensor.Measure(y, signal); err != nil {
		t.Fatal(err)
	}
	for i, entry := range matrix {
		leastNorm[i%n] += entry * y[i/n]
	}
	recoverer := must(sensor.NewRecoverer(sensing.Options{Basis: sensing.Wavelet, Prior: sensing.Local}))
	result := must(recoverer.Recover(t.Context(), estimate, y))
	got, bound := stats.Compare(signal, estimate, 0).Error, stats.Compare(signal, leastNorm, 0).Error
	if got > 1.001*bound || !result.Coherent || result.Stop == decoder.Converged {
		t.Errorf("the error is %g, and that of the least-norm solution %g; %+v", got, bound, result)
	}
}

func TestBlockErrorsAllowForTheColumnsOfAMatrix(t *testing.T) {
	const n, rows = 256, 128
	source, matrix := rand.New(rand.NewPCG(1, 2)), make([]float32, rows*n)
	for i := range matrix {
		matrix[i] = float32((source.NormFloat64() + 0.5) * float64(1+i%4))
	}
	signal, y, estimate := drawn(n, 0.1, 1, same), make([]float32, rows), make([]float32, n)
	sensor := must(sensing.NewDense(sensing.Config{Length: n, Measurements: rows}, matrix))
	if err := sensor.Measure(y, signal); err != nil {
		t.Fatal(err)
	}
	recoverer, mse := must(sensor.NewRecoverer(sensing.Options{})), []float64{1}
	must(recoverer.Recover(t.Context(), estimate, y))
	recoverer.BlockErrors(mse, signal)
	if miss := stats.Compare(signal, estimate, 0).Error; miss > 1e-8 || mse[0] > 1e-8 {
		t.Errorf("the estimate has the error %g, and its block %g", miss, mse[0])
	}
}
