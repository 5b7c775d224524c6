package decoder

import (
	"cmp"

	"github.com/sparcsim/sparc/internal/base/invalid"
)

// Algorithm is the rule for updating a block column.
type Algorithm int

const (
	// AMP is approximate message passing, derived for independent entries.
	AMP Algorithm = iota
	// VAMP is vector AMP, exact for orthogonal rows. It gains where there are
	// many rows for each entry, and needs a fast transform.
	VAMP
	// MinSum is for package nr alone: offset min-sum in fixed point, as receivers in hardware do it.
	// It is several times faster than that package's sum-product, and needs more snr.
	MinSum
)

var algorithms = invalid.Choices[Algorithm]{Parameter: "Algorithm", Names: []string{"amp", "vamp", "min-sum"}}

func (a Algorithm) String() string { return algorithms.Name(a) }

// MarshalText returns "amp", "vamp" or "min-sum".
func (a Algorithm) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (a *Algorithm) UnmarshalText(name []byte) error { return algorithms.Parse(a, name) }

// Schedule is the order of the updates in an iteration.
type Schedule int

const (
	// Sequential uses each update at once, and passes over the block columns
	// that have least to gain.
	Sequential Schedule = iota
	// Flooding updates every column from the state of the iteration before: the
	// paper's algorithm, and the one that state evolution follows.
	Flooding
)

var schedules = invalid.Choices[Schedule]{Parameter: "Schedule", Names: []string{"sequential", "flooding"}}

func (s Schedule) String() string { return schedules.Name(s) }

// MarshalText returns "sequential" or "flooding".
func (s Schedule) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *Schedule) UnmarshalText(name []byte) error { return schedules.Parse(s, name) }

// Effort is how hard a decoder searches for a codeword where message passing fails. It is the same for
// every Decode method of the packages codec and nr.
type Effort int

const (
	// Normal lists codewords by ordered statistics, and tries the best against any CRC. Far enough down the
	// curve that failures are rare, it also decodes a failed frame of a few hundred bits again, from dithered
	// samples. A frame takes at most 16 times MaxIterations.
	Normal Effort = iota
	// Quick does not search, and a frame takes at most MaxIterations.
	Quick
	// Thorough lists many more, and checks every short frame that did not fail too. A frame takes at most
	// 64 times MaxIterations.
	Thorough
)

var efforts = invalid.Choices[Effort]{Parameter: "Effort", Names: []string{"normal", "quick", "thorough"}}

func (e Effort) String() string { return efforts.Name(e) }

// MarshalText returns "normal", "quick" or "thorough".
func (e Effort) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (e *Effort) UnmarshalText(name []byte) error { return efforts.Parse(e, name) }

// Receiver says how often a decoder's results go back to what comes before it.
type Receiver int

const (
	// Joint iterates between the decoder and the demapper.
	Joint Receiver = iota
	// Once demaps one time. With the effort Quick, it is the receiver of the textbooks.
	Once
)

var receivers = invalid.Choices[Receiver]{Parameter: "Receiver", Names: []string{"joint", "once"}}

func (r Receiver) String() string { return receivers.Name(r) }

// MarshalText returns "joint" or "once".
func (r Receiver) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (r *Receiver) UnmarshalText(name []byte) error { return receivers.Parse(r, name) }

// Config holds a solver's settings. The zero value is a good default.
type Config struct {
	Algorithm Algorithm
	// ForceAMP keeps AMP for a code with an outer code on the orthogonal transform. Package
	// codec otherwise decodes those by VAMP, since AMP fails on most of them.
	ForceAMP bool
	Schedule Schedule
	// MaxIterations caps the sweeps over the block columns in one run. Default 1000.
	// A frame of a code may take several runs: see Effort.
	MaxIterations int
	// Patience lets the sequential schedule give up: once it has done Patience
	// times as many updates without progress as it did before. A coupled code
	// sometimes moves on after a long halt, so more saves a few frames and costs time. Default 3.
	Patience float64
	// Threads lets one problem use several cores, where a block column has 2^18 entries
	// or more. It changes no result, but a sweep then allocates a little. Default 1.
	Threads int
	// OnIteration, if set, is called after each sweep, counted from 1. It may
	// read the estimate so far.
	OnIteration func(iteration int)
	// Effort gains up to half a decibel on frames of a few hundred bits, and little on long ones.
	Effort Effort
	// Receiver matters to package nr. A SPARC has no demapper that could lose anything.
	Receiver Receiver
}

// What the zero values of Config stand for.
const (
	DefaultMaxIterations = 1000
	DefaultPatience      = 3
)

func (c Config) check() error {
	if c.Algorithm == MinSum {
		return invalid.Errorf("Algorithm", "min-sum is for the code of 5G; use amp or vamp")
	}
	return cmp.Or(
		algorithms.Check(c.Algorithm),
		schedules.Check(c.Schedule),
		efforts.Check(c.Effort),
		receivers.Check(c.Receiver),
		invalid.Range("MaxIterations", c.MaxIterations, 0, 1_000_000_000),
		invalid.Range("Threads", c.Threads, 0, 1<<16),
		invalid.Range("Patience", c.Patience, 0, 1e9))
}

// Stop is the reason why a solver stopped.
type Stop int

const (
	// Converged means that the estimate settled, with little doubt left.
	Converged Stop = iota + 1
	// Stalled means that the estimate settled or stopped improving, with much doubt left.
	Stalled
	// IterationLimit means that MaxIterations ran out.
	IterationLimit
	// Cancelled means that the context ended.
	Cancelled
	// Diverged means that the numbers overflowed.
	Diverged
)

var stops = invalid.Choices[Stop]{
	Names: []string{"not run", "converged", "stalled", "iteration limit", "cancelled", "diverged"},
}

func (s Stop) String() string { return stops.Name(s) }

// Result describes one run of a solver.
type Result struct {
	Stop Stop
	// Iterations counts sweeps, and Updates the block columns updated in them.
	Iterations, Updates int
	// NoiseVariance is Δ, as given or as estimated.
	NoiseVariance float64
	// Uncertainty is the summed posterior variance: the solver's own estimate of
	// its squared error.
	Uncertainty float64
}
