package waves

import (
	"slices"
	"testing"

	"github.com/sparcsim/sparc/internal/sim/transfer"
)

func TestTheTunnelFollowsTheDenoisersCliff(t *testing.T) {
	band := tunnel(transfer.Chart{
		Linear:   transfer.Curve{{Precision: 1, MSE: 8}, {Precision: 9, MSE: 0}},
		Denoiser: transfer.Curve{{Precision: 0, MSE: 7}, {Precision: 4, MSE: 3}, {Precision: 5, MSE: 0}},
	})
	var got [][3]float64
	for _, p := range band.Points {
		got = append(got, [3]float64{p.X, p.Low, p.High})
	}
	if want := [][3]float64{{1, 6, 8}, {4, 3, 5}, {5, 0, 4}, {9, 0, 0}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
