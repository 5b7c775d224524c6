package tuning

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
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

	start time.Time
}

// Run searches, lets the result and the tuned code compete, and measures the winner and that
// code on frames that decided nothing.
func (d Design) Run(ctx context.Context) ([]search.Entry, error) {
	if math.IsInf(float64(d.Channel.ErgodicSNR(d.Rate)), 0) {
		return nil, invalid.Errorf("Profile", "it erases everything")
	}
	d.start = time.Now()
	starts, tableChoice, err := d.starts()
	if err != nil {
		return nil, err
	}
	found, err := Request{
		Bits: d.Bits, Rate: d.Rate, Link: d.Setup, Threads: d.Threads,
		Starts: starts, OnlyStarts: d.Transform == coupling.Identity,
		MaxTime: d.MaxTime * 6 / 10, Progress: d.progress, Keep: d.keep,
	}.Run(ctx)
	if err != nil {
		return nil, err
	}
	snr := channel.FromDB(found.SNRdB)
	if d.AtItsSNR {
		snr = d.SNR
	}
	// A search can end worse than it began. Two thirds of the way down the waterfall, that shows.
	winner, err := d.better(
		ctx,
		tableChoice,
		found.Choice,
		min(snr, channel.FromDB(found.SNRdB-found.Spread)),
	)
	if err := cmp.Or(err, ctx.Err(), d.keep(winner)); err != nil {
		return nil, err
	}
	var entries []search.Entry
	for i, choice := range []tuned.Choice{winner, tableChoice} {
		result, err := d.measure(ctx, "measuring on new frames", choice, d.Seed, snr)
		if err != nil {
			return entries, err
		}
		if result.Frames > 0 {
			name := [...]string{"", "the tuned code, "}[i] + result.Stored().Flags()
			entries = append(entries, search.Entry{Name: name, Result: result})
		}
	}
	return entries, ctx.Err()
}

// starts returns the codes to start from, the likeliest first, and the table's own.
func (d Design) starts() (starts []tuned.Choice, own tuned.Choice, err error) {
	names := []string{tuned.AWGN, tuned.Rayleigh}
	switch frames.TableFor(d.Channel) {
	case tuned.Rayleigh:
		slices.Reverse(names)
	case tuned.MIMO:
		names = []string{tuned.MIMO, tuned.Rayleigh}
	}
	for _, name := range names {
		choice, err := tuned.Pick(
			tuned.Request{Table: name, Edition: tuned.Editions, Bits: d.Bits, Rate: d.Rate, CheckBits: d.CRC},
		)
		if err != nil {
			return nil, own, err
		}
		starts = append(starts, choice)
	}
	// Mixing wins on an ideal channel. It can lose on slow fading, and behind a low peak or a coarse converter.
	rate := d.Rate * float64(d.Bits+d.CRC) / float64(d.Bits)
	var unmixed []tuned.Choice
	for _, extraBits := range []int{0, 1, -1} {
		if choice := tuned.Unmixed(rate, extraBits); float64(choice.Kind().Values) > math.Exp2(rate/0.95) {
			if choice.Kind().Values == 2 {
				choice.Outer.Shares = map[int]float64{3: 0.42, heavyBinaryWeight: 0.14}
			}
			unmixed = append(unmixed, choice)
		}
	}
	switch {
	case d.Transform == coupling.Identity:
		return unmixed, tuned.Unmixed(rate, 0), nil
	case d.Channel.InBlocks() && d.Channel.Layers() == 1 || d.HasFrontEnd():
		return slices.Concat(starts[:1], unmixed, starts[1:]), starts[0], nil
	}
	return starts, starts[0], nil
}

func (d Design) progress(stage string) {
	d.Progress(stage, float64(time.Since(d.start))/float64(d.MaxTime))
}

func (d Design) keep(choice tuned.Choice) error {
	c, err := CaseOf(choice, d.Setup, d.Point)
	if err != nil {
		return err
	}
	return d.Keep(c.Stored())
}

// better returns the one of two choices with fewer errors, and the first in a tie.
func (d Design) better(ctx context.Context, first, second tuned.Choice, snr channel.SNR) (tuned.Choice, error) {
	seed := random.Key(d.Seed, uint64(random.Search))
	a, firstErr := d.measure(ctx, "deciding", first, seed, snr)
	b, secondErr := d.measure(ctx, "deciding", second, seed, snr)
	if a.FER().Value <= b.FER().Value {
		return first, cmp.Or(firstErr, secondErr)
	}
	return second, cmp.Or(firstErr, secondErr)
}

// measure takes a tenth of the time.
func (d Design) measure(
	ctx context.Context,
	stage string,
	choice tuned.Choice,
	seed uint64,
	snr channel.SNR,
) (frames.Result, error) {
	setup, point := d.Setup, d.Point
	setup.Seed, point.SNR = seed, snr
	c, err := CaseOf(choice, setup, point)
	if err != nil {
		return frames.Result{}, err
	}
	result := frames.Result{Case: c}
	budget := montecarlo.Budget{Frames: montecarlo.EndlessFrames, Errors: 1000, MaxTime: d.MaxTime / 10}
	budget.Threads = d.Threads
	err = result.Simulate(ctx, budget, func(frames.Outcome) error {
		d.progress(stage)
		return nil
	})
	return result, err
}
