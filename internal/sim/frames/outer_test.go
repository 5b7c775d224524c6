package frames

import (
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/radio"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/ldpc"
)

func tunedFor(table string) Setup {
	return Setup{
		Family:   Family{TunedFor: table},
		Receiver: Receiver{Algorithm: decoder.VAMP},
		Channel:  radio.Channel{Profile: channel.Profile{Fading: table == tuned.Rayleigh}},
	}
}

// With one pass of the transform, these lengths lose a tenth of their frames or more. Others
// lose 0.5%, at which 9 of 300 has a chance of 3e-5.
func TestNoRoundLengthGivesABadCode(t *testing.T) {
	testkit.Slow(t)
	setup := Setup{Family: Family{Transform: coupling.Orthogonal, PSK: 2}, Receiver: Receiver{Algorithm: decoder.VAMP}}
	setup.Outer.Source = ldpc.Ensemble{Rate: 0.941, Shares: map[int]float64{3: 0.75}}
	for _, sections := range []int{5 << 9, 3 << 10, 7 << 9, 4095, 4096, 4097} {
		point := Point{Sections: sections, SectionSize: 2, Rate: 1.6, SNR: channel.FromEbN0dB(5.2, 1.6)}
		result := simulate(t, setup, point, montecarlo.Budget{Frames: 300})
		if result.FrameErrors >= 9 {
			t.Errorf("%d sections lose %d of 300 frames", sections, result.FrameErrors)
		}
	}
}

// At FER 1e-3, 22 of 10,000 frames has a chance of 7e-4.
func TestTunedCodesReachTheirFigures(t *testing.T) {
	testkit.Long(t)
	for _, c := range []struct {
		table         string
		edition, bits int
		rate, ebN0    float64
	}{
		{tuned.AWGN, 1, 5888, 0.8, 2.05}, {tuned.AWGN, 1, 6720, 1.6, 5.25}, {tuned.AWGN, 1, 6000, 2, 7.05},
		{tuned.Rayleigh, 1, 5888, 0.8, 3.7}, {tuned.Rayleigh, 1, 6720, 1.6, 7.7},
		{tuned.AWGN, 2, 6720, 1.6, 5.15}, {tuned.AWGN, 2, 700, 2.3, 9.45}, {tuned.AWGN, 2, 2000, 2.8, 11.1},
		{tuned.AWGN, 2, 64, 0.5, 2.95}, {tuned.AWGN, 2, 256, 0.5, 2.15}, {tuned.Rayleigh, 2, 3344, 1.84, 8.95},
	} {
		setup, point := tunedFor(c.table), Point{Bits: c.bits, Rate: c.rate, SNR: channel.FromEbN0dB(c.ebN0, c.rate)}
		setup.Table = c.edition
		if result := simulate(t, setup, point, montecarlo.Budget{Frames: 10_000}); result.FrameErrors >= 22 {
			t.Errorf("%+v loses %d of 10,000 frames", c, result.FrameErrors)
		}
	}
}
