package tuning

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/search"
)

// Design is a search at a user's point, which starts from the tables.
type Design struct {
	frames.Case // a tuned one
	// AtItsSNR measures at the case's snr, and not where the winner should reach 1e-3.
	AtItsSNR bool
	MaxTime  time.Duration
	Threads  int
	Progress func(stage string, done float64)
	Keep     func(codefile.Code) error
}

// Run searches, lets the result and the tuned codes compete, and measures the winner and the
// case's own code on frames that decided nothing.
func (d Design) Run(ctx context.Context) (entries []search.Entry, err error) {
	if math.IsInf(float64(capacity.ErgodicSNR(d.Channel, d.Rate)), 0) {
		return nil, invalid.Errorf("channel", "it erases everything")
	}
	start := time.Now()
	progress := func(stage string) { d.Progress(stage, float64(time.Since(start))/float64(d.MaxTime)) }
	keep := func(choice tuned.Choice) error {
		c, err := CaseOf(choice, d.Setup, d.Point)
		if err != nil {
			return err
		}
		return d.Keep(c.Stored())
	}
	var choices []tuned.Choice
	for _, name := range []string{tuned.AWGN, tuned.Rayleigh} {
		choice, err := tuned.Pick(tuned.Request{Table: name, Bits: d.Bits, Rate: d.Rate})
		if err != nil {
			return nil, err
		}
		choices = append(choices, choice)
	}
	if d.Channel.Fading && d.Channel.K < 3 {
		slices.Reverse(choices)
	}
	found, err := Request{Bits: d.Bits, Rate: d.Rate, Complex: d.Complex, Channel: d.Channel, Seed: d.Seed, Threads: d.Threads,
		Starts: choices, MaxTime: d.MaxTime * 6 / 10, Progress: progress, Keep: keep}.Run(ctx)
	if err != nil {
		return nil, err
	}
	measure := func(stage string, choice tuned.Choice, seed uint64, snr channel.SNR, share float64) frames.Result {
		setup, point := d.Setup, d.Point
		setup.Seed, point.SNR = seed, snr
		c, failure := CaseOf(choice, setup, point)
		result, budget := frames.Result{Case: c}, frames.Budget{Frames: frames.EndlessFrames, Errors: 1000, MaxTime: time.Duration(share * float64(d.MaxTime)), Threads: d.Threads}
		if err = cmp.Or(err, failure); err == nil {
			err = result.Simulate(ctx, budget, func(frames.Outcome) error { progress(stage); return nil })
		}
		return result
	}
	// A search can end worse than it began. Two thirds of the way down the waterfall, that shows.
	snr := channel.FromEbN0dB(found.EbN0dB, d.Rate)
	if d.AtItsSNR {
		snr = d.SNR
	}
	winner, least := found.Choice, math.Inf(1)
	for _, choice := range []tuned.Choice{choices[0], found.Choice} {
		rate := measure("deciding", choice, random.Key(d.Seed, uint64(random.Search)), min(snr, channel.FromEbN0dB(found.EbN0dB-found.Spread, d.Rate)), 0.1).FER()
		if rate.Value < least {
			winner, least = choice, rate.Value
		}
	}
	if err = cmp.Or(err, ctx.Err(), keep(winner)); err != nil {
		return nil, err
	}
	for i, choice := range []tuned.Choice{winner, choices[0]} {
		if result := measure("measuring on new frames", choice, d.Seed, snr, 0.1); result.Frames > 0 {
			entries = append(entries, search.Entry{Name: []string{"", "the tuned code, "}[i] + result.Stored().Flags(), Result: result})
		}
	}
	return entries, cmp.Or(err, ctx.Err())
}
