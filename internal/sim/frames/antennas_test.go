package frames

import (
	"fmt"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/radio"
)

func onAntennas(scheme codefile.Scheme, layers, antennas int) Setup {
	s := tunedFor(tuned.MIMO)
	s.Complex, s.Seed = true, 1
	s.Channel.Fading, s.Channel.Array = true, radio.Array{Layers: layers, Antennas: antennas}
	if scheme == codefile.NR {
		s.Scheme, s.Algorithm = scheme, decoder.AMP
	}
	return s
}

func lostOf(t testing.TB, s Setup, p Point, frames uint64) Result {
	t.Helper()
	c, err := s.Case(p)
	r := Result{Case: c}
	if err == nil {
		err = r.Simulate(t.Context(), montecarlo.Budget{Frames: frames, Threads: 1}, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Sionna 1.2.1 (NVlabs) loses these shares with 4 layers on 16 antennas. It has no bit interleaver, and one
// removes up to half of the errors. The bounds add three standard deviations to that range.
func TestTheTextbookReceiverAgreesWithSionna(t *testing.T) {
	s := onAntennas(codefile.NR, 4, 16)
	s.QAM, s.Schedule, s.MaxIterations, s.Effort = 16, decoder.Flooding, 20, decoder.Quick
	for dB, published := range map[float64]float64{1.01: 9595.0 / 16384, 1.51: 3120.0 / 16384} {
		p := Point{Bits: 512, Rate: 1, SNR: channel.FromDB(dB), ReceiverKind: decoder.Once}
		if ratio := lostOf(t, s, p, 2000).FER().Value / published; ratio < 0.4 || ratio > 1.1 {
			t.Errorf("at %v dB we lose %.2f times as many frames", dB, ratio)
		}
	}
}

// Each link works at its first snr, and must go on doing so up to no noise at all.
func TestAStrongerSignalLosesNoFrames(t *testing.T) {
	unmixed := onAntennas(codefile.SPARC, 4, 4)
	unmixed.Transform = coupling.Identity
	links := map[string]Setup{"unmixed": unmixed}
	for _, scheme := range []codefile.Scheme{codefile.SPARC, codefile.NR} {
		add := func(name string, layers, antennas int, change func(*Setup)) {
			s := onAntennas(scheme, layers, antennas)
			change(&s)
			links[fmt.Sprint(scheme, ", ", name)] = s
		}
		add("fewer antennas than layers", 4, 3, func(*Setup) {})
		add("a peak limit", 3, 3, func(s *Setup) { s.PeakDB = 4 })
		add("pilots", 2, 4, func(s *Setup) { s.Channel.Block, s.Channel.PilotSpacing = 12, 12 })
		add("increments", 8, 8, func(s *Setup) { s.CRC, s.Increments[0] = 16, 0.3 })
	}
	for name, s := range links {
		for _, receiver := range []decoder.Receiver{decoder.Joint, decoder.Once} {
			for _, dB := range []float64{18, 40, 70, 200} {
				p := Point{Bits: 700, Rate: 0.6, SNR: channel.FromDB(dB), ReceiverKind: receiver}
				if s.Increments[0] > 0 {
					p.Round = 2
				}
				if r := lostOf(t, s, p, 30); r.FrameErrors > 0 {
					t.Errorf("%s, %v: %d of 30 frames are lost at %v dB", name, receiver, r.FrameErrors, dB)
				}
			}
		}
	}
}

// BenchmarkAntennas times a frame of 4×4 with the drawing of its channel, just past the waterfall.
func BenchmarkAntennas(b *testing.B) {
	for _, bits := range []int{6000, 60_000} {
		b.Run(fmt.Sprint(bits), func(b *testing.B) {
			p := Point{Bits: bits, Rate: 1.5, SNR: channel.FromDB(12.5)}
			c := lostOf(b, onAntennas(codefile.SPARC, 4, 4), p, 1).Case
			code, _ := c.Build() // it has just been built once
			t, _ := newTransceiver(c, code, c.DecoderConfig())
			for frame := uint64(0); b.Loop(); frame++ {
				if _, err := t.frame(b.Context(), frame); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
