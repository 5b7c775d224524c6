package capacity_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/testkit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.8g, want %.8g ± %.2g", what, got, want, tolerance)
	}
}

func Example() {
	const snr = 15
	theory, _ := capacity.NewSections(capacity.Ensemble{SectionSize: 256})
	bp, _ := theory.BPRate(snr)
	optimal, _ := theory.OptimalRate(snr)
	fmt.Printf("BP %.4f, optimal %.4f, capacity %.4f\n", bp, optimal, capacity.Shannon(snr))
	// Output: BP 1.3997, optimal 1.9757, capacity 2.0000
}

func TestChannelLimits(t *testing.T) {
	near(t, "inverse of capacity", float64(capacity.ShannonSNR(1.5)), 7, 1e-12)
	near(t, "least Eb/N0 at rate 0", capacity.LeastEbN0dB(0), 10*math.Log10(math.Ln2), 1e-9)
	near(t, "least Eb/N0 at rate 1/2", capacity.LeastEbN0dB(0.5), 0, 1e-12)
	near(t, "gap", capacity.GapdB(30, 1), 10, 1e-12)
	// At snr 1, V = 3/8·log2(e)², and Q⁻¹(1e-3) = 3.090232.
	near(
		t,
		"finite length",
		capacity.FiniteLength(1, 1024, 1e-3),
		0.5-math.Sqrt(3.0/8/1024)*math.Log2E*3.090232+10.0/2048,
		1e-7,
	)
	for _, value := range []float64{
		capacity.Shannon(-0.5), capacity.FiniteLength(1, 0, 0.1), capacity.FiniteLength(1, 9, 1),
		capacity.LeastEbN0dB(-1),
	} {
		if !math.IsNaN(value) {
			t.Errorf("got %g outside the domain", value)
		}
	}
}

func TestReferenceThresholds(t *testing.T) {
	testkit.Slow(t)
	for _, row := range testkit.Table(t, "sparc-thresholds.csv") {
		theory := must(capacity.NewSections(capacity.Ensemble{SectionSize: int(row["section_size"])}))
		snr := channel.SNR(row["snr"])
		near(t, "capacity", capacity.Shannon(snr), row["capacity"], 1e-5)
		for name, threshold := range map[string]func(channel.SNR) (float64, error){
			"r_bp": theory.BPRate, "r_opt": theory.OptimalRate,
		} {
			rate, err := threshold(snr)
			if math.IsNaN(row[name]) != errors.Is(err, capacity.ErrNoTransition) {
				t.Errorf("%v: %s gives %v", row, name, err)
			} else if err == nil {
				near(t, fmt.Sprint(name, row), rate, row[name], 1e-4)
			}
		}
	}
}

func TestThresholdsAreOrderedOverTheWholeRange(t *testing.T) {
	testkit.Slow(t)
	for size := 2; size <= 65536; size *= 2 {
		for _, live := range []bool{false, true} {
			theory, found := must(capacity.NewSections(capacity.Ensemble{SectionSize: size, LiveModes: live})), 0
			for _, snr := range []channel.SNR{0.1, 0.3, 0.5, 1, 2, 4, 10, 100, 1e3, 1e4} {
				bp, err := theory.BPRate(snr)
				if errors.Is(err, capacity.ErrNoTransition) {
					continue
				}
				found++
				optimal := must(theory.OptimalRate(snr))
				if !(0 < bp && bp <= optimal && optimal <= capacity.Shannon(snr)) {
					t.Errorf("B=%d, live %t, snr %g: %.9f, %.9f, %.9f",
						size, live, snr, bp, optimal, capacity.Shannon(snr))
				}
			}
			if found < 3 {
				t.Errorf("B=%d has only %d transitions", size, found)
			}
		}
	}
}

func TestSNRThresholdsInvertRateThresholds(t *testing.T) {
	theory := must(capacity.NewSections(capacity.Ensemble{SectionSize: 64}))
	base := must(coupling.Band{Omega: 3, Lambda: 8}.Base(0))
	near(t, "BP", float64(must(theory.BPSNR(1.46485))), 15, 2e-3)
	near(t, "optimal", float64(must(theory.OptimalSNR(1.94612))), 15, 1e-3)
	near(t, "design", float64(must(theory.DesignSNR(base, must(theory.DesignRate(base, 15, 2e-5)), 1e-4))), 15, 0.01)
	for _, rate := range []float64{0.05, 1.9} { // below the first transition, and above the noiseless threshold
		if snr, err := theory.BPSNR(rate); !errors.Is(err, capacity.ErrNoTransition) {
			t.Errorf("rate %g: snr %g, %v", rate, snr, err)
		}
	}
}

func TestCouplingClimbsFromBPTowardsOptimal(t *testing.T) {
	theory := must(capacity.NewSections(capacity.Ensemble{SectionSize: 256}))
	threshold := func(design coupling.Design) float64 { return must(theory.DesignRate(must(design.Base(0)), 15, 2e-5)) }
	near(t, "threshold of the full design", threshold(coupling.Full{}), 1.39969, 1e-4)
	// Inside a band, the rate and the power are both higher by Lr/Lc than the
	// means, and the wave runs up to the optimal threshold there.
	const inner = 37.0 / 32
	near(t, "threshold of a band",
		threshold(coupling.Band{Omega: 6, Lambda: 32}), must(theory.OptimalRate(15*inner))/inner, 0.01)
}

// sampleSection draws one section, and returns its squared error, the surprise
// of the truth, and 1 if the likeliest symbol is wrong.
func sampleSection(source *rand.Rand, size, phases int, lambda float64) (squaredError, surprise, wrong float64) {
	logits, points := make([]float64, 0, size*phases), make([]complex128, phases)
	for k := range points {
		points[k] = cmplx.Rect(1, 2*math.Pi*float64(k)/float64(phases))
	}
	for j := range size {
		r := complex(source.NormFloat64(), source.NormFloat64()) * complex(math.Sqrt(lambda), 0)
		if j == 0 {
			r += complex(lambda, 0)
		}
		for _, point := range points {
			logits = append(logits, real(r*cmplx.Conj(point)))
		}
	}
	total, mean := 0.0, make([]complex128, size)
	for _, logit := range logits {
		total += math.Exp(logit - logits[0])
	}
	mean[0] = -1
	for i, logit := range logits {
		mean[i/phases] += complex(math.Exp(logit-logits[0])/total, 0) * points[i%phases]
	}
	for _, m := range mean {
		squaredError += real(m * cmplx.Conj(m))
	}
	if slices.Max(logits) > logits[0] {
		wrong = 1
	}
	return squaredError, math.Log(total), wrong
}

// The tolerance is 4 standard errors of 20,000 samples.
func TestIntegralsMatchSampling(t *testing.T) {
	testkit.Slow(t)
	const n = 20000
	source := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		size, phases int
		lambda       float64
	}{{2, 1, 0.3}, {2, 1, 6}, {16, 1, 8}, {256, 1, 14}, {8, 2, 6}, {4, 4, 0.5}, {8, 4, 9}, {4, 8, 12}, {2, 64, 400}} {
		theory := must(capacity.NewSections(capacity.Ensemble{SectionSize: c.size, PSK: c.phases}))
		var samples [3][n]float64
		for i := range n {
			samples[0][i], samples[1][i], samples[2][i] = sampleSection(source, c.size, c.phases, c.lambda)
		}
		for i, got := range []float64{
			theory.MMSE(c.lambda), math.Log(float64(c.size*c.phases)) - theory.Information(c.lambda),
			theory.SER(c.lambda),
		} {
			mean, deviation := stat.MeanStdDev(samples[i][:], nil)
			near(t, fmt.Sprint([]string{"mmse", "entropy", "SER"}[i], c), got, mean, 4*deviation/math.Sqrt(n))
		}
	}
}

func TestInformationGrowsAsHalfTheMMSE(t *testing.T) {
	for _, size := range []int{2, 32, 65536} {
		for phases, tolerance := range map[int]float64{1: 1e-6, 2: 1e-3, 8: 1e-3} {
			theory := must(capacity.NewSections(capacity.Ensemble{SectionSize: size, PSK: phases}))
			for _, lambda := range []float64{5e-5, 0.01, 1, 7, 22, 60} {
				h := 1e-3 * lambda
				slope := (theory.Information(lambda+h) - theory.Information(lambda-h)) / (2 * h)
				near(t, fmt.Sprint("dI/dλ at ", size, phases, lambda), slope, theory.MMSE(lambda)/2, tolerance+1e-9/h)
			}
		}
	}
}

// The four phases of B positions are the two signs of 2B axes.
func TestQPSKIsBPSKWithTwiceThePositions(t *testing.T) {
	quadrature := must(capacity.NewSections(capacity.Ensemble{SectionSize: 32, PSK: 4}))
	binary := must(capacity.NewSections(capacity.Ensemble{SectionSize: 64, PSK: 2}))
	near(t, "BP", must(quadrature.BPRate(15)), must(binary.BPRate(15)), 1e-3)
	near(t, "optimal", must(quadrature.OptimalRate(15)), must(binary.OptimalRate(15)), 1e-3)
}

func TestValuesOutOfRangeAreErrors(t *testing.T) {
	theory := must(capacity.NewSections(capacity.Ensemble{SectionSize: 4}))
	_, size := capacity.NewSections(capacity.Ensemble{SectionSize: 1})
	_, psk := capacity.NewSections(capacity.Ensemble{SectionSize: 4, PSK: 3})
	_, snr := theory.OptimalRate(channel.SNR(math.NaN()))
	_, rate := theory.BPSNR(-1)
	_, design := theory.Evolve(coupling.Band{}, 1, 15)
	_, matrix := theory.DesignRate(coupling.Matrix{}, 15, 1e-3)
	for i, err := range []error{size, psk, snr, rate, design, matrix} {
		if err == nil || errors.Is(err, capacity.ErrNoTransition) {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func BenchmarkCoupledThreshold(b *testing.B) {
	for b.Loop() {
		theory := must(capacity.NewSections(capacity.Ensemble{SectionSize: 512}))
		must(theory.DesignRate(must(coupling.Band{Omega: 6, Lambda: 32}.Base(0)), 15, 2e-5))
	}
}
