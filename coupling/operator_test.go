package coupling

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparcsim/sparc/internal/coding/roworder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

func drawOperator(t *rapid.T) *Operator {
	design := rapid.SampledFrom([]Design{Full{}, Band{2, 3}, Seeded{3, 4, 1, 0.5, 1.2}}).Draw(t, "design")
	base, _ := design.Base(1)
	config := Config{
		Base:        base,
		Rows:        2 * rapid.IntRange(6, 60).Draw(t, "rows"),
		Sections:    rapid.IntRange(3, 20).Draw(t, "sections"),
		SectionSize: 1 << rapid.IntRange(1, 9).Draw(t, "order"),
		Modes:       Modes(rapid.IntRange(0, 1).Draw(t, "modes")),
	}
	switch rapid.IntRange(0, 4).Draw(t, "kind") {
	case 0:
		config.Transform = Gaussian
	case 1:
		config.Signal, config.SectionSize = Real, config.SectionSize/2
	case 2:
		config.Signal = Complex
		config.SectionSize = 2
		config.Transform = rapid.SampledFrom([]Transform{Fourier, Gaussian}).Draw(t, "complex")
	}
	layout, err := NewLayout(config)
	if err != nil {
		t.Fatal(err)
	}
	return layout.Operator(rapid.Uint64().Draw(t, "seed"))
}

// definition returns F[row][i] of block column c, from its modes and slots.
func definition(o *Operator, c int) func(row, i int) float64 {
	if d, isDense := o.draws[c].(denseRows); isDense {
		return func(row, i int) float64 { return float64(d.Data[row*d.Stride+i]) }
	}
	slots, modes := o.drawSlots(c, o.seed), drawModes(o.Layout, c, o.seed)
	return func(row, i int) float64 {
		if slots != nil {
			i = int(slots[i/o.SectionSize])*o.SectionSize + i%o.SectionSize
		}
		weight, mode := float64(modes.Weights[row]), int(modes.Places[row])
		if o.Transform == Hadamard {
			return weight * float64(1-2*(bits.OnesCount(uint(mode&i))%2))
		}
		// The real or imaginary part of exp(−2πi·jk/n), times 1 or i.
		return weight * math.Cos(
			-2*math.Pi*float64(mode/2*(i/2))/float64(o.Columns[c].Slots)+math.Pi/2*float64(i%2-row%2),
		)
	}
}

func dot(a, b []float32) (sum float64) {
	for i := range a {
		sum += float64(a[i]) * float64(b[i])
	}
	return sum
}

// A sample is a sum that starts from 0, so it is never −0. Stored samples are compared bit for bit.
func TestNoSampleIsNegativeZero(t *testing.T) {
	base, _ := Full{}.Base(1)
	for _, transform := range []Transform{Hadamard, Orthogonal} {
		layout, err := NewLayout(Config{
			Base: base, Rows: 101, Sections: 64, SectionSize: 4, Transform: transform, Signal: Real,
		})
		if err != nil {
			t.Fatal(err)
		}
		samples := make([]float32, 101)
		layout.Operator(1).Apply(samples, func(int, []float32) {})
		for i, sample := range samples {
			if math.Float32bits(sample) != 0 {
				t.Fatalf("%v: sample %d of an empty signal is %v", transform, i, sample)
			}
		}
	}
}

func TestOperatorIsItsDenseMatrixAndHasItsAdjoint(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		testkit.Property(t, func(t *rapid.T) {
			o := drawOperator(t)
			w := o.Acquire(1)
			defer w.Release()
			c := rapid.IntRange(0, len(o.Columns)-1).Draw(t, "column")
			x, g := kerneltest.Normals(o.Columns[c].Sections*o.SectionSize, 1), kerneltest.Normals(o.Columns[c].Rows, 2)
			entry := definition(o, c)
			forward := slices.Clone(w.Forward(c, x))
			for row, got := range forward {
				want := 0.0
				for i, v := range x {
					want += entry(row, i) * float64(v)
				}
				if !(math.Abs(float64(got)-want) < 1e-5*math.Sqrt(float64(len(x)))) {
					t.Fatalf("row %d is %g, want %g", row, got, want)
				}
			}
			adjoint := w.Adjoint(c, g)
			left, right := dot(forward, g), dot(x, adjoint)
			if !(math.Abs(left-right) < 1e-5*math.Sqrt(kernel.Energy(x)*kernel.Energy(g))) {
				t.Fatalf("<Fx,g> = %g but <x,F'g> = %g", left, right)
			}
			copy(adjoint, x)
			if !slices.Equal(w.Forward(c, adjoint), forward) {
				t.Fatal("Forward differs in place")
			}
		})
	})
}

func TestModesAreDistinctAndLive(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		o := drawOperator(t)
		for c := 0; c < len(o.Columns) && o.Transform == Hadamard; c++ {
			modes := drawModes(o.Layout, c, o.seed).Places
			if distinct := slices.Compact(slices.Sorted(slices.Values(modes))); len(distinct) != o.Columns[c].Rows {
				t.Fatalf("%d distinct modes for %d rows", len(distinct), o.Columns[c].Rows)
			}
			for _, mode := range modes {
				if o.Signal == OneHot && (mode == 0 || o.Modes == LiveModes && int(mode)%o.SectionSize == 0) {
					t.Fatalf("dead mode %d", mode)
				}
			}
		}
	})
}

func TestSeededRowsFollowThePaper(t *testing.T) {
	base, _ := Seeded{16, 17, 2, 0.4, 1.8}.Base(1.6)
	layout, err := NewLayout(Config{Base: base, Rows: 5120, Sections: 1000, SectionSize: 256})
	if err != nil {
		t.Fatal(err)
	}
	if seed, rest := layout.Height(0), layout.Height(16); seed != 576 ||
		rest != 284 { // β·M/Lc and M·(Lc−β)/(Lc·(Lr−1))
		t.Errorf("block rows of %d and %d", seed, rest)
	}
	for _, column := range layout.Columns {
		if column.Sections != 62 && column.Sections != 63 || column.Slots != 64 {
			t.Errorf("%d sections in %d slots", column.Sections, column.Slots)
		}
	}
}

// Columns of many tiles and parts, with and without empty slots, on one thread and three.
func TestLargeColumnsMatchTheirDefinition(t *testing.T) {
	base, _ := Full{}.Base(1)
	kerneltest.Each(t, func(t *testing.T) {
		for _, c := range []Config{{Sections: 512, SectionSize: 1024}, {Sections: 6000, SectionSize: 64}, {Sections: 7, SectionSize: 1 << 16},
			{Sections: 100_000, SectionSize: 4}, {
				Sections: 200_000, SectionSize: 2, Signal: Complex, Transform: Fourier,
			}} {
			c.Base, c.Rows = base, 300_000
			layout, _ := NewLayout(c)
			o := layout.Operator(1)
			x := kerneltest.Normals(c.Sections*c.SectionSize, 1)
			g := kerneltest.Normals(c.Rows, 2)
			entry := definition(o, 0)
			alone, team := o.Acquire(1), o.Acquire(3)
			forward, adjoint := slices.Clone(alone.Forward(0, x)), alone.Adjoint(0, g)
			if !slices.Equal(forward, team.Forward(0, x)) || !slices.Equal(adjoint, team.Adjoint(0, g)) {
				t.Errorf("%d×%d: threads change the result", c.Sections, c.SectionSize)
			}
			want := 0.0
			for i, v := range x {
				want += entry(c.Rows-1, i) * float64(v)
			}
			mismatch := math.Abs(dot(forward, g)-dot(x, adjoint)) / math.Sqrt(kernel.Energy(forward)*kernel.Energy(g))
			if !(math.Abs(float64(forward[c.Rows-1])-want) < 1e-3 && mismatch < 1e-6) {
				t.Errorf("%d×%d: last row %g, want %g; <Fx,g> = %g, <x,F'g> = %g",
					c.Sections, c.SectionSize, forward[c.Rows-1], want, dot(forward, g), dot(x, adjoint))
			}
		}
	})
}

func TestSortedHasTheSameRows(t *testing.T) {
	draw := func(design Design) *Operator {
		base, _ := design.Base(1)
		layout, err := NewLayout(Config{Base: base, Rows: 700, Sections: 300, SectionSize: 4, Transform: Orthogonal})
		if err != nil {
			t.Fatal(err)
		}
		return layout.Operator(1)
	}
	o := draw(Full{})
	sorted, ranks := roworder.Sorted(o)
	x, w, sortedW := kerneltest.Normals(1200, 1), o.Acquire(1), sorted.Acquire(1)
	rows, sortedRows := w.Forward(0, x), sortedW.Forward(0, x)
	for i, row := range rows {
		if sortedRows[ranks[i]] != row {
			t.Fatalf("row %d is %v, and %v when sorted", i, row, sortedRows[ranks[i]])
		}
	}
	if !slices.Equal(w.Adjoint(0, rows), sortedW.Adjoint(0, sortedRows)) {
		t.Error("the adjoints differ")
	}
	o = draw(Band{2, 3})
	if same, ranks := roworder.Sorted(o); same != o || ranks != nil {
		t.Error("a coupled operator was sorted")
	}
}
