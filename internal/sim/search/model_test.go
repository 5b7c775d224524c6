package search

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/testkit"
)

// The model was fitted at other sizes. The quantiles of these designs span
// more than 1.5, and 300 frames give each to about 0.1.
func TestTheModelPredictsStallsWithinHalfADeviation(t *testing.T) {
	testkit.Slow(t)
	r := request(t, time.Hour, new(Best))
	r.Sections, r.SectionSize, r.Rate = 384, 128, 1.58
	var err error
	r.Case, err = r.Setup.Case(r.Point)
	if err != nil {
		t.Fatal(err)
	}
	s := &searcher{Request: r, stress: 1, recentSeconds: 1}
	m, err := s.newModel()
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range []coupling.Design{
		coupling.Band{Omega: 3, Lambda: 16}, coupling.Band{Omega: 2, Lambda: 4}, PaperDesign,
	} {
		c, predicted := s.newCandidate(d, ""), 0.0
		c.floor = 0 // so that stalls count even where state evolution stalls
		s.strain(t.Context(), c, 0, 300)
		for seed := range uint64(8) {
			predicted += m.stallZ(c.base, seed) / 8
		}
		measured := distuv.UnitNormal.Quantile(c.stressed.stalls / c.stressed.frames)
		t.Logf("%v: predicted %.2f, measured %.2f", d, predicted, measured)
		if math.Abs(predicted-measured) > 0.5 {
			t.Fail()
		}
	}
}
