package tuning

import (
	"fmt"
	"testing"

	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/testkit"
)

// The start has the outer rate 0.9 and only columns of weight 2, which leaves many light codewords.
func TestASmallKnotIsRemadeAlikeAndBetter(t *testing.T) {
	testkit.Slow(t)
	start := tuned.Knot{FromBits: 64, Rate: 1, Choice: tuned.Choice{SectionSize: 1, PSK: 2}}
	start.Outer.Rate = 0.9
	plan := Plan{Base: tuned.Table{start}, Classes: []Class{{FromBits: 64, TunedBits: 96, Effort: 0.3}}, Threads: 1}
	plan.Made = func(tuned.Table) error { return nil }
	first, err := plan.Table(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	second, err := plan.Table(t.Context())
	if err != nil || fmt.Sprint(first) != fmt.Sprint(second) || first[0].Outer.Rate > 0.85 {
		t.Errorf("got %v, and then %v, %v", first, second, err)
	}
	plan.Done, plan.Made = first, nil // a resumed plan makes nothing
	if resumed, err := plan.Table(t.Context()); err != nil || fmt.Sprint(resumed) != fmt.Sprint(first) {
		t.Errorf("resuming gave %v, %v", resumed, err)
	}
}
