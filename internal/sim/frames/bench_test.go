package frames

import (
	"testing"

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
			{"band", band, Point{2048, 512, 1.5, 15, 0}, 1},
			{"band-fresh", Setup{Family: band.Family, FreshCodebook: true}, Point{2048, 512, 1.5, 15, 0}, 1},
			{"band-2threads", band, Point{2048, 512, 1.5, 15, 0}, 2},
			{"seeded", seeded, Point{1024, 256, 1.5, 15, 0}, 1},
			{"seeded-hopeless", seeded, Point{1024, 256, 1.9, 15, 0}, 1},
		} {
			b.Run(c.name, func(b *testing.B) { simulate(b, c.setup, c.point, Budget{Frames: uint64(b.N), Threads: c.threads}) })
		}
	})
}
