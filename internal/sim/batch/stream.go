package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/mimo"
)

// streamSamples is about how many samples of a stream are in memory at once.
const streamSamples = 1 << 22

// ErrNotConverged means that a stream was decoded to its end, but some frames may be wrong.
var ErrNotConverged = errors.New("did not converge, so their bits may be wrong")

// ReadMessages hands whole messages of so many bits, a byte each, to use.
func ReadMessages(in io.Reader, messageBits, atOnce int, use func(bits []byte) error) error {
	bits := make([]byte, atOnce*messageBits)
	for offset := 0; ; offset += len(bits) {
		n, err := io.ReadFull(in, bits)
		if err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
			return err
		}
		if i := slices.IndexFunc(bits[:n], func(bit byte) bool { return bit > 1 }); i >= 0 {
			return fmt.Errorf("byte %d of the input is %d; raw messages have the byte 0 or 1 for each bit",
				offset+i, bits[i])
		}
		if n%messageBits != 0 {
			return fmt.Errorf("the input has %d bits, which are not whole messages of %d", offset+n, messageBits)
		}
		if n == 0 {
			return nil
		}
		if err := use(bits[:n]); err != nil || n < len(bits) {
			return err
		}
	}
}

// streamShape returns the samples of a frame with all its rounds, and the frames to hold at once.
func (c *Codec) streamShape(threads int) (length, atOnce int) {
	length = slices.Max(c.RoundEnds())
	return length, max(streamSamples/length, min(threads, c.maxThreads))
}

// FrameLength returns the samples of a frame with all its rounds, or its coded bits.
func (c *Codec) FrameLength(codedBits bool) (length int, err error) {
	width := 1
	if codedBits {
		width, err = c.SampleBits()
	}
	return width * slices.Max(c.RoundEnds()), err
}

// EncodeStream turns messages into frames with all their rounds, and adds no framing.
func (c *Codec) EncodeStream(ctx context.Context, in io.Reader, write func([]float32) error, threads int) error {
	length, atOnce := c.streamShape(threads)
	buffer := make([]float32, atOnce*length)
	return ReadMessages(in, c.MessageBits(), atOnce, func(bits []byte) error {
		samples := buffer[:len(bits)/c.MessageBits()*length]
		if err := c.Encode(ctx, samples, bits, threads); err != nil {
			return err
		}
		return write(samples)
	})
}

// Stream is a source of frames, and what takes their results.
type Stream struct {
	// Read fills its argument, unless it returns an error.
	Read func([]float32) (int, error)
	// NoiseVariance is 0 if it is to be estimated.
	NoiseVariance float32
	// ReadVariances, if not nil, gives one for each value of Read in its place.
	ReadVariances func([]float32) (int, error)
	// With a Channel, Read gives the parts of the vectors that were received.
	Channel
	Bits io.Writer
	// CodedBits says that Read gives the LLRs of those in place of samples.
	CodedBits bool
	// LLRs and Extrinsic may be nil. Extrinsic takes the LLRs of the coded bits.
	LLRs, Extrinsic func([]float32) error
}

// DecodeStream undoes EncodeStream. It writes every frame, and then reports those that failed.
func (c *Codec) DecodeStream(ctx context.Context, s Stream, threads int) error {
	_, atOnce := c.streamShape(threads)
	length, err := c.FrameLength(s.CodedBits)
	if err != nil {
		return err
	}
	if s.Layers > 0 {
		length = 2 * s.Antennas * c.Uses(s.Layers)
		atOnce = max(atOnce*s.Layers/s.Antennas, 1)
	}
	buffer := make([]float32, atOnce*length)
	var failed []int
	done := 0
	for n := len(buffer); n == len(buffer); done += n / length {
		var err error
		n, err = s.Read(buffer)
		if err != nil && err != io.EOF {
			return err
		}
		if n%length != 0 {
			return fmt.Errorf("the input has %d values, which are not whole frames of %d", done*length+n, length)
		}
		converged, err := c.decodeAndWrite(ctx, s, buffer[:n], done, n/length, threads)
		if err != nil {
			return err
		}
		for i, flag := range converged {
			if flag == 0 {
				failed = append(failed, done+i)
			}
		}
	}
	if err := s.checkEnd(done); err != nil {
		return err
	}
	if len(failed) > 0 {
		first := failed[:min(len(failed), 20)]
		return fmt.Errorf("%d of %d frames %w; the first, counted from 0, are %v",
			len(failed), done, ErrNotConverged, first)
	}
	return nil
}

// Uses returns those of a frame with all its rounds, on so many layers.
func (c *Codec) Uses(layers int) int { return len(mimo.AppendUses(nil, c.RoundEnds(), layers)) }

// checkEnd refuses matrices or variances that are left over after so many frames.
func (s Stream) checkEnd(frames int) error {
	if s.Frames > 1 && s.Frames != frames {
		return fmt.Errorf("there are matrices for %d frames, but the input has %d", s.Frames, frames)
	}
	if s.ReadVariances != nil {
		if n, _ := s.ReadVariances(make([]float32, 2)); n > 0 {
			return errors.New("there are more variances than samples")
		}
	}
	return nil
}

// addChannel gives some frames from a first one on what the stream knows of their channel.
func (s Stream) addChannel(f *Frames, first, count int) error {
	if s.ReadVariances != nil {
		f.Variances = make([]float32, len(f.Samples))
		if n, err := s.ReadVariances(f.Variances); err != nil && err != io.EOF {
			return err
		} else if n < len(f.Variances) {
			return errors.New("there are fewer variances than samples")
		}
	}
	if s.Layers == 0 {
		return nil
	}
	if f.Channel = s.Channel; s.Frames > 1 {
		if first+count > s.Frames {
			return fmt.Errorf("there are matrices for %d frames, but the input has more", s.Frames)
		}
		size := len(s.Matrices) / s.Frames
		f.Frames, f.Matrices = count, s.Matrices[first*size:][:count*size]
	}
	for i := 0; i < len(f.Samples); i += 2 {
		f.Vectors = append(f.Vectors, complex(f.Samples[i], f.Samples[i+1]))
	}
	return nil
}

func (c *Codec) decodeAndWrite(
	ctx context.Context, s Stream, samples []float32, first, count, threads int,
) ([]byte, error) {
	f := Frames{Samples: samples, Bits: make([]byte, count*c.MessageBits()), Converged: make([]byte, count)}
	f.CodedBits = s.CodedBits
	if s.Extrinsic != nil {
		f.ExtrinsicLLRs = make([]float32, len(samples))
	}
	if s.NoiseVariance > 0 {
		f.Variances = slices.Repeat([]float32{s.NoiseVariance}, count)
	}
	if err := s.addChannel(&f, first, count); err != nil {
		return nil, err
	}
	if s.LLRs != nil {
		f.LLRs = make([]float32, len(f.Bits))
	}
	if err := c.Decode(ctx, f, threads); err != nil {
		return nil, err
	}
	_, err := s.Bits.Write(f.Bits)
	if err == nil && s.LLRs != nil {
		err = s.LLRs(f.LLRs)
	}
	if err == nil && s.Extrinsic != nil {
		err = s.Extrinsic(f.ExtrinsicLLRs)
	}
	return f.Converged, err
}
