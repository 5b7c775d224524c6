package frames

import (
	"fmt"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

// BenchmarkFrame times whole frames: message, encoder, noise, decoder and counts.
func BenchmarkFrame(b *testing.B) {
	band, seeded := Setup{Family: Family{Design: publishedBand}}, Setup{Family: Family{Design: paperSeeded}}
	kerneltest.Each(b, func(b *testing.B) {
		for _, c := range []struct {
			name    string
			setup   Setup
			point   Point
			threads int
		}{
			{"band", band, Point{Sections: 2048, SectionSize: 512, Rate: 1.5, SNR: 15}, 1},
			{
				"band-fresh", Setup{Family: band.Family, FreshCodebook: true},
				Point{Sections: 2048, SectionSize: 512, Rate: 1.5, SNR: 15}, 1,
			},
			{"band-2threads", band, Point{Sections: 2048, SectionSize: 512, Rate: 1.5, SNR: 15}, 2},
			{"seeded", seeded, Point{Sections: 1024, SectionSize: 256, Rate: 1.5, SNR: 15}, 1},
			{"seeded-hopeless", seeded, Point{Sections: 1024, SectionSize: 256, Rate: 1.9, SNR: 15}, 1},
		} {
			b.Run(
				c.name,
				func(b *testing.B) {
					simulate(b, c.setup, c.point, montecarlo.Budget{Frames: uint64(b.N), Threads: c.threads})
				},
			)
		}
	})
}

// BenchmarkOuterFrame times whole frames of codes with an outer code, and gives message bits a second.
func BenchmarkOuterFrame(b *testing.B) {
	kerneltest.Each(b, func(b *testing.B) {
		for _, c := range []struct {
			name       string
			bits       int
			rate, ebN0 float64
		}{
			{"64", 64, 0.5, 3}, {"256", 256, 1, 4.2}, {"3000", 3000, 0.25, 0.3},
			{"6720", 6720, 1.6, 5.2}, {"6720-hopeless", 6720, 1.6, 4},
			{"5888", 5888, 0.8, 2.1}, {"5888-hopeless", 5888, 0.8, 1},
			{"6000", 6000, 2, 7.1}, {"6000-hopeless", 6000, 2, 5.5},
		} {
			b.Run(c.name, func(b *testing.B) {
				simulate(
					b,
					tunedFor(tuned.AWGN),
					Point{Bits: c.bits, Rate: c.rate, SNR: channel.FromEbN0dB(c.ebN0, c.rate)},
					montecarlo.Budget{Frames: uint64(b.N), Threads: 1},
				)
				b.ReportMetric(float64(c.bits*b.N)/b.Elapsed().Seconds()/1e6, "Mbit/s")
			})
		}
	})
}

// BenchmarkShortFrame times frames of edition 2 where about one in 10,000 is lost.
func BenchmarkShortFrame(b *testing.B) {
	setup := tunedFor(tuned.AWGN)
	setup.Table = 2
	for _, c := range [][3]float64{
		{64, 0.5, 3.7}, {64, 1.5, 8.8}, {128, 0.25, 2.3}, {128, 1, 5.7}, {128, 2, 10.2},
		{200, 1.5, 7.1}, {256, 0.5, 2.6}, {256, 1, 4.7}, {300, 2.5, 11.6},
	} {
		b.Run(fmt.Sprintf("%v-%v", c[0], c[1]), func(b *testing.B) {
			point := Point{Bits: int(c[0]), Rate: c[1], SNR: channel.FromEbN0dB(c[2], c[1])}
			r := simulate(b, setup, point, montecarlo.Budget{Frames: uint64(b.N), Threads: 1})
			b.ReportMetric(float64(r.Iterations)/float64(b.N), "iterations")
			b.ReportMetric(float64(r.FrameErrors), "lost")
		})
	}
}

// BenchmarkGrowth times a frame of the paper's design at two lengths, on both matrices.
func BenchmarkGrowth(b *testing.B) {
	for _, transform := range []coupling.Transform{coupling.Hadamard, coupling.Orthogonal} {
		for _, sections := range []int{1024, 10240} {
			b.Run(fmt.Sprintf("%v-%d", transform, sections), func(b *testing.B) {
				simulate(
					b,
					Setup{Family: Family{Design: paperSeeded, Transform: transform}},
					Point{Sections: sections, SectionSize: 256, Rate: 1.5, SNR: 15},
					montecarlo.Budget{Frames: uint64(b.N), Threads: 1},
				)
			})
		}
	}
}
