package theory

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/radio"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

// Frame is all that the limits of a link depend on.
type Frame struct {
	Bits, ChannelUses int
	// NominalRate is the rate before the length was rounded.
	NominalRate float64
	Complex     bool
	Channel     radio.Channel
	FrontEnd    capacity.FrontEnd
	// earlierEnds has the samples after each round but the last, and then zeros.
	earlierEnds [len(codec.Increments{})]int
}

// FrameOf returns that of a case.
func FrameOf(c frames.Case) Frame {
	growth := 1.0
	for _, share := range c.Increments[:c.Rounds()-1] {
		growth += share
	}
	f := Frame{Bits: c.MessageBits(), ChannelUses: c.ChannelUses, NominalRate: c.Rate / growth, Complex: c.Complex,
		Channel: c.Channel, FrontEnd: capacity.FrontEnd{PeakDB: c.PeakDB, ADCBits: c.ADCBits}}
	copy(f.earlierEnds[:], c.Ends[:c.Rounds()-1])
	return f
}

// Sized returns the frame with a length and a rate, rounded as a code's are.
func (f Frame) Sized(bits int, rate float64) (Frame, error) {
	if err := cmp.Or(invalid.Range("MessageBits", bits, 2, 1<<30), invalid.Range("Rate", rate, 1e-3, 10)); err != nil {
		return f, err
	}
	unit := 1.0
	if f.Complex {
		unit = 2
	}
	f.Bits, f.NominalRate = bits, rate
	f.ChannelUses = int(unit * math.Round(float64(bits)/rate/unit))
	if f.ChannelUses < 3 {
		return f, invalid.Errorf("Rate", "%v leaves fewer than 3 channel uses for %d bits", rate, bits)
	}
	return f, nil
}

// Rate is in bits for each real use.
func (f Frame) Rate() float64 { return float64(f.Bits) / float64(f.ChannelUses) }

// EnergyRate is that of frames.Case.
func (f Frame) EnergyRate() float64 { return f.Channel.EnergyRate(f.Bits, f.ends()) }

// InBlocks reports a channel whose limit is an outage probability, and not a capacity.
func (f Frame) InBlocks() bool { return f.Channel.InBlocks() }

func (f Frame) hasFrontEnd() bool { return f.FrontEnd != capacity.FrontEnd{} }

// IsIdeal reports AWGN with no front end, for which the finite-length bounds hold.
func (f Frame) IsIdeal() bool { return f.Channel.IsAWGN() && !f.hasFrontEnd() }

var unknownSNR = channel.SNR(math.NaN())

// Capacity returns the ergodic one. It is NaN for a channel in blocks, or with fading and a front end.
func (f Frame) Capacity(snr channel.SNR) float64 {
	switch {
	case f.InBlocks() || f.hasFrontEnd() && f.Channel.Fading && !f.Channel.HasMatrices():
		return math.NaN()
	case f.Channel.HasMatrices(): // a peak limit can only lower it
		return f.Channel.Ergodic(snr)
	case f.hasFrontEnd():
		unerased := frontEndCapacities.get(frontEndAt{f.FrontEnd, float64(snr)}, frontEndAt.capacity)
		return (1 - f.Channel.Erasure) * unerased
	}
	return f.Channel.Ergodic(snr)
}

// LeastSNR returns the snr whose Capacity is the rate.
func (f Frame) LeastSNR() channel.SNR {
	switch {
	case f.InBlocks() || f.hasFrontEnd() && f.Channel.Fading && !f.Channel.HasMatrices():
		return unknownSNR
	case f.Channel.HasMatrices():
		return f.Channel.ErgodicSNR(f.Rate())
	case f.hasFrontEnd():
		unerasedRate := f.Rate() / (1 - f.Channel.Erasure)
		return channel.SNR(frontEndSNRs.get(frontEndAt{f.FrontEnd, unerasedRate}, frontEndAt.snr))
	}
	return f.Channel.ErgodicSNR(f.Rate())
}

// frontEndAt is a front end at an snr, or at a rate.
type frontEndAt struct {
	capacity.FrontEnd
	at float64
}

func (k frontEndAt) capacity() float64 { return k.Capacity(channel.SNR(k.at)) }
func (k frontEndAt) snr() float64      { return float64(k.SNR(k.at)) }

var frontEndCapacities, frontEndSNRs cache[frontEndAt, float64]

// Outage returns the outage probability with ideal hardware. It is NaN unless the channel is in blocks.
func (f Frame) Outage(snr channel.SNR) float64 {
	if !f.InBlocks() {
		return math.NaN()
	}
	if f.Channel.HasMatrices() {
		return f.outages().At(snr)
	}
	unit := 1
	if f.Complex {
		unit = 2
	}
	var rounds []int
	start := 0
	for _, end := range f.ends() {
		rounds, start = append(rounds, (end-start)/unit), end
	}
	return capacity.OutageOfRounds(f.Channel.Profile, snr, f.Rate(), rounds)
}

func (f Frame) outages() radio.Outages { return f.Channel.Outages(f.Bits, f.ends()) }

// ends returns the samples after each round.
func (f Frame) ends() []int {
	return slices.DeleteFunc(append(f.earlierEnds[:], f.ChannelUses), func(end int) bool { return end == 0 })
}

// OutageSNR returns the snr at which Outage is fer. It is +Inf if none is.
func (f Frame) OutageSNR(fer float64) channel.SNR {
	const lowest, highest = -40, 150
	switch {
	case !f.InBlocks():
		return unknownSNR
	case f.Channel.HasMatrices():
		return f.outages().SNR(fer)
	case f.Outage(channel.FromDB(highest)) > fer:
		return channel.SNR(math.Inf(1))
	}
	return channel.FromDB(
		stats.Crossing(lowest, highest, func(dB float64) bool { return f.Outage(channel.FromDB(dB)) > fer }),
	)
}

// BoundSNR returns the snr of a finite-length bound. It is NaN unless the frame IsIdeal.
func (f Frame) BoundSNR(bound capacity.Bound, fer float64) channel.SNR {
	if !f.IsIdeal() {
		return unknownSNR
	}
	return bound.SNR(f.Bits, f.ChannelUses, fer)
}

// Needs is the Eb/N0, in dB, that theory asks of a frame for an error rate. What is not known is NaN.
type Needs struct {
	Frame
	FER float64
	// Capacity is the ergodic one, or for a channel in blocks the outage limit.
	Capacity, Converse, Normal, Achievable float64
}

// Needs computes them.
func (f Frame) Needs(fer float64) Needs {
	least := f.LeastSNR()
	if f.InBlocks() && (!f.hasFrontEnd() || f.Channel.HasMatrices()) {
		least = f.OutageSNR(fer)
	}
	dB := func(bound capacity.Bound) float64 { return f.BoundSNR(bound, fer).EbN0dB(f.Rate()) }
	return Needs{
		f,
		fer,
		least.EbN0dB(f.EnergyRate()),
		dB(capacity.Converse),
		dB(capacity.Normal),
		dB(capacity.Achievable),
	}
}

// AllNeeds computes those of each frame for each error rate.
func AllNeeds(ctx context.Context, frames []Frame, targets []float64, threads int) ([]Needs, error) {
	return montecarlo.Map(ctx, threads, len(frames)*len(targets), func(i int) (Needs, error) {
		return frames[i/len(targets)].Needs(targets[i%len(targets)]), nil
	})
}
