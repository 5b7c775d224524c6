package batch

import (
	"cmp"
	"context"
	"slices"

	"github.com/sparcsim/sparc/access"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/files/accessfile"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Access is a code of many users with its decoders. Goroutines may share it.
type Access struct {
	code *access.Code
	idle kernel.Pool[*access.Decoder]
}

// NewAccess builds a code.
func NewAccess(config access.Config) (*Access, error) {
	code, err := access.New(config)
	return &Access{code: code}, err
}

// Config is the code's.
func (a *Access) Config() access.Config { return a.code.Config() }

// FileText returns the content of the code's file.
func (a *Access) FileText() ([]byte, error) { return accessfile.Of(a.Config()).Text() }

// Encode writes the sum of the codewords of each frame's messages.
func (a *Access) Encode(ctx context.Context, samples []float32, bits []byte, threads int) error {
	count := len(samples) / a.Config().ChannelUses
	encode := func(ctx context.Context, frame int) error {
		sum := row(samples, frame, count)
		clear(sum)
		for message := range slices.Chunk(row(bits, frame, count), a.Config().MessageBits) {
			if err := cmp.Or(a.code.Add(sum, message), ctx.Err()); err != nil {
				return err
			}
		}
		return nil
	}
	return each(ctx, count, threads, func() (func(context.Context, int) error, error) { return encode, nil })
}

// Lists is the results of some frames. Each has room for the same number of messages.
type Lists struct {
	Bits        []byte
	Confidences []float32
	Counts      []int32
}

// Decode takes a noise variance for each frame.
func (a *Access) Decode(ctx context.Context, dst Lists, samples, variances []float32, threads int) error {
	threads, err := memory.Need{Each: a.code.DecoderBytes()}.Threads(threads)
	if err != nil {
		return err
	}
	count := len(dst.Counts)
	decode := func(ctx context.Context, frame int) error {
		bits, confidences := row(dst.Bits, frame, count), row(dst.Confidences, frame, count)
		list, err := a.decodeOne(ctx, row(samples, frame, count), variances[frame], len(confidences))
		clear(bits)
		clear(confidences)
		for i, message := range list {
			copy(row(bits, i, len(confidences)), message.Bits)
			confidences[i] = float32(message.Confidence)
		}
		dst.Counts[frame] = int32(len(list))
		return err
	}
	return each(ctx, count, threads, func() (func(context.Context, int) error, error) { return decode, nil })
}

func (a *Access) decodeOne(
	ctx context.Context, samples []float32, variance float32, most int,
) (_ []access.Message, err error) {
	decoder := a.idle.Take()
	defer a.idle.Give(decoder)
	if *decoder == nil {
		if *decoder, err = a.code.NewDecoder(); err != nil {
			return nil, err
		}
	}
	return (*decoder).Decode(ctx, samples, float64(variance), most)
}
