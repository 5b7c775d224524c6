package theory

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

func allDescribed(cases []frames.Case) bool {
	return !slices.ContainsFunc(cases, func(c frames.Case) bool { return !Describes(c) })
}

// InBlocks reports a channel whose limit is an outage probability, and not a capacity.
func InBlocks(c frames.Case) bool { return c.Channel.Block > 1 }

// Capacity returns the ergodic capacity of a case's channel. It is NaN for a channel in blocks.
func Capacity(c frames.Case) float64 {
	if InBlocks(c) {
		return math.NaN()
	}
	return capacity.Ergodic(c.Channel, c.SNR)
}

// LeastSNR returns the snr whose Capacity is a case's rate.
func LeastSNR(c frames.Case) channel.SNR {
	if InBlocks(c) {
		return channel.SNR(math.NaN())
	}
	return capacity.ErgodicSNR(c.Channel, c.ActualRate())
}

// Outage returns the outage probability of a case. It is NaN unless the channel is in blocks.
func Outage(c frames.Case) float64 {
	if !InBlocks(c) {
		return math.NaN()
	}
	uses := c.ChannelUses
	if c.Complex {
		uses /= 2
	}
	return capacity.Outage(c.Channel, c.SNR, c.ActualRate(), uses)
}

// FiniteLength returns the best rate of any code of a case's length, at TargetFER. It is NaN
// unless the channel is AWGN.
func FiniteLength(c frames.Case) float64 {
	if !c.Channel.IsAWGN() {
		return math.NaN()
	}
	return capacity.FiniteLength(c.SNR, c.ChannelUses, TargetFER)
}

// FiniteLengthSNR returns the snr at which a case's rate is its FiniteLength on AWGN.
func FiniteLengthSNR(c frames.Case) channel.SNR {
	least := capacity.ShannonSNR(c.ActualRate())
	return least * channel.FromDB(stats.Crossing(-10, 30, func(dB float64) bool {
		return capacity.FiniteLength(least*channel.FromDB(dB), c.ChannelUses, TargetFER) < c.ActualRate()
	}))
}

// Waterfall returns values of Eb/N0, in dB, across the fall of a code's error rate. They are
// round, and depend on nothing but the case, so that a run can be resumed.
func Waterfall(c frames.Case) (levels []float64) {
	// The normal approximation gives the width, and the Shannon limit of the channel the place.
	width := FiniteLengthSNR(c).DB() - capacity.ShannonSNR(c.ActualRate()).DB()
	start := capacity.ErgodicSNR(c.Channel, c.ActualRate()).EbN0dB(c.ActualRate()) + 0.3
	span := 0.75 + 2*max(width, 0.1)
	switch {
	case InBlocks(c):
		span += 3 + 24*math.Sqrt(min(float64(c.Channel.Block)/float64(c.ChannelUses), 1))
	case c.Config.Outer == nil:
		start, span = start+1, span+5
	case c.TunedFor == "" || !c.Channel.IsAWGN():
		span += 1
	}
	hundredths := 5.0
	for _, wider := range []float64{10, 20, 25, 50, 100, 200} {
		if span > 0.16*hundredths {
			hundredths = wider
		}
	}
	first := math.Floor(100 * min(start, 100) / hundredths)
	for i := range 1 + int(math.Ceil(100*span/hundredths)) {
		levels = append(levels, (first+float64(i))*hundredths/100)
	}
	return levels
}
