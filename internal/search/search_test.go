package search

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/reference"
)

func request(t *testing.T, maxTime time.Duration, kept *Best) Request {
	c, err := link.Setup{Family: link.Family{Seed: 1}}.Case(link.Point{Sections: 192, SectionSize: 32, Rate: 1.35, SNR: 15})
	if err != nil {
		t.Fatal(err)
	}
	return Request{Case: c, MaxTime: maxTime, Threads: 2, Keep: func(b Best) error { *kept = b; return nil }, Progress: func(string, float64) {}}
}

// The paper's design is so poor for a short frame that any of the families beats it,
// however little the machine gets done in the time.
func TestTheWinnerBeatsThePapersDesignOnNewFrames(t *testing.T) {
	reference.Slow(t)
	var kept Best
	r := request(t, 4*time.Second, &kept)
	entries, err := r.Run(t.Context())
	if err != nil || len(entries) != 2 {
		t.Fatalf("%d entries, %v", len(entries), err)
	}
	winner, paper := entries[0], entries[1]
	if winner.Name != kept.Name || winner.Seed != r.Seed || winner.FER().High > paper.FER().Low {
		t.Errorf("%s: %+v; the paper's: %+v", winner.Name, winner.FER(), paper.FER())
	}
}

func TestAnInterruptKeepsADesign(t *testing.T) {
	var kept Best
	ctx, cancel := context.WithCancel(t.Context())
	r := request(t, time.Hour, &kept)
	r.Progress = func(stage string, _ float64) {
		if stage != "screening" {
			cancel()
		}
	}
	_, err := r.Run(ctx)
	if _, unusable := kept.Base.Base(0); !errors.Is(err, context.Canceled) || unusable != nil {
		t.Errorf("got %v, and a design with %v", err, unusable)
	}
}

func TestAShapeAtZeroIsItsMatrix(t *testing.T) {
	base, _ := coupling.Seeded{Columns: 4, Rows: 6, Window: 2, SqrtJ: 0.5, Beta: 1.5}.Base(0)
	form := shape{base}
	x := make([]float64, form.parameters())
	for i := -1; i < len(x); i++ {
		if clear(x); i >= 0 {
			x[i] = 0.1
		}
		m, _ := form.at(x).Base(0)
		moved := math.Abs(m.Powers[0]*float64(len(m.Powers)) - 1)
		for r, row := range m.Variances {
			for c, w := range row {
				moved += math.Abs(w-base.Variances[r][c]) + math.Abs(m.RowShares[r]-base.RowShares[r]) + math.Abs(m.ColumnShares[c]-base.ColumnShares[c])
			}
		}
		if (moved > 1e-9) != (i >= 0) {
			t.Errorf("parameter %d moves the matrix by %g", i, moved)
		}
	}
}
