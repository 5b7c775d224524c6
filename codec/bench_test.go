package codec_test

import (
	"fmt"
	"testing"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

// BenchmarkSweep times flooding sweeps of a frame that cannot be decoded, for each
// of the L·B·K entries.
func BenchmarkSweep(b *testing.B) {
	band := coupling.Band{Omega: 6, Lambda: 32}
	kerneltest.Each(b, func(b *testing.B) {
		for _, c := range []codec.Config{
			{Sections: 2048, SectionSize: 512, Design: band},
			{Sections: 960, SectionSize: 128, Design: band},
			{Sections: 1000, SectionSize: 256, Design: paperDesign},
			{Sections: 1024, SectionSize: 256, Design: paperDesign},
			{Sections: 1088, SectionSize: 256, Design: paperDesign},
			{Sections: 10240, SectionSize: 256, Design: paperDesign},
			{Sections: 1024, SectionSize: 256},
			{Sections: 1 << 15, SectionSize: 8},
			{Sections: 1 << 16, SectionSize: 4},
			{Sections: 1 << 17, SectionSize: 2},
			{Sections: 1 << 15, SectionSize: 8, Design: paperDesign},
			{Sections: 1 << 16, SectionSize: 4, Design: paperDesign},
			{Sections: 1 << 17, SectionSize: 2, Design: paperDesign},
			{Sections: 1024, SectionSize: 128, PSK: 2, Design: paperDesign},
			{Sections: 1024, SectionSize: 64, PSK: 4, Design: paperDesign},
			{Sections: 1024, SectionSize: 4, PSK: 64, Design: paperDesign},
		} {
			c.Rate, c.Complex, c.PSK = 1.5, c.PSK > 2, max(c.PSK, 1)
			if c.Design == nil {
				c.Design = coupling.Full{}
			}
			b.Run(fmt.Sprintf("%.4s-L%d-B%d-K%d", c.Design, c.Sections, c.SectionSize, c.PSK), func(b *testing.B) {
				link := newBench(must(codec.New(c)), decoder.Config{Schedule: decoder.Flooding, MaxIterations: 20})
				sweeps := 0
				link.send(0.2)
				for b.Loop() {
					sweeps += must(link.Decode(b.Context(), link.samples, 0.2)).Iterations
				}
				b.ReportMetric(float64(b.Elapsed())/float64(sweeps)/float64(c.Sections*c.SectionSize*c.PSK), "ns/entry")
			})
		}
	})
}
