package receiver

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/tanner"
)

// Code is what the receiver must know of a code.
type Code struct {
	MessageBits, CRCBits int
	// Ends has the samples after each round.
	Ends      []int
	Limiter   frontend.Limiter
	Converter frontend.Converter
	// Levels has the amplitudes that an unmixed code sends, after any limiter. It is nil for one that mixes.
	Levels []float32
	// SearchesAnyRate lets the message alone say whether a frame is short. A binary graph has many more
	// slots than one of a larger field, and would otherwise miss searches that the other gets.
	SearchesAnyRate bool
}

// Scheme gives the detectors of a code.
type Scheme interface {
	// Detector returns that for so many rounds, and makes it the one whose results are read.
	Detector(rounds int) (Detector, error)
}

// Detector estimates the message of one code, and holds its present decisions.
type Detector interface {
	// Run passes messages until its decisions meet every check, or it gives up.
	Run(ctx context.Context, p Pass) decoder.Result
	// Codeword writes the samples of the decisions, before any limiter.
	Codeword(dst []float32)
	// CRCHolds reports whether the decisions meet every CRC that there is.
	CRCHolds() bool
	// Entries returns the number of real unknowns in the linear step, or 0 if there is none.
	Entries() int
	// Graph returns nil for a code without checks.
	Graph() Graph
}

// Pass is one run of a detector.
type Pass struct {
	Evidence
	MaxIterations int
	// Resume goes on from the state that the last run left.
	Resume bool
	// Damping and Sharpening are as in decoder.Problem, for a detector with a linear step.
	Damping, Sharpening float64
}

// Graph is the parity checks of a detector, with its beliefs.
type Graph interface {
	// Decisions returns the value of each slot. The caller may change them.
	Decisions() []byte
	// Bits returns those in all slots.
	Bits() int
	// FailedChecks counts those that the decisions miss.
	FailedChecks() int
	// Neighbours returns the likeliest codewords near the decisions, until the next call.
	Neighbours(scope tanner.Scope) []tanner.Candidate
}

// traits is a code in the rounds that are being decoded.
type traits struct {
	Code
	samples int
	// checked says that there are parity checks, and nearlySquare that the linear step has more
	// than a row for two entries.
	checked, nearlySquare bool
}

func (t *traits) hasHardware() bool { return t.Limiter.Active() || t.Converter.Active() }

func (t *traits) rate() float64 { return float64(t.MessageBits) / float64(t.samples) }

// bearableNoise is about the most that a long frame bears.
func (t *traits) bearableNoise() float64 {
	limit := 1 / math.Expm1(2*math.Ln2*t.rate())
	if t.checked {
		return limit / checkedGap
	}
	return limit / uncheckedGap
}

// waterfallNoise is about where the code loses one frame in a hundred. For a short code that lies
// further from its capacity.
func (t *traits) waterfallNoise() float64 {
	return t.bearableNoise() * min(waterfallStart*math.Exp(-waterfallWidth/math.Sqrt(float64(t.samples))), 1)
}
