package codec

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/receiver"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Belief propagation gives no probabilities at its end. Where it stops at a codeword, it still
// doubts symbols that the checks have settled. Where it fails, it has counted the same evidence
// round every short cycle, and is too sure. This file mends both.

func (d *checker) writeSoft(w *softWriter, r *receiver.Receiver) {
	support, adopted := r.Adopted()
	switch {
	case !d.HasChecks():
		d.writeBeliefs(w, 1, 0)
	case d.denoiser.Satisfied() && (!adopted || r.Converged()):
		d.writeFromNeighbours(w, r)
	case adopted:
		d.writeBeliefs(w, d.temperature(w.p), d.trustInListed(support))
	default:
		d.writeBeliefs(w, d.temperature(w.p), 0)
	}
}

// trustInListed returns the weight of a codeword from the search, beside the beliefs. It grows with the
// lead in nats over the next best one, and more slowly in a longer frame, where the search misses more.
// It is higher if several searches agree, which is less often chance in a longer frame.
// The constants are fitted to codes of 64 to 400 bits.
func (d *checker) trustInListed(support receiver.Support) float32 {
	const leastDoubt = 0.02
	bits := float64(d.Symbols() * d.width)
	doubt := min(max(0.8*math.Exp(-28*support.Lead/bits), leastDoubt), mostDoubt)
	if support.Hits > 1 {
		doubt *= min(math.Sqrt(100/bits), 1)
	}
	if support.Agreed {
		doubt *= 0.45
	}
	return 1 - float32(doubt)
}

// writeBeliefs raises the beliefs to a power, and gives the decisions some weight beside them.
func (d *checker) writeBeliefs(w *softWriter, power float64, trust float32) {
	for l := range d.Symbols() {
		d.denoiser.Posterior(w.p, l)
		temper(w.p, power)
		if trust > 0 {
			kernel.Scale(w.p, w.p, 1-trust)
			w.p[d.denoiser.Decision(l)] += trust
		}
		w.next()
	}
}

func temper(p []float32, power float64) {
	if power == 1 {
		return
	}
	for v, x := range p {
		p[v] = float32(math.Pow(float64(x), power))
	}
	kernel.Scale(p, p, float32(1/kernel.Sum(p)))
}

// temperature returns the power on the beliefs of a failed frame that makes them predict its
// wrong symbols. Over tuned codes from 64 to 6,720 bits, the beliefs miss about 0.45·√k of those,
// unless they hardly doubt at all.
func (d *checker) temperature(p []float32) float64 {
	doubt := func(power float64) (sum float64) {
		for l := range d.Symbols() {
			d.denoiser.Posterior(p, l)
			temper(p, power)
			sum += float64(1 - slices.Max(p))
		}
		return sum
	}
	believed := doubt(1)
	target := believed + min(0.45*math.Sqrt(float64(d.Symbols()*d.width)), 4*believed+3)
	low, high := leastPower, 1.0
	for range 6 {
		middle := math.Sqrt(low * high)
		if doubt(middle) > target {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// leastPower leaves a sure belief with an LLR of about 3.
const leastPower = 0.1

// softScope finds the codewords that could be taken for the decided one.
var softScope = tanner.Scope{Bits: 768, Pairs: 32, Keep: 16}

// missedNeighbours is the measured ratio of the odds of all other codewords to those in that scope.
const missedNeighbours = 3

// unseenOdds is the chance of each other value of a symbol, for the codewords that no search finds.
const unseenOdds = 1e-9

// writeFromNeighbours takes the posterior over the decided codeword and its likeliest neighbours.
func (d *checker) writeFromNeighbours(w *softWriter, r *receiver.Receiver) {
	q := len(w.p)
	if d.odds == nil {
		d.odds = make([]float32, q*d.Symbols())
	}
	clear(d.odds)
	total := float32(1)
	own := d.misfit(r, tanner.Candidate{})
	for _, neighbour := range d.denoiser.Neighbours(softScope) {
		if len(neighbour.Changes) == 0 {
			continue
		}
		odds := missedNeighbours * float32(math.Exp(min(own-d.misfit(r, neighbour), 0)))
		total += odds
		for _, change := range neighbour.Changes {
			if l, found := d.SymbolAt(change.Slot); found {
				d.odds[l*q+int(change.Value)] += odds
			}
		}
	}
	for l := range d.Symbols() {
		decision, rest := int(d.denoiser.Decision(l)), float32(0)
		for change, odds := range d.odds[l*q:][:q] {
			w.p[decision^change] = odds/total + unseenOdds
			rest += odds / total
		}
		if rest > mostDoubt {
			kernel.Scale(w.p, w.p, mostDoubt/rest)
		}
		w.p[decision] = 1 - min(rest, mostDoubt)
		w.next()
	}
}

// mostDoubt keeps the decided value the likeliest.
const mostDoubt = 0.499

// misfit returns minus the log-likelihood of a candidate, up to a constant. For mixed samples in
// Gaussian noise it goes by the distance, and otherwise by what the sections saw.
func (d *checker) misfit(r *receiver.Receiver, c tanner.Candidate) float64 {
	c.Toggle(d.denoiser.Decisions())
	defer c.Toggle(d.denoiser.Decisions())
	if distance, isDistance := r.Distance(); isDistance {
		return distance
	}
	return float64(c.Cost) * math.Ln2
}
