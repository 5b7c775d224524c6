package search

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/testkit"
)

func request(t *testing.T, maxTime time.Duration, kept *Best) Request {
	c, err := frames.Setup{
		Family: frames.Family{Seed: 1},
	}.Case(frames.Point{Sections: 192, SectionSize: 32, Rate: 1.35, SNR: 15})
	if err != nil {
		t.Fatal(err)
	}
	return Request{
		Case:     c,
		MaxTime:  maxTime,
		Threads:  2,
		Keep:     func(b Best) error { *kept = b; return nil },
		Progress: func(string, float64) {},
	}
}

// How far the search gets depends on the machine, so docs/results.md measures that.
func TestTheReportIsAPlainRunOfTheKeptDesign(t *testing.T) {
	var kept Best
	r := request(t, time.Second, &kept)
	entries, err := r.Run(t.Context())
	if err != nil || len(entries) != 2 || entries[0].Name != kept.Name {
		t.Fatalf("kept %q, and got %d entries, %v", kept.Name, len(entries), err)
	}
	for i, d := range []coupling.Design{kept.Base, PaperDesign} {
		r.Design = design.Of(d)
		c, err := r.Setup.Case(r.Point)
		if err != nil {
			t.Fatal(err)
		}
		plain := frames.Result{Case: c}
		err = plain.Simulate(t.Context(), montecarlo.Budget{Frames: entries[i].Frames, Threads: 2}, nil)
		if err != nil ||
			!reflect.DeepEqual(plain.Counts, entries[i].Counts) {
			t.Errorf("reported %+v, but a run gives %+v, %v", entries[i].Counts, plain.Counts, err)
		}
	}
}

// Above the BP threshold the full design stalls, and a band of width 1 has no coupling.
func TestARaceFindsTheDesignThatDecodes(t *testing.T) {
	var kept Best
	s := &searcher{Request: request(t, time.Hour, &kept), stress: 1, recentSeconds: 1}
	s.Sections, s.Rate = 1024, 1.6
	var field []*candidate
	for _, d := range []coupling.Design{
		coupling.Full{}, coupling.Band{Omega: 1, Lambda: 4}, PaperDesign, coupling.Band{Omega: 1, Lambda: 2},
	} {
		field = append(field, s.newCandidate(d, d.String()))
	}
	s.race(t.Context(), field, 1, time.Hour, func(field []*candidate, _ uint64) {
		for _, c := range field {
			s.strain(t.Context(), c, 0, 20)
		}
	}, func(c *candidate) float64 { return c.stressed.stallRate() })
	if kept.Name != PaperDesign.String() || s.frames != 4*20+2*20 {
		t.Errorf("kept %q after %d frames", kept.Name, s.frames)
	}
}

// Here plain seeded designs stall in a tenth of the frames or more, which is 20 ± 4 of 200.
func TestScreeningKeepsATaperedDesignThatStallsRarely(t *testing.T) {
	testkit.Slow(t)
	s := &searcher{Request: request(t, time.Hour, new(Best)), stress: 1, recentSeconds: 1}
	s.Sections, s.SectionSize, s.Rate = 960, 128, 1.66
	field := s.screen(t.Context())
	i := slices.IndexFunc(
		field,
		func(c *candidate) bool { return strings.HasPrefix(c.name, "tapered seeded:lc=32,lr=35,w=5") },
	)
	if i < 0 {
		t.Fatal("it was screened out")
	}
	s.strain(t.Context(), field[i], 0, 200)
	if field[i].stressed.stalls > 12 {
		t.Errorf("%s: %+v", field[i].name, field[i].stressed)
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
		clear(x)
		if i >= 0 {
			x[i] = 0.1
		}
		m, _ := form.at(x).Base(0)
		moved := math.Abs(m.Powers[0]*float64(len(m.Powers)) - 1)
		for r, row := range m.Variances {
			for c, w := range row {
				moved += math.Abs(w-base.Variances[r][c]) + math.Abs(m.RowShares[r]-base.RowShares[r]) + math.Abs(
					m.ColumnShares[c]-base.ColumnShares[c],
				)
			}
		}
		if (moved > 1e-9) != (i >= 0) {
			t.Errorf("parameter %d moves the matrix by %g", i, moved)
		}
	}
}
