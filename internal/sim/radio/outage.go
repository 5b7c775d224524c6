package radio

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sort"
	"sync"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/mimo"
)

// Outages is the snr in dB from which each of some frames can carry a message, rising: the snr at which
// Σ log2 det(I + snr·HᴴH) over its uses reaches the bits.
type Outages struct {
	needs []float64
	// complete says that those are all the frames that the channel has.
	complete bool
}

var outages sync.Map

// Outages draws frames of a channel with matrices, whose rounds end at some real samples.
func (c Channel) Outages(bits int, ends []int) Outages {
	c.PilotSpacing = 0
	source, err := c.newSource()
	if err != nil {
		return Outages{}
	}
	key := fmt.Sprint(c, c.File, bits, ends)
	needs := once(&outages, key, func() []float64 { return c.sampleNeeds(source, bits, ends) })
	p, isFile := source.(*playback)
	return Outages{needs, isFile && len(needs) == p.frames}
}

// leastCount is the fewest frames on which a chance may rest.
const leastCount = 5

// At returns the share of the frames that are lost at an snr. It is NaN where too few were drawn to tell.
func (o Outages) At(snr channel.SNR) float64 {
	lost := len(o.needs) - sort.SearchFloat64s(o.needs, snr.DB())
	if lost < leastCount && !o.complete {
		return math.NaN()
	}
	return float64(lost) / float64(len(o.needs))
}

// SNR returns the least at which no more than a share is lost, or NaN as At does.
func (o Outages) SNR(share float64) channel.SNR {
	lost := int(share * float64(len(o.needs)))
	if lost < leastCount && !o.complete {
		return channel.SNR(math.NaN())
	}
	return channel.FromDB(o.needs[len(o.needs)-1-lost])
}

// Spread returns the standard deviation in dB, as the quartiles give it.
func (o Outages) Spread() float64 { return (o.SNR(0.25).DB() - o.SNR(0.75).DB()) / 1.35 }

// The frames that are drawn take about outageWork products, within these numbers.
const outageWork, fewestFrames, mostFrames = 5e8, 100, 100_000

func (c Channel) sampleNeeds(source source, bits int, ends []int) []float64 {
	var rounds [][]run
	uses, distinct, start := make([]int, len(ends)), 0, 0
	for i, end := range ends {
		uses[i], start = mimo.UsesFor(end-start, c.Layers()), end
		rounds = append(rounds, c.runs(uses[i], source))
		distinct += len(rounds[i])
	}
	t := c.Layers()
	work := distinct * (c.Array.size()*(t+len(c.TDL.taps())+8) + t*t*t + 40)
	needs := make([]float64, min(max(outageWork/work, fewestFrames), mostFrames))
	if p, isFile := source.(*playback); isFile {
		needs = make([]float64, min(p.frames, 4*len(needs)))
	}
	h, f := make([]complex64, c.Array.size()), grams{layers: t}
	guess := c.ErgodicSNR(float64(bits) / float64(start)).DB()
	for i := range needs {
		index := i
		if p, isFile := source.(*playback); isFile {
			index = int(int64(i) * int64(p.frames) / int64(len(needs)))
		}
		source.seed(random.Key(uint64(i)), uint64(index))
		f.entries, f.weights = f.entries[:0], f.weights[:0]
		for round, runs := range rounds {
			source.start(uses[round])
			for _, r := range runs {
				source.matrix(h, r.use)
				f.add(c.Array, h, r.weight)
			}
		}
		needs[i] = f.need(float64(bits)*math.Ln2, guess)
	}
	slices.Sort(needs)
	return needs
}

// run is a use that stands for so many.
type run struct {
	use    int
	weight float64
}

// runs cuts a round into uses whose matrices are the same, or on a TDL nearly so.
func (c Channel) runs(uses int, source source) (runs []run) {
	period, length := uses, max(c.Block, 1)
	if p, isFile := source.(*playback); isFile {
		period = p.uses
	}
	if t := c.TDL; t.Model != "" {
		length = int(min(max(0.05/(t.Spread*t.Spacing), 1), float64(t.Carriers), math.Ceil(float64(uses)/16)))
		if t.Doppler == 0 {
			period = t.Carriers
		}
	}
	for first := 0; first < min(period, uses); first += length {
		end, count := min(first+length, period, uses), 0
		for use := first; use < end; use++ {
			count += (uses - use + period - 1) / period
		}
		runs = append(runs, run{(first + end - 1) / 2, float64(count)})
	}
	return runs
}

// grams is the lower triangles of HᴴH for the runs of a frame.
type grams struct {
	layers  int
	entries []complex128
	weights []float64
}

func (g *grams) add(a Array, h []complex64, weight float64) {
	for i := range a.Layers {
		for j := range i + 1 {
			g.entries = append(g.entries, a.gram(h, i, j))
		}
	}
	g.weights = append(g.weights, weight)
}

// information returns Σ ln det(I + snr·HᴴH), by the pivots of L·D·Lᴴ.
func (g *grams) information(dB float64) (nats float64) {
	var l, ld [mimo.MostLayers][mimo.MostLayers]complex128
	var inverses [mimo.MostLayers]float64
	snr, entries := float64(channel.FromDB(dB)), g.entries
	for _, weight := range g.weights {
		determinant := 1.0
		for i := range g.layers {
			pivot := 1 + snr*real(entries[i])
			for j, entry := range entries[:i] {
				entry = complex(snr*real(entry), snr*imag(entry))
				for k := range j {
					entry -= l[i][k] * ld[j][k]
				}
				l[i][j], ld[i][j] = complex(inverses[j]*real(entry), inverses[j]*imag(entry)), cmplx.Conj(entry)
				pivot -= inverses[j] * mimo.Square(entry)
			}
			pivot, entries = max(pivot, 1), entries[i+1:]
			inverses[i], determinant = 1/pivot, determinant*pivot
		}
		nats += weight * math.Log(determinant)
	}
	return nats
}

// need returns the snr in dB at which the frame carries some nats, by the secant method from a guess. The
// information is convex in dB, so that converges.
func (g *grams) need(nats, guess float64) float64 {
	const longestStep = 20
	before := min(guess, highestDB-longestStep)
	dB, lacked := before+1, nats-g.information(before)
	for range 60 {
		lacks := nats - g.information(dB)
		step := math.Copysign(longestStep, lacks)
		if slope := (lacked - lacks) / (dB - before); slope > 0 {
			step = min(max(lacks/slope, -longestStep), longestStep)
		}
		before, lacked, dB = dB, lacks, dB+step
		if dB > highestDB {
			return math.Inf(1)
		}
		if math.Abs(step) < 0.02 {
			break
		}
	}
	return dB
}
