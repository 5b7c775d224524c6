package sensing_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
	"github.com/sparcsim/sparc/sensing"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

// A vector of your own comes back from a fifth as many measurements. The recoverer
// is told nothing about it.
func Example() {
	signal := make([]float32, 1000)
	copy(signal[500:], []float32{3, 1, 4, 1, 5, 9, 2, 6})

	sensor, err := sensing.New(sensing.Config{Length: 1000, Measurements: 200, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	measurements, estimate := make([]float32, 200), make([]float32, 1000)
	if err := sensor.Measure(measurements, signal); err != nil {
		log.Fatal(err)
	}

	recoverer, err := sensor.NewRecoverer(sensing.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := recoverer.Recover(context.Background(), estimate, measurements)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.3f, density %.3f\n", result.Stop, estimate[500:508], result.Model.Density)
	// Output: converged: [3.000 1.000 4.000 1.000 5.000 9.000 2.000 6.000], density 0.008
}

// recovery returns the result and the squared error relative to the signal's energy.
func recovery(
	config sensing.Config,
	options sensing.Options,
	signal []float32,
	noise float64,
) (sensing.Result, float64) {
	sensor := must(sensing.New(config))
	y, estimate := make([]float32, len(signal)/config.Length*config.Measurements), make([]float32, len(signal))
	if err := sensor.Measure(y, signal); err != nil {
		log.Panic(err)
	}
	for i, n := range kerneltest.Normals(len(y), 9) {
		y[i] += float32(math.Sqrt(noise)) * n
	}
	result := must(must(sensor.NewRecoverer(options)).Recover(context.Background(), estimate, y))
	var miss, energy float64
	for i, x := range signal {
		miss += math.Pow(float64(x)-float64(estimate[i]), 2)
		energy += math.Pow(float64(x), 2)
	}
	return result, miss / energy
}

// clustered has its non-zeros side by side.
func clustered(floats int, density float64, value func(normal float64) float64) []float32 {
	source, signal := rand.New(rand.NewPCG(1, 2)), make([]float32, floats)
	for i := range int(density*float64(floats)) &^ 1 {
		signal[i] = float32(value(source.NormFloat64()))
	}
	return signal
}

func TestRealDataIsRecoveredLikeAnyOther(t *testing.T) {
	const n = 10_000
	kerneltest.Each(t, func(t *testing.T) {
		for name, value := range map[string]func(float64) float64{
			"adjacent": func(z float64) float64 { return z },
			"positive": math.Abs,
			"all ones": func(float64) float64 { return 1 },
			"1e6":      func(z float64) float64 { return 1e6 * z },
			"1e-6":     func(z float64) float64 { return 1e-6 * z },
			"1e-25":    func(z float64) float64 { return 1e-25 * z },
		} {
			for floats, config := range map[int]sensing.Config{
				n: {
					Length: n, Measurements: 2600,
					Design: coupling.Seeded{Columns: 4, Rows: 5, Window: 1, SqrtJ: 0.4, Beta: 1.4},
				},
				2 * n: {Length: n, Measurements: 2400, Complex: true},
			} {
				result, miss := recovery(config, sensing.Options{}, clustered(floats, 0.1, value), 0)
				if result.Stop != decoder.Converged ||
					!(miss < 1e-9) {
					t.Errorf("%s, complex %t: error %g, %+v", name, config.Complex, miss, result)
				}
			}
		}
	})
}

// 6500 non-zeros and 26000 rows fix each parameter to about 2%; the tolerance is 8%.
func TestTheModelIsLearned(t *testing.T) {
	const n = 1 << 16
	for d, mean := range map[int]complex128{1: 5, 2: 5 + 5i} {
		config := sensing.Config{Length: n, Measurements: n * 4 / 10, Complex: d == 2}
		result, _ := recovery(
			config,
			sensing.Options{},
			clustered(d*n, 0.1, func(z float64) float64 { return 5 + 3*z }),
			0.01,
		)
		m := result.Model
		worst := max(
			math.Abs(m.Density/0.1-1),
			cmplx.Abs(m.Mean/mean-1),
			math.Abs(m.Variance/9-1),
			math.Abs(m.NoiseVariance/0.01-1),
		)
		if worst > 0.08 ||
			result.Stop != decoder.Converged {
			t.Errorf("%+v", result)
		}
	}
}

func TestAFailureIsNeverCalledConverged(t *testing.T) {
	testkit.Slow(t)
	failures := 0
	for _, options := range []sensing.Options{
		{}, {Lasso: true}, {PlainAMP: true}, {Known: sensing.KnownDensity, Model: sensing.Model{Density: 0.01}},
	} {
		for _, density := range []float64{0.02, 0.1, 0.4, 0.8, 1} {
			for _, measurements := range []int{20, 200, 400, 1000, 1700, 1950} {
				signal := clustered(2000, density, func(z float64) float64 { return z })
				result, miss := recovery(sensing.Config{Length: 2000, Measurements: measurements}, options, signal, 0)
				if !(miss < 1e-6) {
					failures++
				}
				if (result.Stop == decoder.Converged) != (miss < 1e-6) {
					t.Errorf("density %g, M=%d, %+v: error %g, but %+v", density, measurements, options, miss, result)
				}
			}
		}
	}
	if failures < 40 {
		t.Errorf("only %d failures were tried", failures)
	}
}

func TestZerosAndBadInput(t *testing.T) {
	config := sensing.Config{Length: 8, Measurements: 4}
	sensor := must(sensing.New(config))
	recoverer, estimate := must(sensor.NewRecoverer(sensing.Options{})), slices.Repeat([]float32{1}, 8)
	result := must(recoverer.Recover(t.Context(), estimate, make([]float32, 4)))
	if result.Stop != decoder.Converged ||
		slices.Max(estimate) != 0 {
		t.Errorf("zeros give %v, %+v", estimate, result)
	}
	_, nan := recoverer.Recover(t.Context(), estimate, []float32{0, float32(math.NaN()), 0, 0})
	_, length := sensing.New(sensing.Config{Length: 1 << 27, Measurements: 1})
	for want, err := range map[string]error{
		"value 1 is NaN":    nan,
		"Length: 134217":    length,
		"got 7 floats":      sensor.Measure(make([]float32, 4), make([]float32, 7)),
		"too large":         sensor.Measure(make([]float32, 4), slices.Repeat([]float32{3e38}, 8)),
		"Density: 0 is out": sensing.Options{Known: sensing.KnownDensity}.Check(config),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The files are version 1 of the operator, and must never change. Float i of the signal
// is (i² mod 7) − 2.
func TestGoldenMeasurements(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for name, d := range map[string]int{"real.f32": 1, "complex.cf32": 2} {
			signal, got := make([]float32, 100*d), make([]float32, 40*d)
			for i := range signal {
				signal[i] = float32(i*i%7 - 2)
			}
			sensor := must(
				sensing.New(
					sensing.Config{
						Length:       100,
						Measurements: 40,
						Complex:      d == 2,
						Design:       coupling.Band{Omega: 2, Lambda: 3},
						Seed:         8,
					},
				),
			)
			want := must(samples.ReadAll("../testdata/measurements/"+name, samples.Want{}, 100)).Floats
			if err := sensor.Measure(got, signal); err != nil ||
				!slices.EqualFunc(got, want, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-5 }) {
				t.Errorf("%s: got %v, %v", name, got, err)
			}
		}
	})
}

func TestThreadsChangeNoResult(t *testing.T) {
	config, signal := sensing.Config{Length: 1 << 18, Measurements: 1 << 17}, clustered(1<<18, 0.1, math.Abs)
	want, wantMiss := recovery(config, sensing.Options{MaxIterations: 3}, signal, 0)
	if got, miss := recovery(config, sensing.Options{MaxIterations: 3, Threads: 3}, signal, 0); got != want ||
		miss != wantMiss {
		t.Errorf("3 threads: %+v, 1 thread: %+v", got, want)
	}
}
