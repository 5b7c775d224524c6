package modem

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/random"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// Modem is a code with its framing.
type Modem struct {
	code    *codec.Code
	framer  framer
	threads int
}

// New builds the modem of a code.
func New(config codec.Config, threads int) (*Modem, error) {
	code, err := codec.New(config)
	if err != nil {
		return nil, err
	}
	framer, err := newFramer(code.MessageBytes(), config.Seed)
	return &Modem{code, framer, threads}, err
}

// Source fills dst with samples, unless it returns an error.
type Source func(dst []float32) (int, error)

// Sink takes samples.
type Sink func([]float32) error

// job is one frame on its way.
type job struct {
	packet
	sound   bool
	frame   []byte
	samples []float32
}

// jobsPerThread bounds the memory of a stream.
const jobsPerThread = 8

func (m *Modem) prepare(j *job) {
	if j.frame == nil {
		j.frame, j.samples = make([]byte, m.framer.size), make([]float32, m.code.ChannelUses())
	}
}

// Encode turns a stream of bytes into codewords.
func (m *Modem) Encode(ctx context.Context, in io.Reader, out Sink) error {
	var index, crc uint32
	drained, ended := false, false
	encode := func(_ context.Context, j *job) error {
		m.framer.pack(j.frame, j.packet)
		return m.code.EncodeBytes(j.samples, j.frame)
	}
	return montecarlo.Pipeline[job]{
		Threads: m.threads, Window: jobsPerThread * m.threads,
		Fill: func(j *job) (bool, error) {
			if ended {
				return false, nil
			}
			m.prepare(j)
			data, n := j.frame[overhead:], 0
			if !drained {
				var err error
				if n, err = io.ReadFull(in, data); err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
					return false, err
				}
			}
			drained, ended, crc = n < len(data), m.framer.fitsLast(n), crc32.Update(crc, castagnoli, data[:n])
			j.packet = packet{index, data[:n], ended, crc}
			index++
			return true, nil
		},
		NewWorker: func() (func(context.Context, *job) error, error) { return encode, nil },
		Emit:      func(j *job) (bool, error) { return true, out(j.samples) },
	}.Run(ctx)
}

// Receiver holds the settings of Decode.
type Receiver struct {
	decoder.Config
	// SNR is the channel's, or 0 to estimate it from each frame.
	SNR channel.SNR
	// Warn is told of each fault in the stream.
	Warn func(string)
}

// Decode turns codewords back into bytes. It returns nil only if they are all
// there and right, and ErrIncomplete if it kept some.
func (m *Modem) Decode(ctx context.Context, in Source, out io.Writer, r Receiver) error {
	a := assembler{out: out, payloadSize: m.framer.payloadSize(), warn: r.Warn}
	var cut error
	err := montecarlo.Pipeline[job]{
		Threads: m.threads, Window: jobsPerThread * m.threads,
		Fill: func(j *job) (bool, error) {
			m.prepare(j)
			n, err := in(j.samples)
			if err == io.EOF && n > 0 {
				cut = fmt.Errorf("there are only %d of a frame's %d samples", n, len(j.samples))
			} else if err != io.EOF {
				cut = err
			}
			return err == nil, nil
		},
		NewWorker: func() (func(context.Context, *job) error, error) {
			d, err := m.code.NewDecoder(r.Config)
			return func(ctx context.Context, j *job) error { return m.decodeFrame(ctx, d, r.SNR, j) }, err
		},
		Emit: func(j *job) (bool, error) { return true, a.take(j.packet, j.sound) },
	}.Run(ctx)
	if err != nil {
		return err
	}
	return a.finish(cut)
}

// wildSample is a size that no decodable frame has. Such samples, and NaN, are erased.
const wildSample = 1e4

func (m *Modem) decodeFrame(ctx context.Context, d *codec.Decoder, snr channel.SNR, j *job) (err error) {
	for i, y := range j.samples {
		if !(math.Abs(float64(y)) < wildSample) {
			j.samples[i] = 0
		}
	}
	if snr == 0 {
		_, err = d.DecodeBlind(ctx, j.samples)
	} else {
		_, err = d.Decode(ctx, j.samples, snr.NoiseVariance())
	}
	d.Bytes(j.frame)
	j.packet, j.sound = m.framer.unpack(j.frame)
	return err
}

// noiseChunk is the number of samples that share a stream of noise.
const noiseChunk = 1 << 14

// AddNoise passes samples through the AWGN channel.
func AddNoise(ctx context.Context, in Source, out Sink, snr channel.SNR, seed uint64, threads int) error {
	type chunk struct {
		index   uint64
		samples []float32
	}
	var next uint64
	return montecarlo.Pipeline[chunk]{
		Threads: threads, Window: jobsPerThread * threads,
		Fill: func(c *chunk) (bool, error) {
			if c.samples == nil {
				c.samples = make([]float32, noiseChunk)
			}
			n, err := in(c.samples[:noiseChunk])
			c.index, c.samples, next = next, c.samples[:n], next+1
			if err == io.EOF {
				err = nil
			}
			return n > 0, err
		},
		NewWorker: func() (func(context.Context, *chunk) error, error) {
			awgn, err := channel.NewAWGN(snr.NoiseVariance(), 0)
			return func(_ context.Context, c *chunk) error {
				awgn.Seed(random.Key(seed, c.index))
				awgn.AddNoise(c.samples)
				return nil
			}, err
		},
		Emit: func(c *chunk) (bool, error) { return true, out(c.samples) },
	}.Run(ctx)
}
