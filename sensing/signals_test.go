package sensing_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/sensing"
	"github.com/sparcsim/sparc/sensing/internal/basis"
)

// trial is a signal, how it is measured and how it is recovered.
type trial struct {
	signal  []float32
	config  sensing.Config
	matrix  []float32
	noise   float64
	options sensing.Options
	// wrongSeed recovers with another operator.
	wrongSeed bool
	// untold keeps the noise from the recoverer.
	untold bool
}

func (c trial) sensor() *sensing.Sensor {
	c.config.Length = len(c.signal)
	if c.config.Complex {
		c.config.Length /= 2
	}
	if c.matrix != nil {
		return must(sensing.NewDense(c.config, c.matrix))
	}
	return must(sensing.New(c.config))
}

func (c trial) measure() []float32 {
	floats := c.config.Measurements
	if c.config.Complex {
		floats *= 2
	}
	y := make([]float32, floats)
	source := rand.New(rand.NewPCG(c.config.Seed, 9))
	if err := c.sensor().Measure(y, c.signal); err != nil {
		panic(err)
	}
	for i := range y {
		y[i] += float32(math.Sqrt(c.noise) * source.NormFloat64())
	}
	return y
}

// run returns the true relative error too.
func (c trial) run(t testing.TB) (result sensing.Result, miss float64) {
	y, estimate := c.measure(), make([]float32, len(c.signal))
	if c.noise > 0 && !c.untold {
		c.options.Known, c.options.Model.NoiseVariance = sensing.KnownNoise, c.noise
	}
	if c.wrongSeed {
		c.config.Seed++
	}
	result = must(must(c.sensor().NewRecoverer(c.options)).Recover(t.Context(), estimate, y))
	compared := stats.Compare(c.signal, estimate, 0)
	return result, compared.Error / compared.Power
}

// want holds a trial to an error, and to a claim within 3 dB of it.
func (c trial) want(t *testing.T, name string, most float64) {
	t.Helper()
	result, miss := c.run(t)
	if result.Stop != decoder.Converged || !(miss < most) ||
		miss > 1e-6 && !(math.Abs(math.Log2(result.Error/miss)) < 1) {
		t.Errorf("%s: error %.2g, want below %g: %+v", name, miss, most, result)
	}
}

func drawn(n int, density float64, seed uint64, value func(normal float64) float64) []float32 {
	source, x := rand.New(rand.NewPCG(seed, 5)), make([]float32, n)
	for i := range x {
		if source.Float64() < density {
			x[i] = float32(value(source.NormFloat64()))
		}
	}
	return x
}

func same(x float64) float64 { return x }

// scene is a picture of shaded discs, a grating and some grain.
func scene(rows, columns, channels int) []float32 {
	x := drawn(rows*columns*channels, 1, 1, same)
	for i := range x {
		u, v := float64(i/channels/columns)/float64(rows), float64(i/channels%columns)/float64(columns)
		value := 60 + 50*u + 20*math.Sin(90*u*v)*math.Floor(v+0.4)
		for disc := range 5 {
			if d := float64(disc); math.Hypot(u-0.15-0.17*d, v-0.5-0.3*math.Sin(2*d)) < 0.1+0.02*d {
				value += 30 + 12*float64((disc+i%channels)%3) - 20*v
			}
		}
		x[i] += float32(value)
	}
	return x
}

func photograph(rows, columns, channels int, alpha float64) trial {
	return trial{
		signal:  scene(rows, columns, channels),
		config:  sensing.Config{Measurements: int(alpha * float64(rows*columns*channels))},
		options: sensing.Options{Basis: sensing.Wavelet, Prior: sensing.Local, Shape: []int{rows, columns, channels}},
	}
}

func TestPicturesComeBackAsGoodAsClaimed(t *testing.T) {
	photograph(128, 128, 1, 0.25).want(t, "square", 1e-3)
	photograph(67, 93, 3, 0.3).want(t, "odd, in colour", 1e-3)
	photograph(5, 900, 1, 0.4).want(t, "a strip", 3e-3)
	c := photograph(96, 100, 1, 0.4)
	c.noise = 50
	c.want(t, "noisy", 4e-3)
	c.noise, c.options.Basis = 0, sensing.DCT
	c.want(t, "DCT", 3e-3)
	c.options.Prior, c.options.Basis = sensing.Mixture, sensing.Wavelet
	c.want(t, "mixture", 1e-3)
	c.options.Prior, c.options.Lasso = sensing.GaussBernoulli, true
	c.want(t, "lasso", 5e-3)
	c = photograph(64, 64, 2, 0.15)
	c.config.Complex, c.options.Shape = true, []int{64, 64}
	c.want(t, "complex", 3e-3)
}

func TestTheClaimCoversANoiseThatIsNotGiven(t *testing.T) {
	testkit.Slow(t)
	for _, alpha := range []float64{0.25, 0.6, 0.75, 0.9, 0.98} {
		for _, noise := range []float64{0, 5, 50} {
			c := photograph(128, 128, 1, alpha)
			c.noise, c.untold = noise, true
			c.want(t, fmt.Sprint("α ", alpha, ", noise ", noise), 8e-3)
		}
	}
	c := trial{
		signal:  drawn(8192, 0.1, 1, same),
		config:  sensing.Config{Measurements: 7000},
		noise:   1e-3,
		untold:  true,
		options: sensing.Options{Prior: sensing.Mixture},
	}
	c.want(t, "sparse", 2e-2)
}

func TestThreadsChangeNoPicture(t *testing.T) {
	c := photograph(40, 50, 3, 0.3)
	one, _ := c.run(t)
	c.options.Threads = 3
	if three, _ := c.run(t); one != three {
		t.Errorf("%+v, then %+v", one, three)
	}
}

func TestFailuresAreNotCalledConverged(t *testing.T) {
	sparse := trial{signal: drawn(2048, 0.1, 1, same), config: sensing.Config{Measurements: 1024}}
	with := func(c trial, change func(*trial)) trial { change(&c); return c }
	for name, c := range map[string]trial{
		"a picture with the wrong seed":  with(photograph(64, 64, 1, 0.5), func(c *trial) { c.wrongSeed = true }),
		"a picture taken for sparse":     with(photograph(64, 64, 1, 0.5), func(c *trial) { c.options = sensing.Options{} }),
		"a picture from next to nothing": photograph(64, 64, 1, 0.01),
		"noise and the wrong seed":       with(sparse, func(c *trial) { c.noise, c.wrongSeed = 0.01, true }),
		"noise and too few":              with(sparse, func(c *trial) { c.noise, c.config.Measurements = 0.01, 205 }),
		"a mixture and too few":          with(sparse, func(c *trial) { c.options.Prior, c.config.Measurements = sensing.Mixture, 300 }),
		"normal values taken for binary": with(sparse, func(c *trial) { c.options.Prior = sensing.Binary }),
		"a large entry and too few":      with(sparse, func(c *trial) { c.signal, c.config.Measurements = append(c.signal[:2047:2047], 1000), 250 }),
	} {
		if result, miss := c.run(t); result.Stop == decoder.Converged {
			t.Errorf("%s: error %.2g, but %+v", name, miss, result)
		}
	}
}

// A few rows of a Hadamard matrix often fit a second sparse signal exactly.
func TestShortSignalsAreRightOrRefused(t *testing.T) {
	right := 0
	for seed := range uint64(60) {
		result, miss := trial{
			signal: append(drawn(63, 0.04, seed, same), 1),
			config: sensing.Config{Measurements: 12, Seed: seed},
		}.run(t)
		if result.Stop == decoder.Converged && miss > 1e-6 {
			t.Errorf("seed %d: error %.2g, but %+v", seed, miss, result)
		} else if result.Stop == decoder.Converged {
			right++
		}
	}
	if right < 20 {
		t.Errorf("only %d of 60 came back", right)
	}
}

func TestLargeEntriesDrownNoOthers(t *testing.T) {
	c := trial{signal: drawn(2048, 0.1, 2, same), config: sensing.Config{Measurements: 900}}
	c.signal[7], c.signal[900] = 1000, -300
	c.want(t, "clean", 1e-9)
	c.noise = 1e-4
	c.want(t, "noisy", 3e-7)
}

func TestEachPriorRecoversItsSignal(t *testing.T) {
	const n = 4000
	band := sensing.Config{Measurements: 1700, Design: must(coupling.Parse("band:omega=2,lambda=3"))}
	for name, c := range map[string]trial{
		"nonnegative, where bayes fails": {
			signal: drawn(n, 0.2, 1, math.Abs), config: sensing.Config{Measurements: 1300},
			options: sensing.Options{Prior: sensing.NonNegative},
		},
		"nonnegative, coupled": {
			signal: drawn(n, 0.1, 1, math.Abs), config: band,
			options: sensing.Options{Prior: sensing.NonNegative},
		},
		"0 and 255": {
			signal: drawn(n, 0.5, 2, func(float64) float64 { return 255 }),
			config: sensing.Config{Measurements: 2300}, options: sensing.Options{Prior: sensing.Binary},
		},
		"−1 and 1": {
			signal: drawn(n, 1, 3, func(x float64) float64 { return math.Copysign(1, x) }),
			config: sensing.Config{Measurements: 2300}, options: sensing.Options{Prior: sensing.Binary},
		},
		"2 and 3": {
			signal: drawn(n, 1, 3, func(x float64) float64 { return 2.5 + math.Copysign(0.5, x-0.5) }),
			config: sensing.Config{Measurements: 2600}, options: sensing.Options{Prior: sensing.Binary},
		},
		"mixture": {
			signal: drawn(n, 0.1, 4, math.Exp), config: sensing.Config{Measurements: 1300},
			options: sensing.Options{Prior: sensing.Mixture},
		},
		"mixture, coupled": {
			signal: drawn(n, 0.1, 4, same), config: band, options: sensing.Options{Prior: sensing.Mixture},
		},
	} {
		c.want(t, name, 1e-8)
	}
	tones := drawn(1009, 0.05, 5, same)
	basis.NewCosine(basis.Plane{Rows: 1, Columns: 1009}).Inverse(tones, nil)
	trial{
		signal:  tones,
		config:  sensing.Config{Measurements: 300},
		options: sensing.Options{Basis: sensing.DCT},
	}.want(t, "tones", 1e-8)
}

// The fixed point of VAMP's state evolution, with the least error of each prior found by
// summing over a grid. The tolerance of 10% is about three deviations of one trial.
func TestSeparablePriorsFollowStateEvolution(t *testing.T) {
	testkit.Slow(t)
	const n, alpha = 1 << 16, 0.4
	normal := func(x, variance float64) float64 { return math.Exp(-x*x/2/variance) / math.Sqrt(2*math.Pi*variance) }
	for prior, c := range map[sensing.Prior]struct {
		density, noise float64
		value          func(float64) float64
	}{
		sensing.NonNegative: {0.15, 0.004, math.Abs},
		sensing.Binary:      {0.15, 0.03, func(float64) float64 { return 1 }}, sensing.Mixture: {0.15, 0.004, same},
	} {
		values, weights := []float64{0}, []float64{1 - c.density}
		for x := -5.99; x < 6; x += 0.02 {
			values, weights = append(values, c.value(x)), append(weights, 0.02*c.density*normal(x, 1))
		}
		e, least := c.density, 0.0
		for range 25 {
			s := (e+c.noise)/alpha - e
			least = c.density
			for r := -7.0; r < 7; r += 0.04 {
				var mass, first float64
				for i, x := range values {
					mass, first = mass+weights[i]*normal(r-x, s), first+weights[i]*normal(r-x, s)*x
				}
				least -= 0.04 * first * first / max(mass, 1e-300)
			}
			e = 1 / (1/least - 1/s)
		}
		_, miss := trial{
			signal:  drawn(n, c.density, 6, c.value),
			config:  sensing.Config{Measurements: int(math.Round(alpha * n))},
			noise:   c.noise,
			options: sensing.Options{Prior: prior},
		}.run(t)
		if ratio := miss * c.density / least; math.Abs(ratio-1) > 0.1 {
			t.Errorf("%v: the error is %.3f times that of state evolution", prior, ratio)
		}
	}
}

// hardMatrix has singular values that fall evenly in logarithm over a condition number.
func hardMatrix(rows, columns int, condition float64, change func(j int, value float64) float64) []float32 {
	wide := make([]float64, rows*columns)
	for i, value := range drawn(rows*columns, 1, 7, same) {
		wide[i] = float64(value)
	}
	var svd mat.SVD
	var u, v, a mat.Dense
	svd.Factorize(mat.NewDense(rows, columns, wide), mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	u.Apply(
		func(_, j int, value float64) float64 { return value * math.Pow(condition, -float64(j)/float64(rows-1)) },
		&u,
	)
	a.Mul(&u, v.T())
	matrix := make([]float32, rows*columns)
	for i, value := range a.RawMatrix().Data {
		matrix[i] = float32(change(i%columns, value))
	}
	return matrix
}

func TestOwnMatricesMayBeHard(t *testing.T) {
	const rows, columns = 160, 320
	plain := func(_ int, value float64) float64 { return value }
	c := trial{signal: drawn(columns, 0.1, 8, same), config: sensing.Config{Measurements: rows}}
	for name, matrix := range map[string][]float32{
		"condition 1000":  hardMatrix(rows, columns, 1000, plain),
		"a mean":          hardMatrix(rows, columns, 2, func(_ int, value float64) float64 { return 1e3 * (value + 0.3) }),
		"unequal columns": hardMatrix(rows, columns, 10, func(j int, value float64) float64 { return value * math.Pow(100, float64(j%10)/9) }),
	} {
		c.matrix, c.noise = matrix, 0
		c.want(t, name, 1e-6)
		c.noise = 1e-7
		c.want(t, name+", noisy", 0.02)
	}
	c.noise, c.config, c.matrix = 0, sensing.Config{Measurements: 80, Complex: true}, drawn(80*columns, 1, 9, same)
	c.want(t, "complex", 1e-8)
	c.config, c.matrix = sensing.Config{Measurements: 330}, drawn(330*columns, 1, 9, same)
	c.want(t, "tall", 1e-8)
	c = photograph(20, 24, 1, 0.5)
	c.matrix = hardMatrix(240, 480, 100, plain)
	c.want(t, "a picture", 0.02)
	c.matrix = drawn(240*480, 0.5, 3, func(float64) float64 { return 1 })
	c.want(t, "a picture through masks of 0 and 1", 0.02)
	for i := range c.matrix {
		c.matrix[i] = float32(math.Exp(-math.Pow(float64(i%480-2*(i/480))/2, 2)))
	}
	if result, miss := c.run(t); result.Stop == decoder.Converged && result.Error < miss/2 {
		t.Errorf("through a blur the error is %.2g, but %+v", miss, result)
	}
}

func TestComplexMatrixMultiplies(t *testing.T) {
	y := make([]float32, 2)
	sensor := must(sensing.NewDense(sensing.Config{Length: 2, Measurements: 1, Complex: true}, []float32{1, 2, 0, -1}))
	if err := sensor.Measure(y, []float32{3, 4, 5, 6}); err != nil || y[0] != 1 || y[1] != 5 { // (1+2i)(3+4i) − i(5+6i)
		t.Errorf("got %v, %v", y, err)
	}
}

func TestSlicesMayOverlap(t *testing.T) {
	c := trial{
		signal: drawn(1024, 0.1, 1, same),
		config: sensing.Config{Measurements: 512, Design: must(coupling.Parse("band:omega=2,lambda=3"))},
	}
	for _, offset := range []int{0, 300} {
		buffer := slices.Clone(c.signal)
		y := buffer[offset:][:512]
		if err := c.sensor().Measure(y, buffer); err != nil || !slices.Equal(y, c.measure()) {
			t.Errorf("offset %d: other measurements, %v", offset, err)
		}
		result := must(must(c.sensor().NewRecoverer(sensing.Options{})).Recover(t.Context(), buffer, y))
		if miss := stats.Compare(c.signal, buffer, 0).Error; miss > 1e-9 {
			t.Errorf("offset %d: error %g, %+v", offset, miss, result)
		}
	}
}

// A prior of your own: every entry is −2, 0 or 2.
func ExampleDenoiseFunc() {
	ternary := func(x []float32, noise float64) (divergence float64) {
		for i, r := range x {
			up, down := 0.1*math.Exp(min((2*float64(r)-2)/noise, 300)), 0.1*math.Exp(min((-2*float64(r)-2)/noise, 300))
			mean, square := 2*(up-down)/(0.8+up+down), 4*(up+down)/(0.8+up+down)
			x[i], divergence = float32(mean), divergence+(square-mean*mean)/noise
		}
		return divergence
	}
	signal, y, estimate := make([]float32, 2048), make([]float32, 1024), make([]float32, 2048)
	for i := 0; i < len(signal); i += 5 {
		signal[i] = float32(2 - 4*(i%2))
	}
	sensor, _ := sensing.New(sensing.Config{Length: len(signal), Measurements: len(y)})
	sensor.Measure(y, signal)
	recoverer, _ := sensor.NewRecoverer(sensing.Options{Denoise: ternary})
	result, _ := recoverer.Recover(context.Background(), estimate, y)
	fmt.Printf("%v %.3f %.3f\n", result.Stop, estimate[5], estimate[10])
	// Output: converged -2.000 2.000
}

func BenchmarkPicture(b *testing.B) {
	for _, side := range []int{512, 2048} {
		b.Run(fmt.Sprint(side), func(b *testing.B) {
			c := photograph(side, side, 1, 0.25)
			c.options.Threads = runtime.GOMAXPROCS(0)
			var result sensing.Result
			for b.Loop() {
				result, _ = c.run(b)
			}
			b.ReportMetric(float64(result.Iterations), "iterations")
		})
	}
}

// A binary prior fits the one huge entry, and would take all the others for noise.
func TestSmallEntriesAreNotTakenForNoise(t *testing.T) {
	for _, huge := range []float32{300, 5000} {
		signal := drawn(4096, 0.1, 1, func(x float64) float64 { return x })
		signal[7] = huge
		sensor, err := sensing.New(sensing.Config{Length: len(signal), Measurements: 2000, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		y := make([]float32, 2000)
		recoverer, err := sensor.NewRecoverer(sensing.Options{Prior: sensing.Binary})
		if err = cmp.Or(err, sensor.Measure(y, signal)); err != nil {
			t.Fatal(err)
		}
		if result, err := recoverer.Recover(t.Context(), signal, y); err != nil || result.Stop == decoder.Converged {
			t.Errorf("with an entry of %v: %+v, %v", huge, result, err)
		}
	}
}
