package search

import (
	"fmt"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
)

// tapered is a seeded design bent the way that long refinements bend it, so that a
// short search can start from there:
//
//   - A row sees the columns far behind the wave most strongly. They are decoded
//     first, and then leave the row to the front.
//   - The first columns are small and strong, and their rows are few.
//   - Along the chain the power falls and the rows grow.
//   - The last row is strong, which keeps the last columns off the error floor.
type tapered struct {
	coupling.Seeded
	lastGain float64
	slope    float64 // ln of the farthest diagonal over the main one
}

func taperedDesigns(columns, width int, snr float64) (designs []tapered) {
	slope := min(capacity.Shannon(channel.SNR(snr)), 4) // about the best at snr 6, 15 and 100
	for extra := (width + 1) / 2; extra <= min(width, (width+3)/2); extra++ {
		for _, beta := range []float64{0.9, 1.2} {
			for _, lastGain := range []float64{2, 3, 5} {
				designs = append(
					designs,
					tapered{
						coupling.Seeded{Columns: columns, Rows: columns + extra, Window: width, SqrtJ: 1, Beta: beta},
						lastGain,
						slope,
					},
				)
			}
		}
	}
	return designs
}

func (t tapered) String() string {
	return fmt.Sprintf("tapered %s, last row x%g", t.Seeded, t.lastGain)
}

func (t tapered) Base(rate float64) (coupling.Matrix, error) {
	base, err := t.Seeded.Base(rate)
	if err != nil {
		return base, err
	}
	form := shape{base}
	x := make([]float64, form.parameters())
	copy(x[rowSharesAt:], []float64{-0.6, -0.6, -0.25, 0.33})
	copy(x[columnSharesAt:], []float64{-0.4, -0.4, 0.3, 0.17})
	copy(x[columnGainsAt:], []float64{0.35, 0.35, 0, -0.25})
	x[rowGainsAt+2] = math.Log(t.lastGain)
	for behind := range t.Window + 1 { // after the one diagonal ahead
		x[diagonalsAt+1+behind] = (t.slope*float64(behind)/float64(t.Window) - 1.1) / diagonalReach
	}
	return form.at(x).Base(rate)
}
