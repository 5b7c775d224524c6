package batch

import (
	"context"
	"slices"
	"sync"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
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
}

type worker struct{ link.Decoder }

// New builds a code. It uses at most so many threads, and fewer if the memory is short.
func New(spec link.Spec, config decoder.Config, threads int) (*Codec, error) {
	if err := spec.CheckDecoder(config); err != nil {
		return nil, err
	}
	threads, err := spec.Need(config.Algorithm, false, 0).Threads(threads)
	if err != nil {
		return nil, err
	}
	code, err := spec.Build()
	return &Codec{Code: code, config: config, maxThreads: threads}, err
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
		return invalid.Errorf("length", "a frame has %d coded bits here, but the rounds of the code end after %d times %v",
			length, width, ends)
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

// Frames holds received frames and room for their results. All but Samples and Bits may be nil.
type Frames struct {
	Samples []float32
	// Variances has one value for each frame or for each sample. Without it the noise is estimated.
	Variances []float32
	// CodedBits says that Samples has the LLRs of those. ExtrinsicLLRs then gets as many.
	CodedBits     bool
	ExtrinsicLLRs []float32

	Bits       []byte
	LLRs       []float32
	Converged  []byte
	Iterations []int32
	// ExtrinsicMean and ExtrinsicVariance come together.
	ExtrinsicMean, ExtrinsicVariance []float32
}

// Decode fills in the results.
func (c *Codec) Decode(ctx context.Context, f Frames, threads int) error {
	var lock sync.Mutex
	var taken []*worker
	count := len(f.Bits) / c.MessageBits()
	err := each(ctx, count, min(threads, c.maxThreads), func() (func(context.Context, int) error, error) {
		w := c.idle.Take()
		if w.Decoder == nil {
			d, err := c.NewDecoder(c.config)
			if err != nil {
				return nil, err
			}
			w.Decoder = d
		}
		lock.Lock()
		defer lock.Unlock()
		taken = append(taken, w)
		return func(ctx context.Context, frame int) error { return w.decode(ctx, f, frame, count) }, nil
	})
	for _, w := range taken {
		c.idle.Give(w)
	}
	return err
}

func (w *worker) decode(ctx context.Context, f Frames, frame, count int) (err error) {
	var result decoder.Result
	samples, variances := row(f.Samples, frame, count), row(f.Variances, frame, count)
	switch {
	case f.CodedBits:
		result, err = w.Decoder.(link.BitDecoder).DecodeLLRs(ctx, samples)
	case len(variances) == 0:
		result, err = w.DecodeBlind(ctx, samples)
	case len(variances) == 1:
		result, err = w.Decode(ctx, samples, float64(variances[0]))
	default:
		result, err = w.DecodeVariances(ctx, samples, variances)
	}
	if err != nil {
		return err
	}
	w.Bits(row(f.Bits, frame, count))
	if f.LLRs != nil {
		w.LLRs(row(f.LLRs, frame, count))
	}
	if f.ExtrinsicMean != nil {
		w.Extrinsic(row(f.ExtrinsicMean, frame, count), row(f.ExtrinsicVariance, frame, count))
	}
	if f.ExtrinsicLLRs != nil {
		w.Decoder.(link.BitDecoder).ExtrinsicLLRs(row(f.ExtrinsicLLRs, frame, count))
	}
	record(result.Stop, result.Iterations, frame, f.Converged, f.Iterations)
	return nil
}

func record(stop decoder.Stop, taken, frame int, converged []byte, iterations []int32) {
	if converged != nil {
		converged[frame] = 0
		if stop == decoder.Converged {
			converged[frame] = 1
		}
	}
	if iterations != nil {
		iterations[frame] = int32(taken)
	}
}
