package frames

import (
	"context"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/radio"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

const (
	// mostProbedCodes bounds those of a sweep that are tried.
	mostProbedCodes = 8
	// A longer message is tried at mostProbedBits, and a code that still has more than mostProbedEntries not at all.
	mostProbedBits, mostProbedEntries = 20_000, 1 << 20
	// Nor is one that needs more than mostProbedBytes, as a dense matrix may.
	mostProbedBytes = 1 << 28
	// A trial has from fewestProbes to mostProbes frames, of about probeWork entries together.
	fewestProbes, mostProbes, probeWork = 3, 16, 1 << 17
	noiseless                           = channel.SNR(1e8)
)

// Hopeless returns a warning for each code of a sweep that cannot work at any snr, or not in its first rounds.
func Hopeless(ctx context.Context, cases []Case) (warnings []string) {
	codes := stats.Group(cases, func(c Case) string { return fmt.Sprint(c.Stored().Flags(), c.ReceiverKind) })
	for _, group := range codes[:min(len(codes), mostProbedCodes)] {
		c := group[0]
		warning := c.HopelessLink(ctx)
		for round := len(c.Ends) - 1; warning == "" && round > 0; round-- {
			if reason := c.inRound(round).hopeless(ctx); reason != "" {
				warning = fmt.Sprintf("up to round %d, %s %s", round, c.shortName(), reason)
			}
		}
		if warning != "" {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

// HopelessLink returns a warning if a case's code cannot work with all its rounds, or else "".
func (c Case) HopelessLink(ctx context.Context) string {
	if reason := c.inRound(len(c.Ends)).hopeless(ctx); reason != "" {
		return c.shortName() + " " + reason
	}
	return ""
}

func (c Case) shortName() string {
	return fmt.Sprintf("%v at k = %d, R = %.4g", c.Scheme, c.MessageBits(), float64(c.MessageBits())/float64(c.Ends[0]))
}

func (c Case) inRound(round int) Case {
	if len(c.Ends) > 1 {
		c.Round, c.ChannelUses = round, c.Ends[round-1]
	}
	return c
}

// hopeless counts the bits that the samples can carry, and if those are enough, decodes some frames.
func (c Case) hopeless(ctx context.Context) string {
	const never = "cannot work at any snr: "
	if reason := c.tooFewBits(); reason != "" {
		return never + reason
	}
	isTuned := c.TunedFor != "" && c.OuterCode() != nil && c.Transform != coupling.Identity && c.CRC == 0
	if isTuned && c.Channel.IsAWGN() && !c.HasFrontEnd() && c.Algorithm == decoder.VAMP { // it was made for this
		return ""
	}
	lost, frames := c.probe(ctx, noiseless)
	if 2*lost <= frames {
		return ""
	}
	// Noise dithers a coarse converter, so that a weaker signal may do better.
	for dB := 3.0; c.ADCBits > 0 && dB < 20; dB += 4 {
		snr := capacity.ShannonSNR(c.ActualRate()) * channel.FromDB(dB)
		if lost, frames := c.probe(ctx, snr); 2*lost <= frames {
			return "cannot work without noise, which its converter needs to tell the levels apart"
		}
	}
	if lost < frames {
		return fmt.Sprintf("has a high floor: it loses %d of %d frames without any noise", lost, frames)
	}
	return fmt.Sprintf("%sit loses all of %d frames without any noise", never, frames)
}

// tooFewBits says why the samples cannot hold the message, or returns "".
func (c Case) tooFewBits() string {
	kept, ofKept := 1-c.Channel.Erasure, ""
	if kept < 1 {
		ofKept = " that is not erased"
	}
	needed := c.ActualRate() / kept
	const text = "each sample%s would have to carry %.3g bits, and its %s keeps %g"
	switch {
	case kept == 0:
		return "every sample is erased"
	case kept < 1 && !c.Channel.Burst: // some frames keep more than the mean
		return ""
	case c.ADCBits > 0 && needed > float64(c.ADCBits):
		return fmt.Sprintf(text, ofKept, needed, "converter", float64(c.ADCBits))
	case needed > c.SampleBits():
		return fmt.Sprintf(text, ofKept, needed, "alphabet", c.SampleBits())
	}
	return ""
}

// probe returns the lost ones among some frames at an snr. It stops at once if the first is right, and tries none
// of a code that is too large.
func (c Case) probe(ctx context.Context, snr channel.SNR) (lost, frames int) {
	setup, point := c.Setup, c.Point
	setup.MaxIterations, setup.EstimateNoise = max(setup.MaxIterations, decoder.DefaultMaxIterations/10), false
	point.Bits, point.SNR = min(point.Bits, mostProbedBits), snr
	if _, isPower := c.Design.At(0).(coupling.Power); isPower { // the allocation would follow the snr
		return 0, 0
	}
	probe, err := setup.Case(point)
	entries := probe.Sections * probe.SectionSize
	if err != nil || entries > mostProbedEntries {
		return 0, 0
	}
	if need := probe.Need(probe.Algorithm, probe.FreshCodebook, 0); need.Shared+need.Each > mostProbedBytes {
		return 0, 0
	}
	code, err := probe.build(&montecarlo.Plan{Threads: 1})
	if err != nil {
		return 0, 0
	}
	t, err := newTransceiver(probe, code, probe.DecoderConfig())
	for most := min(max(probeWork/entries, fewestProbes), mostProbes); err == nil && frames < most; {
		var outcome Outcome
		outcome, err = t.frame(ctx, uint64(frames))
		lost, frames = lost+min(outcome.SectionErrors, 1), frames+1
		if frames-lost > most/2 || lost == 0 {
			break
		}
	}
	if err != nil {
		return 0, 0
	}
	return lost, frames
}

// BetterTable returns a note if a case has a tuned code for another kind of channel than its own, or else "".
func BetterTable(c Case) string {
	best := TableFor(c.Channel)
	if c.TunedFor == "" || !c.HasSections() || c.TunedFor == best || c.Transform == coupling.Identity ||
		c.Channel.Erasure > 0 {
		return ""
	}
	return fmt.Sprintf("this code is tuned for %s; %v %s suits the channel %v better",
		c.TunedFor, invalid.Field("TunedFor"), best, c.Channel)
}

// TableFor returns the table of tuned codes that suits a channel.
// With matrices it goes by how far their gains spread: by the mean of ln h² against the logarithm of their mean.
func TableFor(c radio.Channel) string {
	if !c.HasMatrices() {
		if c.Fading && c.K < 3 {
			return tuned.Rayleigh
		}
		return tuned.AWGN
	}
	mean := c.Mean(func(power float64) float64 { return power })
	switch spread := -c.Mean(func(power float64) float64 { return math.Log(power/mean + 1e-3) }); {
	case spread > mimoSpread && c.Layers() > 1:
		return tuned.MIMO
	case spread > rayleighSpread:
		return tuned.Rayleigh
	}
	return tuned.AWGN
}

// The spread is about 0.27 with a Rician factor of 3, 0.57 with Rayleigh fading, 0.76 on 2×2 and 0.87 on 4×4.
const rayleighSpread, mimoSpread = 0.27, 0.66
