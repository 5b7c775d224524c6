package access

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// measureNoise also returns the mean variance that the candidates add.
func (d *Decoder) measureNoise() (variance float64) {
	uses := float64(len(d.residual.Samples))
	variance = kernel.Sum(d.residual.Variances) / uses
	d.noise = max(kernel.Energy(d.residual.Samples)/uses-variance, d.stated)
	return variance
}

// look finds preambles, and decodes the data behind them. A later look no longer sees the users that have been
// found. It can then afford fainter preambles, and it starts the checks of the old candidates anew.
func (d *Decoder) look(ctx context.Context, samples []float32, isFirst bool) {
	leastLogOdds, searches := float64(laterLogOdds), earlySearches
	if isFirst {
		leastLogOdds, searches = firstLogOdds, nil
	}
	d.measureNoise()
	candidates := append(d.disband(), d.review()...)
	d.admit(candidates, d.finder.find(ctx, samples, d.stated, d.found, leastLogOdds))
	lowest, idle := math.Inf(1), 0
	for round := 1; len(d.open) > 0 && idle <= patience && round <= mostRounds && ctx.Err() == nil; round++ {
		before := len(d.found)
		if variance := d.measureNoise(); variance < (1-progress)*lowest {
			lowest, idle = variance, 0
		}
		for _, g := range d.groups {
			d.visit(g, idle == patience || slices.Contains(searches, round))
		}
		d.compact()
		if idle++; len(d.found) > before {
			idle = 0
		}
	}
}

// admit screens the new preambles by their sections alone, which costs a fraction of a visit. It then
// sorts all candidates into groups, with the strong ones first.
func (d *Decoder) admit(candidates []*candidate, sightings []sighting) {
	var fresh []sighting
	for _, s := range sightings {
		if old := d.open[s.preamble]; old != nil {
			old.sighting = s
		} else if len(fresh) < 2*d.code.mostCandidates() {
			fresh = append(fresh, s)
		}
	}
	var admitted []*candidate
	for batch := range slices.Chunk(fresh, kernel.Lift) {
		g := d.newGroup()
		for lane, s := range batch {
			g.users[lane] = d.newCandidate(s)
		}
		d.observe(g)
		for _, u := range g.users[:len(batch)] {
			if u.activeLogOdds > keptLogOdds && len(candidates)+len(admitted) < d.code.mostCandidates() {
				admitted = append(admitted, u)
			} else {
				d.release(u)
			}
		}
		d.disband()
	}
	for _, u := range admitted {
		u.Replace(d.residual, d.zeros, d.zeros, u.activity())
	}
	candidates = append(candidates, admitted...)
	slices.SortStableFunc(candidates, func(a, b *candidate) int {
		return cmp.Or(cmp.Compare(b.Amplitude, a.Amplitude), cmp.Compare(b.activeLogOdds, a.activeLogOdds))
	})
	for batch := range slices.Chunk(candidates, kernel.Lift) {
		g := d.newGroup()
		copy(g.users[:], batch)
		g.beliefs.Reset()
	}
}

// settle subtracts a candidate's first guess.
func (d *Decoder) settle(u *candidate) {
	delete(d.open, u.preamble)
	d.found = append(d.found, u)
	d.code.modulate(d.values, u.guesses[0])
	u.Replace(d.residual, d.values, d.zeros, 1)
}

// review judges the found codewords again, on the present residual. It returns those in doubt, which are
// candidates again. Users in doubt can bend their estimates to a wrong codeword of another, and so make it look
// right for a while.
func (d *Decoder) review() (doubted []*candidate) {
	for batch := range slices.Chunk(d.found, kernel.Lift) {
		g := d.newGroup()
		copy(g.users[:], batch)
		d.observe(g)
		for lane, u := range batch {
			if u.shared { // its rival is the other sender's codeword
				continue
			}
			u.confidence = laneState{d, g, lane}.confidence(u.guesses...)
			if u.confidence < reviewConfidence && d.open[u.preamble] == nil {
				d.open[u.preamble], doubted = u, append(doubted, u)
			}
		}
		d.disband()
	}
	for _, u := range doubted {
		u.Replace(d.residual, d.zeros, d.zeros, u.activity())
	}
	d.found = slices.DeleteFunc(d.found, func(u *candidate) bool { return d.open[u.preamble] == u })
	return doubted
}
