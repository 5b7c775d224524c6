package capacity

import (
	"testing"

	"github.com/sparcsim/sparc/channel"
)

// The tolerance is the accuracy that Capacity states.
func TestTheLimitBehindAConverterAllowsForAnyGain(t *testing.T) {
	front := FrontEnd{ADCBits: 2}
	for _, snr := range []channel.SNR{1, 10, 100} {
		best := front.Capacity(snr)
		for _, gain := range []float64{0.6, 1, 1.2, 1.5, 2, 3} {
			if bits := front.capacityAt(snr, gain, finalSteps); bits > best+0.002 || best > Shannon(snr) {
				t.Errorf("snr %v: the gain %v carries %v bits, and the limit is %v", snr, gain, bits, best)
			}
		}
	}
}
