package users

import (
	"math"

	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

// Campaign is the kind of these runs.
var Campaign = &campaign.Kind[Setup, Point, Record]{
	Header:       jsonfile.Header{Format: "sparc-access-result", Version: 1},
	LedgerHeader: jsonfile.Header{Format: "sparc-access-required", Version: 1},
	Edition:      1,
	Start:        func(p Point) Record { return Record{Point: p} },
	Check:        Setup.Check,
}

// Ledger keeps the counts of searches.
type Ledger = campaign.LedgerOf[Setup, Point, Record]

// Errors counts one kind of wrong message, and how they cluster in frames.
type Errors struct {
	Count uint64 `json:"count"`
	// Frames counts those with any, and Squares sums each frame's squared count.
	Frames  uint64 `json:"frames"`
	Squares uint64 `json:"squares"`
}

func errorsOfFrame(count int) Errors {
	return Errors{uint64(count), uint64(min(count, 1)), uint64(count * count)}
}

func (e Errors) plus(other Errors) Errors {
	return Errors{e.Count + other.Count, e.Frames + other.Frames, e.Squares + other.Squares}
}

// Counts sums the outcomes of frames.
type Counts struct {
	Frames uint64 `json:"frames"`
	// Missed counts the senders whose message is not listed, and FalseAlarms the listed messages that nobody sent.
	Missed      Errors `json:"missed"`
	FalseAlarms Errors `json:"false_alarms"`
	// PowerSum adds multiples of 2^−20, so that it is exact in any order.
	PowerSum float64 `json:"power_sum"`
}

func (c Counts) plus(other Counts) Counts {
	return Counts{c.Frames + other.Frames, c.Missed.plus(other.Missed), c.FalseAlarms.plus(other.FalseAlarms),
		c.PowerSum + other.PowerSum}
}

// Record is a point with its counts. It is a campaign.Tally.
type Record struct {
	Point
	Counts
	montecarlo.Progress
}

func (r Record) Place() Point { return r.Point }

func (r Record) Standing() (uint64, montecarlo.Progress) { return r.Frames, r.Progress }

func (r Record) With(progress montecarlo.Progress) Record { return Record{r.Point, r.Counts, progress} }

func (r Record) Plus(other Record) Record { return Record{r.Point, r.plus(other.Counts), r.Progress} }

func (r Record) bursts(e Errors, units int) stats.Bursts {
	return stats.Bursts{Frames: float64(r.Frames), FailedFrames: float64(e.Frames), UnitsPerFrame: float64(units),
		Errors: float64(e.Count), Squares: float64(e.Squares)}
}

// misses adds the variance of so many frames that are lost whole. That happens to a rare frame at high load, and
// a short run that has met none would otherwise be far too sure.
func (r Record) misses(unseen float64) stats.Bursts {
	b := r.bursts(r.Missed, r.Senders)
	b.Squares += unseen * b.UnitsPerFrame * float64(r.Senders-1)
	return b
}

// PUPE returns the share of the senders whose message is not listed. It is NaN without any.
func (r Record) PUPE() stats.Rate {
	if r.Senders == 0 {
		return stats.Rate{Value: math.NaN(), Low: math.NaN(), High: math.NaN()}
	}
	return r.misses(1).Rate()
}

// FalseAlarmRate returns the share of the places in lists of some length that a false message takes.
func (r Record) FalseAlarmRate(most int) stats.Rate { return r.bursts(r.FalseAlarms, most).Rate() }

// Power returns the measured mean energy of a codeword over the stated one.
func (r Record) Power() float64 { return r.PowerSum / float64(r.Frames) / float64(r.Senders) }
