package users

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/access"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// Simulate adds frames to r, from where it stands, until the budget is spent or ctx ends. The budget's errors are
// missed messages. counted is called after each frame.
func (r *Record) Simulate(ctx context.Context, setup Setup, budget montecarlo.Budget, counted func() error) error {
	p := r.Point
	return montecarlo.Job[Counts]{
		Progress: &r.Progress,
		Counted:  func() (uint64, uint64) { return r.Frames, r.Missed.Count },
		Entries:  max(p.ChannelUses, 1<<15), // even the shortest frame is a job of its own
		Prepare: func(plan *montecarlo.Plan) (func() (montecarlo.Trial[Counts], error), error) {
			code, err := access.New(setup.Config(p))
			if err != nil {
				return nil, err
			}
			return func() (montecarlo.Trial[Counts], error) {
				c, err := newCell(setup, p, code)
				return c.frame, err
			}, plan.Fit(memory.Need{Each: code.DecoderBytes() + 4*int64(p.ChannelUses)})
		},
		Count: func(_ uint64, frame Counts) error {
			r.Counts = r.plus(frame)
			return counted()
		},
	}.Spend(ctx, budget)
}

// cell is the senders and their receiver, for one thread.
type cell struct {
	Point
	key     uint64
	most    int
	code    *access.Code
	decoder *access.Decoder
	channel *channel.AWGN
	samples []float32
}

func newCell(setup Setup, p Point, code *access.Code) (c *cell, err error) {
	c = &cell{Point: p, key: setup.key(p), most: setup.Most(p), code: code, samples: kernel.Floats(p.ChannelUses)}
	if c.channel, err = channel.NewAWGN(p.SNR.NoiseVariance(), 0); err != nil {
		return nil, err
	}
	c.decoder, err = code.NewDecoder()
	return c, err
}

// frame depends only on the point and the index.
func (c *cell) frame(ctx context.Context, index uint64) (Counts, error) {
	senders, err := c.send(index)
	if err != nil {
		return Counts{}, err
	}
	// Codewords are uncorrelated, so the energy of their sum is that of all of them, on average.
	power := kernel.Energy(c.samples) / float64(len(c.samples))
	c.channel.Seed(random.Key(c.key, uint64(random.Noise), index))
	c.channel.AddNoise(c.samples)
	list, err := c.decoder.Decode(ctx, c.samples, c.SNR.NoiseVariance(), c.most)
	missed, falseAlarms := c.Senders, 0
	for _, message := range list {
		if count := senders[string(message.Bits)]; count > 0 {
			missed -= count
		} else {
			falseAlarms++
		}
	}
	return Counts{1, errorsOfFrame(missed), errorsOfFrame(falseAlarms), math.Round(power*(1<<20)) / (1 << 20)}, err
}

// send adds up the codewords of random messages, and returns the number of senders of each.
func (c *cell) send(index uint64) (map[string]int, error) {
	stream := random.New(c.key, random.Message, index)
	senders, bits := make(map[string]int, c.Senders), make([]byte, c.MessageBits)
	clear(c.samples)
	for range c.Senders {
		for i := range bits {
			bits[i] = byte(stream.Uint64() >> 63)
		}
		senders[string(bits)]++
		if err := c.code.Add(c.samples, bits); err != nil {
			return nil, err
		}
	}
	return senders, nil
}
