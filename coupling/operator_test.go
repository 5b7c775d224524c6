package coupling

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/kernel/kerneltest"
	"github.com/sparcsim/sparc/internal/reference"
)

func drawOperator(t *rapid.T) *Operator {
	design := rapid.SampledFrom([]Design{Full{}, Band{2, 3}, Seeded{3, 4, 1, 0.5, 1.2}}).Draw(t, "design")
	base, _ := design.Base(1)
	config := Config{
		Base: base, Rows: 2 * rapid.IntRange(6, 60).Draw(t, "rows"), Sections: rapid.IntRange(3, 20).Draw(t, "sections"),
		SectionSize: 1 << rapid.IntRange(1, 9).Draw(t, "order"), Modes: Modes(rapid.IntRange(0, 1).Draw(t, "modes")),
	}
	switch rapid.IntRange(0, 4).Draw(t, "kind") {
	case 0:
		config.Transform = Gaussian
	case 1:
		config.Signal, config.SectionSize = Real, config.SectionSize/2
	case 2:
		config.Signal, config.SectionSize, config.Transform = Complex, 2, rapid.SampledFrom([]Transform{Fourier, Gaussian}).Draw(t, "complex")
	}
	layout, err := NewLayout(config)
	if err != nil {
		t.Fatal(err)
	}
	return layout.Operator(rapid.Uint64().Draw(t, "seed"))
}

// entry gives F[row][i] of block column c from its definition.
func entry(o *Operator, c, row, i int) float64 {
	if slots := o.slots[c]; slots != nil {
		i = int(slots[i/o.SectionSize])*o.SectionSize + i%o.SectionSize
	}
	switch d := o.draws[c].(type) {
	case hadamardRows:
		return float64(d.weights[row]) * float64(1-2*(bits.OnesCount32(d.places[row]&uint32(i))%2))
	case fourierRows: // the real or imaginary part of exp(−2πi·jk/n) times 1 or i
		n := o.Columns[c].Slots
		mode := bits.Reverse32(d.places[row]/2) >> (32 - bits.TrailingZeros(uint(n)))
		return float64(d.weights[row]) * math.Cos(-2*math.Pi*float64(int(mode)*(i/2))/float64(n)+math.Pi/2*float64(i%2-row%2))
	case denseRows:
		return float64(d.Data[row*d.Stride+i])
	}
	panic("unknown draw")
}

func dot(a, b []float32) (sum float64) {
	for i := range a {
		sum += float64(a[i]) * float64(b[i])
	}
	return sum
}

func TestOperatorIsItsDenseMatrixAndHasItsAdjoint(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		reference.Property(t, func(t *rapid.T) {
			o := drawOperator(t)
			w := o.Acquire()
			defer w.Release()
			c := rapid.IntRange(0, len(o.Columns)-1).Draw(t, "column")
			x, g := kerneltest.Normals(o.Columns[c].Sections*o.SectionSize, 1), kerneltest.Normals(o.Columns[c].Rows, 2)
			forward := slices.Clone(w.Forward(c, x))
			for row, got := range forward {
				want := 0.0
				for i, v := range x {
					want += entry(o, c, row, i) * float64(v)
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
	reference.Property(t, func(t *rapid.T) {
		o := drawOperator(t)
		for c, d := range o.draws {
			h, ok := d.(hadamardRows)
			if !ok {
				return
			}
			if distinct := slices.Compact(slices.Sorted(slices.Values(h.places))); len(distinct) != o.Columns[c].Rows {
				t.Fatalf("%d distinct modes for %d rows", len(distinct), o.Columns[c].Rows)
			}
			for _, mode := range h.places {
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
	if seed, rest := layout.Height(0), layout.Height(16); seed != 576 || rest != 284 { // β·M/Lc and M·(Lc−β)/(Lc·(Lr−1))
		t.Errorf("block rows of %d and %d", seed, rest)
	}
	for _, column := range layout.Columns {
		if column.Sections != 62 && column.Sections != 63 || column.Slots != 64 {
			t.Errorf("%d sections in %d slots", column.Sections, column.Slots)
		}
	}
}
