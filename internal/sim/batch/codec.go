package batch

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/link"
)

// Codec is a code with its decoders. Goroutines may share it.
type Codec struct {
	link.Code
	config     decoder.Config
	maxThreads int
	// idle keeps decoders between calls, for a caller who brings one frame at a time.
	idle kernel.Pool[worker]
	// kept, if not nil, has a decoder for each frame of a batch. busy lets one call at a time use them.
	kept []worker
	busy sync.Mutex
	// need is the memory of the code, and of each decoder.
	need memory.Need
}

type worker struct{ link.Decoder }

// New builds a code. It uses at most so many threads, and fewer if the memory is short.
func New(spec link.Spec, config decoder.Config, threads int) (*Codec, error) {
	if err := spec.CheckDecoder(config); err != nil {
		return nil, err
	}
	need := spec.Need(config.Algorithm, false, 0)
	threads, err := need.Threads(threads)
	if err != nil {
		return nil, err
	}
	code, err := spec.Build()
	return &Codec{Code: code, config: config, maxThreads: threads, need: need}, err
}

// Keeping returns the code with a decoder for each of so many frames, so that those can be resumed.
func (c *Codec) Keeping(frames int) (*Codec, error) {
	if err := cmp.Or(invalid.Range("frames", frames, 0, 1<<24), memory.Check(int64(frames)*c.need.Each)); err != nil {
		return nil, err
	}
	return &Codec{
		Code:       c.Code,
		config:     c.config,
		maxThreads: c.maxThreads,
		need:       c.need,
		kept:       make([]worker, frames),
	}, nil
}

// CheckLength refuses a number of samples that is not that of whole rounds.
func (c *Codec) CheckLength(length int) error {
	if ends := c.RoundEnds(); !slices.Contains(ends, length) {
		return invalid.Errorf("length", "a frame has %d samples here, but the rounds of the code end after %v",
			length, ends)
	}
	return nil
}

// SampleBits returns the coded bits in a sample, for a code that has any.
func (c *Codec) SampleBits() (int, error) {
	code, hasCodedBits := c.Code.(link.BitCode)
	if !hasCodedBits {
		return 0, invalid.Errorf("Scheme", "only nr has coded bits that are mapped to samples")
	}
	return code.SampleBits(), nil
}

// CheckCodedBits refuses a code without coded bits, and a number of them that is not that of whole rounds.
func (c *Codec) CheckCodedBits(length int) error {
	width, err := c.SampleBits()
	if ends := c.RoundEnds(); err == nil && (length%width != 0 || !slices.Contains(ends, length/width)) {
		return invalid.Errorf(
			"length",
			"a frame has %d coded bits here, but the rounds of the code end after %d times %v",
			length,
			width,
			ends,
		)
	}
	return err
}

// CodedBits is Encode up to those, for a code that has passed CheckCodedBits.
func (c *Codec) CodedBits(ctx context.Context, coded, bits []byte, threads int) error {
	count := len(bits) / c.MessageBits()
	encode := func(_ context.Context, frame int) error {
		return c.Code.(link.BitCode).CodedBits(row(coded, frame, count), row(bits, frame, count))
	}
	return each(ctx, count, threads, func() (func(context.Context, int) error, error) { return encode, nil })
}

// Encode writes the codewords of some messages, which have a byte for each bit.
func (c *Codec) Encode(ctx context.Context, samples []float32, bits []byte, threads int) error {
	count := len(bits) / c.MessageBits()
	encode := func(_ context.Context, frame int) error {
		return c.EncodeBits(row(samples, frame, count), row(bits, frame, count))
	}
	return each(ctx, count, threads, func() (func(context.Context, int) error, error) { return encode, nil })
}
