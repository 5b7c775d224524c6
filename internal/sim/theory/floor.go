package theory

import (
	"math"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/coding/light"
	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/ldpc"
)

// mostFloorSections is the longest code whose graph is searched. Beyond it the search would not get
// as far as the shortest cycles.
const mostFloorSections = 40_000

// HasFloor reports whether Floor can estimate that of a case: an outer code in its first round, with
// equal powers, on an ideal receiver and on gains that change with each sample, if at all.
func HasFloor(c frames.Case) bool {
	config, _ := c.SPARC()
	_, full := config.Design.(coupling.Full)
	mixed := config.Transform != coupling.Identity
	switch {
	case config.Outer == nil || c.Sections > mostFloorSections || c.Rounds() > 1:
		return false
	case config.Design != nil && !full || c.HasFrontEnd() || c.CRC > 0:
		return false
	}
	return c.Channel.IsAWGN() || mixed && !InBlocks(c)
}

// Floor estimates the rate of the undetected errors that a case's light codewords cause, or returns
// NaN. With fresh codebooks, the seed's own stands for them.
func Floor(c frames.Case) float64 { return floorBy(c, spectrumOf) }

// FloorOnce is Floor for a code that nobody will ask about again. It keeps nothing.
func FloorOnce(c frames.Case) float64 { return floorBy(c, searchSpectrum) }

func floorBy(c frames.Case, search func(frames.Case) *light.Spectrum) float64 {
	if !HasFloor(c) {
		return math.NaN()
	}
	spectrum := search(c)
	if spectrum == nil {
		return math.NaN()
	}
	gain := c.Channel.Mean(func(power float64) float64 { return power })
	return spectrum.Floor(samplesPerSection(c) * gain * float64(c.SNR))
}

func samplesPerSection(c frames.Case) float64 { return float64(c.ChannelUses) / float64(c.Sections) }

// searchSpectrum returns nil for a code that cannot be built, or that has punctured symbols.
func searchSpectrum(c frames.Case) *light.Spectrum {
	config, _ := c.SPARC()
	code, err := codec.New(config)
	if err != nil || code.Matrix().Columns() != c.Sections {
		return nil
	}
	alphabet := section.New(config.SectionSize, config.PSK, config.PAM, config.Bend)
	metric := light.DesignMetric(alphabet, samplesPerSection(c), c.ActualRate())
	return light.NewGraph(tanner.Of(code.Matrix())).Spectrum(metric)
}

// CodeKey tells apart the codes that have different floors.
type CodeKey struct {
	flags  string
	seed   uint64
	matrix *ldpc.Matrix
}

// CodeKeyOf returns a case's.
func CodeKeyOf(c frames.Case) CodeKey {
	matrix, _ := c.OuterCode().(*ldpc.Matrix)
	return CodeKey{c.Stored().Flags(), c.Seed, matrix}
}

var spectra cache[CodeKey, *light.Spectrum]

func spectrumOf(c frames.Case) *light.Spectrum {
	return spectra.get(CodeKeyOf(c), func(CodeKey) *light.Spectrum { return searchSpectrum(c) })
}
