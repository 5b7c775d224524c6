package recovery

import (
	"math"
	"testing"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/testkit"
)

func checked(t testing.TB, setup Setup, point Point) Case {
	t.Helper()
	setup.Seed, setup.Variance = 1, max(setup.Variance, 1)
	c, err := setup.Case(point)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func simulate(t testing.TB, setup Setup, point Point, trials uint64, threads int) Result {
	t.Helper()
	result, err := checked(t, setup, point).Simulate(t.Context(), trials, threads, nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEachAlgorithmTurnsAtItsLine(t *testing.T) {
	testkit.Slow(t)
	for _, row := range testkit.Table(t, "cs-thresholds.csv")[1:] {
		for a, name := range []string{"alpha_bp", "alpha_cbp", "alpha_lasso", "alpha_classo"} {
			for offset, want := range map[float64]uint64{0.03: 2, -0.03: 0} {
				r := simulate(t, Algorithms[a], Point{1 << 16, row["rho"], row[name] + offset, 0}, 2, 2)
				if r.Successes != want {
					t.Errorf("%s%+g at rho %g: %d of 2 succeed", name, offset, row["rho"], r.Successes)
				}
			}
		}
	}
}

func TestCouplingBeatsTheBPLine(t *testing.T) {
	testkit.Slow(t)
	for point, seeded := range map[Point]coupling.Seeded{
		{1 << 18, 0.1, 0.15, 0}: {Columns: 16, Rows: 17, Window: 2, SqrtJ: 0.3, Beta: 2},
		{1 << 18, 0.4, 0.5, 0}:  {Columns: 16, Rows: 17, Window: 1, SqrtJ: 0.2, Beta: 1.4},
	} {
		for _, learn := range []bool{false, true} {
			if r := simulate(t, Setup{Design: design.Of(seeded), Learn: learn}, point, 2, 2); r.Successes != 2 {
				t.Errorf("%v, learn %t: MSE %g", point, learn, r.SumMSE/2)
			}
		}
	}
}

// Eight trials of 3000 entries scatter by about 4% at first, and by more as the
// error falls. The tolerance is 20% over five iterations.
func TestGaussianAMPFollowsStateEvolution(t *testing.T) {
	testkit.Slow(t)
	for _, setup := range Algorithms {
		setup.Gaussian, setup.Schedule, setup.MaxIterations, setup.Mean = true, decoder.Flooding, 5, 0.5
		w, err := checked(t, setup, Point{3000, 0.2, 0.5, 0.01}).Wave(t.Context(), 8, 2)
		if err != nil || len(w.Measured) != 5 {
			t.Fatalf("%d iterations, %v", len(w.Measured), err)
		}
		for _, cell := range w.Cells() {
			if !(math.Abs(cell.Measured.MSE/cell.Predicted.MSE-1) < 0.2) {
				t.Errorf("%s: %+v", setup.Algorithm(), cell)
			}
		}
	}
}

func TestThreadsChangeNoResult(t *testing.T) {
	one := simulate(t, Setup{Learn: true}, Point{500, 0.1, 0.22, 0}, 200, 1)
	many := simulate(t, Setup{Learn: true}, Point{500, 0.1, 0.22, 0}, 200, 5)
	if one.Successes != many.Successes || one.SumMSE != many.SumMSE || one.Successes == 0 || one.Successes == 200 {
		t.Errorf("1 thread: %+v\n5 threads: %+v", one, many)
	}
}

// BenchmarkTrial times whole trials: signal, measurement, recovery and the error.
func BenchmarkTrial(b *testing.B) {
	seeded := Setup{Design: design.Of(coupling.Seeded{Columns: 8, Rows: 9, Window: 1, SqrtJ: 0.1, Beta: 1.36})}
	simulate(b, seeded, Point{1 << 20, 0.1, 0.22, 0}, uint64(b.N), 1)
}

// BenchmarkSweep times an iteration of the full operator.
func BenchmarkSweep(b *testing.B) {
	for name, isComplex := range map[string]bool{"real": false, "complex": true} {
		b.Run(name, func(b *testing.B) {
			r := simulate(b, Setup{Complex: isComplex}, Point{1 << 20, 0.1, 0.25, 0}, uint64(b.N), 1)
			b.ReportMetric(r.RecoverySeconds*1e9/float64(r.Iterations)/float64(r.Length), "ns/entry")
		})
	}
}
