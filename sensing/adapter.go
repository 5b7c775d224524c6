package sensing

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/sensing/internal/prior"
)

// priorAdapter is the denoiser for every prior but the paper's. It takes a block column out of its
// slots, signs and permutation, and gives that to a prior.
type priorAdapter struct {
	*Recoverer
	priors []prior.Prior
	// places has, for each float of each block column, its place in x.
	places [][]uint32
	x      []float32
	// noises has the variance that each call was told.
	noises []float64
}

// emptySlot is the place of a float that holds no entry.
const emptySlot = math.MaxUint32

func (r *Recoverer) newPriorAdapter(o Options) *priorAdapter {
	config := r.sensor.config
	g := &priorAdapter{Recoverer: r, x: kernel.Floats(int(slices.Max(r.counts)) * config.dimensions())}
	plane, planes := o.planes(config)
	for c, signs := range r.sensor.signs {
		places, count := slices.Repeat([]uint32{emptySlot}, len(signs)), 0
		r.sensor.eachFloat(c, func(place, index int, _ float32) {
			if o.isEntrywise() {
				index = count
			} else if planes > 1 && (o.Denoise == nil || o.Basis != Identity) {
				index = index%planes*plane.Len() + index/planes
			}
			places[place], count = uint32(index), count+1
		})
		g.places, g.priors = append(g.places, places), append(g.priors, r.newPrior(o, count))
	}
	return g
}

func (g *priorAdapter) Energy(column int) float64 {
	return g.counts[column] * float64(g.sensor.config.dimensions()) * max(1-g.model.NoiseVariance, 0.01)
}

// transfer moves the floats of a block column to x, or back.
type transfer struct {
	decoder.Observation
	places         []uint32
	signs, x, mean []float32
}

func (t transfer) Do(part, _ int) {
	start, step := part*kernel.PartFloats, float32(t.Step)
	places := t.places[start:min(start+kernel.PartFloats, len(t.places))]
	signs := t.signs[start:][:len(places)]
	for i, place := range places {
		switch {
		case place == emptySlot:
		case t.mean == nil:
			t.x[place] = signs[i] * (t.Estimate[start+i] + step*t.Field[start+i])
		default:
			t.mean[start+i] = signs[i] * t.x[place]
		}
	}
}

func (t transfer) run() {
	kernel.Share(kernel.Team(t.Threads), len(t.places), (len(t.places)+kernel.PartFloats-1)/kernel.PartFloats, t)
}

// gather writes the noisy view of a block column to x.
func (g *priorAdapter) gather(o decoder.Observation) transfer {
	t := transfer{
		o,
		g.places[o.Column],
		g.sensor.signs[o.Column],
		g.x[:int(g.counts[o.Column])*g.sensor.config.dimensions()],
		nil,
	}
	t.run()
	return t
}

func (g *priorAdapter) Denoise(mean []float32, o decoder.Observation) float64 {
	t := g.gather(o)
	divergence := g.priors[o.Column].Denoise(t.x, o.Variance)
	t.mean, g.noises = mean, append(g.noises, o.Variance)
	t.run()
	return o.Variance * max(divergence, 0)
}

// settled reports that the last iterations took less than 0.02 dB each off the noise.
func (g *priorAdapter) settled() bool {
	const span = 3
	n := len(g.noises) - 1
	return n >= 3*span && g.noises[n] > g.noises[n-span]*math.Pow(0.995, span)
}
