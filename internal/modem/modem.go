package modem

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/bits"
	"slices"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/need"
)

// Modem is a code with its framing.
type Modem struct {
	code    *codec.Code
	framer  framer
	threads int
}

// New builds the modem of a code.
func New(config codec.Config, threads int) (*Modem, error) {
	threads, err := need.Code(config, decoder.VAMP, false, 4*jobsPerThread).Threads(threads)
	if err != nil {
		return nil, err
	}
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
	sound, silent bool
	frame         []byte
	samples       []float32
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
	// SNR is the channel's, at unit gain, or 0 to estimate the noise and the gain from each frame.
	SNR channel.SNR
	// Warn is told of each fault in the stream.
	Warn func(string)
}

// Decode turns codewords back into bytes. It returns nil only if they are all
// there and right, and ErrIncomplete if it kept some.
func (m *Modem) Decode(ctx context.Context, in Source, out io.Writer, r Receiver) error {
	a := assembler{out: out, payloadSize: m.framer.payloadSize(), warn: r.Warn}
	var cut error
	silentTail := false
	err := montecarlo.Pipeline[job]{
		Threads: m.threads, Window: jobsPerThread * m.threads,
		Fill: func(j *job) (bool, error) {
			m.prepare(j)
			n, err := in(j.samples)
			if err == io.EOF && n > 0 {
				silentTail = isSilent(j.samples[:n])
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
		Emit: func(j *job) (bool, error) {
			if j.silent && a.ended { // recorders pad with zeros
				return true, nil
			}
			return true, a.take(j.packet, j.sound)
		},
	}.Run(ctx)
	if err != nil {
		return err
	}
	if silentTail && a.ended {
		cut = nil
	}
	return a.finish(cut)
}

func isSilent(samples []float32) bool {
	return !slices.ContainsFunc(samples, func(y float32) bool { return y != 0 })
}

// decodeFrame tries unit gain first, where the frame's power allows for it.
func (m *Modem) decodeFrame(ctx context.Context, d *codec.Decoder, snr channel.SNR, j *job) (err error) {
	if j.sound, j.silent = false, isSilent(j.samples); j.silent {
		return nil
	}
	power := eraseWild(j.samples)
	read := func() {
		d.Bytes(j.frame)
		j.packet, j.sound = m.framer.unpack(j.frame)
	}
	if snr != 0 {
		if power < wildSize*wildSize {
			_, err = d.Decode(ctx, j.samples, snr.NoiseVariance())
			read()
		}
		return err
	}
	if power > 0.25 && power < 4*(1+capacity.ShannonSNR(m.code.Rate()).NoiseVariance()) {
		_, err = d.DecodeBlind(ctx, j.samples)
		read()
	}
	for negated := 0; negated < 2 && err == nil && !j.sound; negated++ {
		var result decoder.Result
		result, _, err = d.DecodeUnknownGain(ctx, j.samples)
		if read(); result.Stop != decoder.Converged {
			break
		}
		kernel.Scale(j.samples, j.samples, -1) // in some codes only the CRC tells the sign
	}
	return err
}

// wildSize is a multiple of the median size that no sample of a decodable frame has.
const wildSize = 4096

// eraseWild sets such samples, and NaN, to 0. It returns the power of the rest.
func eraseWild(samples []float32) (power float64) {
	exponent := func(y float32) int { return int(math.Float32bits(y) >> 23 & 0xff) }
	var counts [256]int // the first has the zeros, and the last what is not finite
	for _, y := range samples {
		counts[exponent(y)]++
	}
	median := 0
	for left := (len(samples) - counts[0] - counts[255]) / 2; left >= 0 && median < 254; left -= counts[median] {
		median++
	}
	for i, y := range samples {
		if exponent(y) >= min(median+bits.Len(wildSize), 255) {
			samples[i] = 0
		}
		power += float64(samples[i]) * float64(samples[i]) / float64(len(samples))
	}
	return power
}

// noiseChunk is the number of samples that share a stream of noise.
const noiseChunk = 1 << 14

// Power is the mean square of some samples.
type Power struct {
	Mean  float64
	count int
}

// IsUnit reports whether codewords could have that power.
func (p Power) IsUnit() bool { return math.Abs(p.Mean-1) <= 0.05+6*math.Sqrt(2/float64(p.count)) }

// AddNoise passes samples through the AWGN channel, and returns their power before it.
func AddNoise(ctx context.Context, in Source, out Sink, snr channel.SNR, seed uint64, threads int) (power Power, err error) {
	type chunk struct {
		index   uint64
		samples []float32
	}
	var next uint64
	err = montecarlo.Pipeline[chunk]{
		Threads: threads, Window: jobsPerThread * threads,
		Fill: func(c *chunk) (bool, error) {
			if c.samples == nil {
				c.samples = make([]float32, noiseChunk)
			}
			n, err := in(c.samples[:noiseChunk])
			c.index, c.samples, next = next, c.samples[:n], next+1
			if power.count += n; n > 0 {
				power.Mean += (kernel.Energy(c.samples) - float64(n)*power.Mean) / float64(power.count)
			}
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
	return power, err
}
