package theory

import (
	"math"
	"testing"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/testkit"
)

// Every block's mean MSE must stay within 0.04 of theory for 6 iterations. One
// frame's scatter is about 0.03 in a block of 500 sections and grows with time;
// the mean of 24 has a fifth of that. Hadamard rows run ahead of the theory unless
// they are few, as they are at B=128.
func TestFloodingFollowsStateEvolution(t *testing.T) {
	testkit.Slow(t)
	band := design.Of(coupling.Band{Omega: 2, Lambda: 3})
	powers := design.Of(coupling.Matrix{Variances: [][]float64{{1}}, Powers: []float64{4, 2, 1}})
	for name, c := range map[string]struct {
		frames.Family
		frames.Point
	}{
		"gaussian": {
			frames.Family{Transform: coupling.Gaussian},
			frames.Point{Sections: 600, SectionSize: 8, Rate: 1.4, SNR: 15},
		},
		"gaussian band": {
			frames.Family{Transform: coupling.Gaussian, Design: band},
			frames.Point{Sections: 1500, SectionSize: 4, Rate: 1.2, SNR: 15},
		},
		"power": {frames.Family{Design: powers}, frames.Point{Sections: 2048, SectionSize: 128, Rate: 1.45, SNR: 15}},
		"8-PSK": {
			frames.Family{Transform: coupling.Gaussian, Complex: true, PSK: 8},
			frames.Point{Sections: 500, SectionSize: 4, Rate: 1.3, SNR: 15},
		},
	} {
		c.Seed = 1
		checked, err := frames.Setup{
			Family:   c.Family,
			Receiver: frames.Receiver{Schedule: decoder.Flooding, MaxIterations: 6},
		}.Case(c.Point)
		if err != nil {
			t.Fatal(err)
		}
		w, err := Wave(t.Context(), checked, 24, 2)
		if err != nil || len(w.Measured) != 6 {
			t.Fatalf("%s: %d iterations, %v", name, len(w.Measured), err)
		}
		for _, cell := range w.Cells() {
			got, want := cell.Measured, cell.Predicted
			if !(math.Abs(got.MSE-want.MSE) < 0.04 && math.Abs(got.SER-want.SER) < 0.04) {
				t.Errorf("%s: %+v", name, cell)
			}
		}
	}
}

// At B=4 the error floor is high enough to count. Some 3400 errors give ±2.5%, and the
// tolerance is 4 times that.
func TestPredictedSERIsTheErrorFloor(t *testing.T) {
	testkit.Slow(t)
	c, err := frames.Setup{
		Family: frames.Family{Transform: coupling.Gaussian, Seed: 1},
	}.Case(frames.Point{Sections: 1000, SectionSize: 4, Rate: 0.8, SNR: 3.5})
	if err != nil {
		t.Fatal(err)
	}
	result := frames.Result{Case: c}
	if err := result.Simulate(t.Context(), montecarlo.Budget{Frames: 30, Threads: 2}, nil); err != nil {
		t.Fatal(err)
	}
	predicted, _ := Predict(c)
	if ratio := result.SER().Value / predicted; ratio < 0.9 || ratio > 1.1 {
		t.Errorf("measured %+v, predicted %g", result.SER(), predicted)
	}
}
