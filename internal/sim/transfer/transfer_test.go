package transfer

import (
	"math"
	"testing"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/ldpc"
)

// With a channel use for each sign, the link is BPSK. Density evolution gives the regular (3, 6) code
// the threshold σ = 0.8809 (Richardson and Urbanke 2001). A sample of 30,000 bits is good to about 0.15 dB.
func TestTheRegularCodeHasItsKnownThreshold(t *testing.T) {
	regular := ldpc.Ensemble{Rate: 0.5, Shares: map[int]float64{3: 1}}
	config := codec.Config{MessageBits: 1000, Rate: 0.5, SectionSize: 1, PSK: 2, Outer: regular, Seed: 1}
	curve, err := Measure(t.Context(), config, 30_000)
	if err != nil {
		t.Fatal(err)
	}
	got, want := Linear{Entries: 1, Rows: 1}.Threshold(curve).DB(), -20*math.Log10(0.8809)
	if math.Abs(got-want) > 0.15 {
		t.Errorf("the threshold is %.2f dB, want %.2f", got, want)
	}
}
