package batch

import (
	"context"
	"sync"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/link"
)

// Channel is the matrices of some frames, as decoder.Reception has them. With Frames of 1, all share those.
type Channel struct {
	Layers, Antennas, Frames int
	Matrices                 []complex64
}

// Frames holds received frames and room for their results. All but Samples and Bits may be nil.
type Frames struct {
	Samples []float32
	// With a Channel, Vectors take the place of Samples, and each frame has one variance.
	Channel
	Vectors []complex64
	// Resume goes on from what a Codec that is Keeping last decoded. It needs a variance for each sample.
	Resume bool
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
	count := len(f.Bits) / c.MessageBits()
	if c.kept != nil || f.Resume {
		return c.decodeKept(ctx, f, count, threads)
	}
	var lock sync.Mutex
	var taken []*worker
	err := each(ctx, count, min(threads, c.maxThreads), func() (func(context.Context, int) error, error) {
		w := c.idle.Take()
		if err := c.prepare(w); err != nil {
			return nil, err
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

func (c *Codec) decodeKept(ctx context.Context, f Frames, count, threads int) error {
	if count != len(c.kept) {
		return invalid.Errorf("frames", "there are %d, but this code keeps %d", count, len(c.kept))
	}
	c.busy.Lock()
	defer c.busy.Unlock()
	decode := func(ctx context.Context, frame int) error {
		if err := c.prepare(&c.kept[frame]); err != nil {
			return err
		}
		return c.kept[frame].decode(ctx, f, frame, count)
	}
	return each(ctx, count, threads, func() (func(context.Context, int) error, error) { return decode, nil })
}

// prepare gives a new worker its decoder.
func (c *Codec) prepare(w *worker) error {
	if w.Decoder != nil {
		return nil
	}
	d, err := c.NewDecoder(c.config)
	if err == nil {
		w.Decoder = d
	}
	return err
}

func (w *worker) decode(ctx context.Context, f Frames, frame, count int) (err error) {
	var result decoder.Result
	samples, variances := row(f.Samples, frame, count), row(f.Variances, frame, count)
	switch {
	case f.Layers > 0:
		r := decoder.Reception{Layers: f.Layers, Antennas: f.Antennas, NoiseVariance: float64(variances[0])}
		r.Vectors, r.Matrices = row(f.Vectors, frame, count), row(f.Matrices, frame%f.Frames, f.Frames)
		result, err = w.DecodeChannel(ctx, r)
	case f.Resume:
		result, err = w.Resume(ctx, samples, variances)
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
