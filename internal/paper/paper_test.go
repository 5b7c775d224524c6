package paper

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/recovery"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/internal/view/chart"
)

// small is an experiment in the form of the real ones.
var small = Experiment{Name: "small", run: func(s *session) []chart.Panel {
	points := chart.Curve([]int{8, 16, 32}, func(size int) (float64, float64) {
		s.announce(fmt.Sprint(size))
		return float64(size), s.highestRate(
			s.variants(coupling.Full{}, 100)[0].Setup,
			frames.Point{Sections: 64, SectionSize: size, SNR: 15},
			protocol{40, 4, 0.1},
			0.5,
			2,
		)
	})
	return []chart.Panel{{Title: "=title", Series: []chart.Series{{Label: "rate", Points: points}}}}
}}

func TestAFullRunResumesToTheSameTable(t *testing.T) {
	run := func(dir string, seed uint64, stopAt string) (string, error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		lab := Lab{Dir: dir, Picture: "svg", Full: true, Seed: seed, Threads: 2, Progress: func(curve string) {
			if curve == stopAt {
				cancel()
			}
		}}
		paths, err := lab.Run(ctx, small)
		if err != nil {
			return "", err
		}
		table, err := os.ReadFile(paths[0])
		return string(table), err
	}
	dir := t.TempDir()
	if _, err := run(dir, 1, "32"); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if kept, err := openState(dir+"/small.state.json", 1); err != nil || len(kept.Frames) < 12 || kept.close() != nil {
		t.Fatalf("kept %+v, %v", kept, err)
	}
	if _, err := run(dir, 2, ""); err == nil || !strings.Contains(err.Error(), "the seed 1") {
		t.Errorf("another seed gave %v", err)
	}
	resumed, err := run(dir, 1, "")
	if unbroken, _ := run(t.TempDir(), 1, ""); err != nil || resumed != unbroken ||
		!strings.Contains(resumed, "\n'=title,rate,,32,,1.") {
		t.Errorf("%v\nresumed:\n%s\nunbroken:\n%s", err, resumed, unbroken)
	}
}

func TestEveryExperimentStopsWhenCancelled(t *testing.T) {
	testkit.Slow(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, e := range slices.Concat(Codes, Sensing) {
		lab := Lab{Dir: t.TempDir(), Picture: "png", Threads: 1, Progress: func(string) {}}
		_, err := lab.Run(ctx, e)
		if files, _ := os.ReadDir(lab.Dir); !errors.Is(err, context.Canceled) || len(files) != 0 {
			t.Errorf("%s: %v, wrote %v", e.Name, err, files)
		}
	}
}

func TestEdge(t *testing.T) {
	rising, falling := edge(1, 4, 12, func(x float64) bool { return x < 3 }), edge(
		4,
		1,
		12,
		func(x float64) bool { return x > 3 },
	)
	never := edge(1, 4, 3, func(float64) bool { return false })
	if math.Abs(rising-3) > 1e-3 || math.Abs(falling-3) > 1e-3 ||
		!math.IsNaN(never) {
		t.Errorf("got %g, %g and %g", rising, falling, never)
	}
}

// A key that no longer matched would add a point, and repeat its work.
func TestReleasedStateResumes(t *testing.T) {
	for _, name := range []string{"reproduce-v1.json", "reproduce-v2.json"} {
		t.Run(name, func(t *testing.T) { resume(t, "../../testdata/released/"+name) })
	}
}

func resume(t *testing.T, path string) {
	dir := t.TempDir()
	stored, err := os.ReadFile(path)
	if err = cmp.Or(err, os.WriteFile(dir+"/small.state.json", stored, 0o644)); err != nil {
		t.Fatal(err)
	}
	lab := Lab{Dir: dir, Picture: "svg", Full: true, Seed: 1, Threads: 2, Progress: func(string) {}}
	paths, err := lab.Run(t.Context(), Experiment{Name: "small", run: func(s *session) []chart.Panel {
		before := fmt.Sprint(s.state.Frames, s.state.Sensing)
		s.trials(s.paperSetup(), recovery.Point{Length: 256, Density: 0.1, Alpha: 0.5}, 2, 1)
		panels := small.run(s)
		if len(s.state.Frames) == 0 || fmt.Sprint(s.state.Frames, s.state.Sensing) != before {
			t.Error("the stored counts were not used")
		}
		return panels
	}})
	if err != nil {
		t.Fatal(err)
	}
	table, _ := os.ReadFile(paths[0])
	if !strings.HasPrefix(string(table), "panel,series,x_name,x,y_name,y,y_low,y_high") {
		t.Errorf("the columns have changed:\n%s", table)
	}
}
