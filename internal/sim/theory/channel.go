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

// InBlocks is that of a case's Frame.
func InBlocks(c frames.Case) bool { return FrameOf(c).InBlocks() }

// Capacity is that of a case's Frame, at its snr.
func Capacity(c frames.Case) float64 { return FrameOf(c).Capacity(c.SNR) }

// LeastSNR is that of a case's Frame.
func LeastSNR(c frames.Case) channel.SNR { return FrameOf(c).LeastSNR() }

// Outage is that of a case's Frame, at its snr.
func Outage(c frames.Case) float64 { return FrameOf(c).Outage(c.SNR) }

// FiniteLength returns the normal approximation to the best rate of a case's length, at TargetFER.
// It is NaN unless the frame is ideal.
func FiniteLength(c frames.Case) float64 {
	if !FrameOf(c).IsIdeal() {
		return math.NaN()
	}
	return capacity.FiniteLength(c.SNR, c.ChannelUses, TargetFER)
}

// waterfallWidth returns the decibels from capacity to the normal approximation, on AWGN.
func waterfallWidth(c frames.Case) float64 {
	least := capacity.ShannonSNR(c.ActualRate())
	return stats.Crossing(-10, 30, func(dB float64) bool {
		return capacity.FiniteLength(least*channel.FromDB(dB), c.ChannelUses, TargetFER) < c.ActualRate()
	})
}

// fadingSpread returns about the decibels by which the snr that a frame needs varies, on a channel in blocks.
func fadingSpread(c frames.Case) float64 {
	if !c.Channel.HasMatrices() {
		return 6 * math.Sqrt(min(float64(c.Channel.Block)/float64(c.ChannelUses), 1))
	}
	if spread := FrameOf(c).outages().Spread(); spread < 10 {
		return spread
	}
	return 10
}

// WaterfallTop returns an Eb/N0 at which most frames of a code are lost, and about the decibels
// in which its error rate then falls by a factor of six.
func WaterfallTop(c frames.Case) (ebN0dB, stride float64) {
	start := c.Channel.ErgodicSNR(c.ActualRate()).EbN0dB(c.EnergyRate()) + 0.3
	stride = max(waterfallWidth(c)/2, 0.02)
	if InBlocks(c) {
		stride += fadingSpread(c)
	}
	return min(start, 100), stride
}

// Waterfall returns values of Eb/N0, in dB, across the fall of the error rate of a code's rounds.
// They are round, and depend on nothing but the case, so that a run can be resumed.
func Waterfall(c frames.Case) (levels []float64) {
	// The normal approximation gives the width, and the Shannon limit of the channel the place.
	start, _ := WaterfallTop(c)
	span := 0.75 + 2*max(waterfallWidth(c), 0.1)
	switch {
	case InBlocks(c):
		span += 3 + 4*fadingSpread(c)
	case !math.IsInf(c.SampleBits(), 1):
		span += 2.25
	case c.OuterCode() == nil:
		start, span = start+1, span+5
	case c.TunedFor == "" || !c.Channel.IsAWGN():
		span += 1
	}
	if c.HasFrontEnd() {
		span += 4
	}
	if c.Channel.Layers() > 1 { // it must hold both receivers
		span += 4
	}
	if c.Channel.PilotSpacing > 0 {
		span += 3
	}
	if last := c.Ends[len(c.Ends)-1]; last > c.ChannelUses { // the last round works at a lower snr
		lowRate := float64(c.MessageBits()) / float64(last)
		gain := capacity.ShannonSNR(c.ActualRate()).DB() - capacity.ShannonSNR(lowRate).DB()
		start, span = start-gain, span+gain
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
