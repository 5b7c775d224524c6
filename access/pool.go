package access

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// candidate is a preamble whose data is being decoded.
type candidate struct {
	sighting
	kernel.Chips
	// snr is that of all its chips together. activeLogOdds adds the evidence of its sections to the preamble's.
	snr, activeLogOdds float64
	// guesses are the best codewords that searches have met, and confidence is that of the first.
	guesses    [][]byte
	confidence float64
}

func (u *candidate) activity() float32 { return float32(1 / (1 + math.Exp(min(-u.activeLogOdds, 30)))) }

// group is the candidates that share the lanes of a vector. A lane may be nil.
type group struct {
	users   [kernel.Lift]*candidate
	beliefs tanner.Beliefs
}

func (g *group) size() (size int) {
	for _, u := range g.users {
		if u != nil {
			size++
		}
	}
	return size
}

// pool keeps the candidates and their groups, and uses their memory again.
type pool struct {
	code   *Code
	groups []*group
	open   map[uint32]*candidate // by preamble
	// found are the users whose codewords have been subtracted.
	found []*candidate

	spareGroups     []*group
	spareCandidates []*candidate
	taken           []uint64
}

// pop returns nil if there is none.
func pop[T any](spare *[]*T) (last *T) {
	if n := len(*spare); n > 0 {
		last, *spare = (*spare)[n-1], (*spare)[:n-1]
	}
	return last
}

func (p *pool) newCandidate(s sighting) *candidate {
	u := pop(&p.spareCandidates)
	if u == nil {
		u = &candidate{Chips: kernel.Chips{Means: kernel.Floats(p.code.chips)}}
	}
	*u = candidate{sighting: s, Chips: kernel.Chips{Places: u.Places, Means: u.Means}}
	clear(u.Means)
	p.code.placeChips(&u.Chips, s.preamble, p.taken)
	p.open[s.preamble] = u
	return u
}

func (p *pool) release(u *candidate) {
	delete(p.open, u.preamble)
	p.spareCandidates = append(p.spareCandidates, u)
}

// newGroup adds one without users. Its beliefs are not reset.
func (p *pool) newGroup() *group {
	g := pop(&p.spareGroups)
	if g == nil {
		g = new(group)
		g.beliefs.Bind(p.code.copies, nil)
	}
	clear(g.users[:])
	p.groups = append(p.groups, g)
	return g
}

// disband ends every group, and returns their candidates.
func (p *pool) disband() (candidates []*candidate) {
	for _, g := range p.groups {
		candidates = append(candidates, g.users[:]...)
	}
	p.spareGroups, p.groups = append(p.spareGroups, p.groups...), p.groups[:0]
	return slices.DeleteFunc(candidates, func(u *candidate) bool { return u == nil })
}

func (p *pool) empty() {
	p.disband()
	for _, u := range p.open {
		p.release(u)
	}
	p.spareCandidates, p.found = append(p.spareCandidates, p.found...), p.found[:0]
}

// compact ends the smallest group for as long as the others have room for its candidates.
func (p *pool) compact() {
	for len(p.open) <= kernel.Lift*(len(p.groups)-1) {
		smallest := slices.MinFunc(p.groups, func(a, b *group) int { return a.size() - b.size() })
		p.groups = slices.DeleteFunc(p.groups, func(g *group) bool { return g == smallest })
		for lane, u := range smallest.users {
			if u != nil {
				p.move(smallest, lane)
			}
		}
		p.spareGroups = append(p.spareGroups, smallest)
	}
}

// move gives a candidate the first free lane, with what its checks have said.
func (p *pool) move(from *group, lane int) {
	for _, g := range p.groups {
		if free := slices.Index(g.users[:], nil); free >= 0 {
			g.users[free] = from.users[lane]
			g.beliefs.TakeLane(free, &from.beliefs, lane)
			return
		}
	}
}
