package codec_test

import (
	"encoding/binary"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

// goldenCodes are version 1 of the codebook. Their files must never change.
var goldenCodes = map[string]codec.Config{
	"full":         {Sections: 64, SectionSize: 256, Rate: 1.3, Seed: 1},
	"seeded":       {Sections: 200, SectionSize: 64, Rate: 1.5, Design: paperDesign, Seed: 1<<64 - 1},
	"band-small-b": {Sections: 101, SectionSize: 4, Rate: 1, Design: coupling.Band{Omega: 3, Lambda: 5}},
	"paper-modes":  {Sections: 50, SectionSize: 8, Rate: 1, Modes: coupling.PaperModes, Seed: 2},
	"bpsk":         {Sections: 33, SectionSize: 16, Rate: 1, PSK: 2, Seed: 3},
	"8psk": {
		Sections:    33,
		SectionSize: 32,
		Rate:        1.1,
		Complex:     true,
		PSK:         8,
		Design:      coupling.Band{Omega: 2, Lambda: 3},
		Seed:        4,
	},
	"powers": {Sections: 70, SectionSize: 128, Rate: 1.2, Seed: 5, Design: coupling.Matrix{
		Variances: [][]float64{
			{2, 0.5},
			{0, 1},
		},
		RowShares:    []float64{3, 2},
		ColumnShares: []float64{1, 2},
		Powers:       []float64{3, 2, 1.5},
	}},
	"gaussian": {
		Sections:    20,
		SectionSize: 8,
		Rate:        1,
		Transform:   coupling.Gaussian,
		Design:      coupling.Band{Omega: 2, Lambda: 2},
		Seed:        6,
	},
}

// goldenOuterCodes are version 2. Their symbols have l/3 more, or the binary ones would all be 0.
var goldenOuterCodes = map[string]codec.Config{
	"outer-binary": {
		MessageBits: 1001,
		Rate:        1.3,
		SectionSize: 1,
		PSK:         2,
		Outer:       ensemble("rate=0.85,d3=0.5,d4=0.5"),
		Seed:        7,
	},
	"outer-signed": {
		MessageBits: 1200,
		Rate:        0.8,
		SectionSize: 2,
		PSK:         2,
		Outer:       ensemble("rate=0.6,d3=0.4"),
		Seed:        8,
	},
	"outer-pam": {
		MessageBits: 200,
		Rate:        2,
		PAM:         8,
		Bend:        0.7,
		Outer:       ensemble("rate=0.61,d3=0.2,d5=0.05"),
		Seed:        9,
	},
	"outer-long-rows": {MessageBits: 150, Rate: 0.1, SectionSize: 4, PSK: 2, Outer: ensemble("rate=0.5"), Seed: 10},
}

// goldenOrthogonalCodes are version 2 as well. Their transforms have one pass, two over the
// same entries, and two that are shifted.
var goldenOrthogonalCodes = map[string]codec.Config{
	"orthogonal-once":    {Sections: 20, SectionSize: 256, Rate: 1, Transform: coupling.Orthogonal, Seed: 11},
	"orthogonal-twice":   {Sections: 64, SectionSize: 16, PSK: 2, Rate: 1, Transform: coupling.Orthogonal, Seed: 12},
	"orthogonal-shifted": {Sections: 29, SectionSize: 256, Rate: 1, Transform: coupling.Orthogonal, Seed: 13},
}

// goldenLinkCodes are version 3. Their files hold all rounds.
var goldenLinkCodes = map[string]codec.Config{
	"crc-8":             {Sections: 40, SectionSize: 16, Rate: 1, CRC: 8, Seed: 14},
	"crc-16":            {MessageBits: 128, Rate: 3, CRC: 16, Seed: 15},
	"crc-24":            {MessageBits: 300, Rate: 1, CRC: 24, Seed: 16},
	"increments-pam":    {MessageBits: 600, Rate: 2.3, Increments: codec.Increments{0.3, 1}, Seed: 17},
	"increments-signed": {MessageBits: 5000, Rate: 1.6, Increments: codec.Increments{0.1, 0.15, 0.2}, Seed: 18},
	"increments-unmixed": {
		MessageBits: 300,
		Rate:        0.3,
		Transform:   coupling.Identity,
		Increments:  codec.Increments{0.5},
		Seed:        19,
	},
	"mended-signed": {MessageBits: 2000, Rate: 0.5, Table: 2, Seed: 22},
	"mended-pam":    {MessageBits: 300, Rate: 2.6, Table: 2, Seed: 23},
	"peak":          {MessageBits: 300, Rate: 1, PeakDB: 4.5, Seed: 20},
	"peak-unmixed":  {MessageBits: 300, Rate: 1.5, Transform: coupling.Identity, PeakDB: 3, Seed: 21},
}

// Section l carries the symbol (l² + 3l) modulo the alphabet. Hadamard codewords
// must match bit for bit; a dense product depends on the order of its sum.
func TestGoldenCodewords(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		all := maps.Clone(goldenCodes)
		maps.Copy(all, goldenOuterCodes)
		maps.Copy(all, goldenOrthogonalCodes)
		maps.Copy(all, goldenLinkCodes)
		for name, config := range all {
			code := must(codec.New(config))
			symbols, samples := make([]uint32, code.Sections()), make([]float32, slices.Max(code.RoundEnds()))
			for l := range symbols {
				symbols[l] = uint32(l*l+3*l) % (1 << code.SymbolBits())
				if config.MessageBits > 0 {
					symbols[l] = uint32(l*l+3*l+l/3) % (1 << code.SymbolBits())
				}
			}
			check(code.EncodeSymbols(samples, symbols))
			golden := must(os.ReadFile(filepath.Join("..", "testdata", "codewords", name+".f32")))
			if len(golden) != 4*len(samples) {
				t.Fatalf("%s: %d samples, want %d", name, len(samples), len(golden)/4)
			}
			for i, got := range samples {
				want := math.Float32frombits(binary.LittleEndian.Uint32(golden[4*i:]))
				if got != want && !(config.Transform == coupling.Gaussian && math.Abs(float64(got-want)) < 1e-5) {
					t.Fatalf("%s: sample %d is %g, want %g", name, i, got, want)
				}
			}
		}
	})
}
