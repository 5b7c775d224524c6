package tuning

import (
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/radio"
)

// One layer on four antennas carries 3 bits from about 3 dB on.
func TestFewerLayersMustDoBetter(t *testing.T) {
	var setup frames.Setup
	setup.TunedFor, setup.Complex, setup.Algorithm = tuned.MIMO, true, decoder.VAMP
	setup.Channel.Fading, setup.Channel.Array = true, radio.Array{Layers: 2, Antennas: 4}
	c, err := setup.Case(frames.Point{Bits: 600, Rate: 0.75, SNR: 1})
	if err != nil {
		t.Fatal(err)
	}
	design := Design{Case: c, Threads: 1}
	if r, found := design.FewerLayers(t.Context(), channel.FromDB(8)); !found || r.Rate != 1.5 ||
		r.Channel.Layers() != 1 {
		t.Errorf("at 8 dB it finds %v at the rate %v", r.Channel, r.Rate)
	}
	if r, found := design.FewerLayers(t.Context(), channel.FromDB(3)); found {
		t.Errorf("below its capacity it finds %v", r.Channel)
	}
}
