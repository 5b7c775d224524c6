package receiver

import (
	"bytes"
	"math"
	"slices"
)

// listed is a codeword that a frame's attempts have met.
type listed struct {
	values []byte
	misfit float64
	// hits counts the searches that have met it, and refused says that its CRC has failed.
	hits    int
	refused bool
}

// list keeps the codewords that fit best, in that order.
type list struct {
	entries []listed
	most    int
}

func (l *list) start(most int) {
	l.entries, l.most = slices.Grow(l.entries[:0], most+1), most
}

// find returns nil for a codeword that is not in the list.
func (l *list) find(values []byte) *listed {
	for i := range l.entries {
		if bytes.Equal(l.entries[i].values, values) {
			return &l.entries[i]
		}
	}
	return nil
}

// add copies a new codeword into its place, and drops the worst if there are too many. That one's
// memory serves the next.
func (l *list) add(word listed) {
	last := len(l.entries)
	l.entries = l.entries[:last+1]
	word.values = append(l.entries[last].values[:0], word.values...)
	place := last
	for ; place > 0 && word.misfit < l.entries[place-1].misfit; place-- {
		l.entries[place] = l.entries[place-1]
	}
	l.entries[place] = word
	l.entries = l.entries[:min(last+1, l.most)]
}

// Support is what speaks for the best codeword of a search.
type Support struct {
	// Lead is its log-likelihood over the next best, in nats.
	Lead float64
	// Hits counts the searches that have met it, and Agreed says that those were enough to end the restarts.
	Hits   int
	Agreed bool
}

func (l *list) support() Support {
	if len(l.entries) == 0 {
		return Support{}
	}
	best := l.entries[0]
	s := Support{Lead: math.Inf(1), Hits: best.hits, Agreed: best.hits >= enoughHits}
	if len(l.entries) > 1 {
		s.Lead = l.entries[1].misfit - best.misfit
	}
	return s
}
