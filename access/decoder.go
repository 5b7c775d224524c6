package access

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Message is one entry of a list.
type Message struct {
	// Bits has MessageBits values, each 0 or 1.
	Bits []byte
	// Confidence is the decoder's estimate of the chance that some user sent it, from 0.1 to 1.
	Confidence float64
}

// Decoder decodes one frame at a time, for one goroutine.
type Decoder struct {
	code     *Code
	finder   *finder
	residual kernel.Residual
	// stated is the least noise variance, and noise what the residual shows. That includes the users who
	// are not among the candidates.
	stated, noise float64
	pool
	workspace
}

// DecoderBytes returns the most memory that one Decoder takes.
func (c *Code) DecoderBytes() int64 {
	groups := int64(c.mostCandidates()/kernel.Lift + 2)
	blocks := int64(c.sections) * (1 + 3) // likelihoods and messages
	if c.outer.Shares[3] == 0 {
		blocks -= int64(c.sections)
	}
	floats := groups*kernel.Lift*(blocks*int64(c.config.FieldSize)+2*int64(c.chips)) +
		3*int64(c.config.ChannelUses) + 6<<c.config.PreambleBits
	return 4 * floats
}

// mostCandidates limits those that are decoded at once.
func (c *Code) mostCandidates() int { return 2*c.config.Users + 4*kernel.Lift }

// NewDecoder returns a decoder.
func (c *Code) NewDecoder() (_ *Decoder, err error) {
	if err := memory.Check(c.DecoderBytes()); err != nil {
		return nil, err
	}
	d := &Decoder{code: c, workspace: c.newWorkspace()}
	uses := kernel.Lift * c.config.dataRuns()
	d.residual = kernel.Residual{Samples: kernel.Floats(uses), Variances: kernel.Floats(uses)}
	d.pool = pool{code: c, taken: c.newTaken(), open: map[uint32]*candidate{}}
	d.finder, err = newFinder(c.preambles)
	return d, err
}

// Decode lists the messages in ChannelUses samples, the likeliest first, and no more than most. It is not told how
// many users sent. It lists a message that two users sent only once.
//
// The noise variance of each sample may be 0. It is a lower bound: the decoder measures any more. Each codeword must
// arrive with the gain 1. The error is for bad arguments, or is ctx's.
func (d *Decoder) Decode(ctx context.Context, samples []float32, noiseVariance float64, most int) ([]Message, error) {
	if err := d.check(samples, noiseVariance, most); err != nil {
		return nil, err
	}
	d.start(samples, noiseVariance)
	for look := 0; look < mostLooks && ctx.Err() == nil; look++ {
		before := len(d.found)
		d.look(ctx, samples[:d.code.config.PreambleUses], look == 0)
		if look > 0 && len(d.found) <= before {
			break
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return d.list(most), nil
}

// mostSample keeps the sums of squares within float32.
const mostSample = 1e12

func (d *Decoder) check(samples []float32, noiseVariance float64, most int) error {
	if len(samples) != d.code.config.ChannelUses {
		return fmt.Errorf("got %d samples, but the code has %d", len(samples), d.code.config.ChannelUses)
	}
	for i, sample := range samples {
		if !(sample < mostSample && sample > -mostSample) {
			return fmt.Errorf("sample %d is %v; use finite values, scaled so that a codeword has power 1", i, sample)
		}
	}
	if most < 0 {
		return invalid.Errorf("most", "%d is no length of a list; use 0 or more", most)
	}
	return invalid.Variance("NoiseVariance", noiseVariance)
}

func (d *Decoder) start(samples []float32, noiseVariance float64) {
	c := d.code
	weakest := float64(c.amplitudes[len(c.amplitudes)-1])
	bitEnergy := weakest * weakest * float64(c.chips) / float64(c.config.MessageBits)
	d.stated = min(max(noiseVariance, bitEnergy/(2*strongest)), mostSample*mostSample)
	copy(d.residual.Samples, samples[c.config.PreambleUses:])
	clear(d.residual.Variances)
	d.pool.empty()
}

// list adds the best guesses at the candidates that are left.
func (d *Decoder) list(most int) []Message {
	users := slices.Clone(d.found)
	for _, u := range d.disband() {
		if u.confidence >= leastConfidence {
			users = append(users, u)
		}
	}
	slices.SortStableFunc(users, func(a, b *candidate) int { return cmp.Compare(b.confidence, a.confidence) })
	list, listed := []Message{}, map[string]bool{}
	for _, user := range users {
		bits := d.code.messageOf(user.preamble, user.guesses[0])
		if len(list) < most && !listed[string(bits)] {
			list, listed[string(bits)] = append(list, Message{bits, user.confidence}), true
		}
	}
	return list
}
