package modem

import (
	"context"
	"hash/crc32"
	"io"
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// Modem is a code with its framing.
type Modem struct {
	code link.Code
	// ends has the samples of a frame after each round. A stream holds all rounds of each frame.
	ends    []int
	framer  framer
	threads int
	// window is the number of frames that are on their way at once.
	window int
}

// New builds the modem of a code.
func New(spec link.Spec, threads int) (*Modem, error) {
	jobs := jobsFor(slices.Max(spec.Ends))
	threads, err := spec.Need(decoder.VAMP, false, 4*int64(jobs+1)).Threads(threads)
	if err != nil {
		return nil, err
	}
	code, err := spec.Build()
	if err != nil {
		return nil, err
	}
	framer, err := newFramer(code.MessageBytes(), spec.Stored().Seed)
	return &Modem{code, spec.Ends, framer, threads, jobs * threads}, err
}

// Source fills dst with samples, unless it returns an error.
type Source func(dst []float32) (int, error)

// Sink takes samples.
type Sink func([]float32) error

// job is one frame on its way.
type job struct {
	packet
	sound, silent bool
	spikes        int
	frame         []byte
	samples       []float32
}

// jobsPerThread bounds the memory of a stream.
const jobsPerThread = 8

// jobsFor returns fewer for a frame so long that a thread hardly waits between two.
func jobsFor(samples int) int {
	switch {
	case samples > 1<<23:
		return 1
	case samples > 1<<20:
		return 2
	}
	return jobsPerThread
}

func (m *Modem) prepare(j *job) {
	if j.frame == nil {
		j.frame, j.samples = make([]byte, m.framer.size), make([]float32, m.ends[len(m.ends)-1])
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
		Threads: m.threads, Window: m.window,
		Fill: func(j *job) (bool, error) {
			if ended {
				return false, nil
			}
			m.prepare(j)
			data, n := j.frame[overhead:], 0
			if !drained {
				var err error
				n, err = io.ReadFull(in, data)
				if err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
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
