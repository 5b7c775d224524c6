// Package campaign keeps long runs in result files, which can be continued,
// split into shards and merged (docs/formats.md). A Kind says what is counted.
package campaign

import (
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// Point is one place on a curve.
type Point[P any] interface {
	comparable
	// Key leaves out what may differ between two runs of the same point. Curve leaves out the snr too.
	Key() P
	Curve() P
	// Describe names each coordinate, with its value.
	Describe() []string
}

// Tally is a point with what has been counted for it, as a file holds it.
type Tally[P, R any] interface {
	Place() P
	Standing() (frames uint64, progress montecarlo.Progress)
	// With replaces the progress, and Plus adds the counts of other frames.
	With(montecarlo.Progress) R
	Plus(R) R
}

// Kind is a kind of simulation, whose points share a setup of type S.
type Kind[S any, P Point[P], R Tally[P, R]] struct {
	// Header's version also stands for the codebook and the frames that a seed gives.
	Header, LedgerHeader jsonfile.Header
	// Edition grows with each release whose decoder may end a frame differently.
	Edition int
	// Start returns a point without frames.
	Start func(P) R
	// Check refuses a stored point that cannot be simulated.
	Check func(S, P) error
	// Adopt, if set, gives a point what was chosen for a stored one on its curve, where the file has the last word.
	Adopt func(p, stored P) P
	// Migrate, if set, states what an older version of a file left unsaid.
	Migrate func(*FileOf[S, P, R])
}

func (k *Kind[S, P, R]) start(p P, end montecarlo.End) R {
	return k.Start(p).With(montecarlo.Progress{End: end})
}

func framesOf[P any, R Tally[P, R]](record R) uint64 {
	frames, _ := record.Standing()
	return frames
}

func endOf[P any, R Tally[P, R]](record R) montecarlo.End {
	_, progress := record.Standing()
	return progress.End
}
