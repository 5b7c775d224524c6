package modem

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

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
	silentTail, spikes := false, 0
	err := montecarlo.Pipeline[job]{
		Threads: m.threads, Window: m.window,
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
			worker := &frameDecoder{Modem: m, decoder: d, snr: r.SNR}
			return worker.decode, err
		},
		Emit: func(j *job) (bool, error) {
			if j.silent && a.ended { // recorders pad with zeros
				return true, nil
			}
			spikes += j.spikes
			return true, a.take(j.packet, j.sound)
		},
	}.Run(ctx)
	if err != nil {
		return err
	}
	if spikes > 0 {
		r.Warn(fmt.Sprintf("samples that no codeword could give were taken as erased: %d", spikes))
	}
	if silentTail && a.ended {
		cut = nil
	}
	return a.finish(cut)
}

func isSilent(samples []float32) bool {
	return !slices.ContainsFunc(samples, func(y float32) bool { return y != 0 })
}

// frameDecoder decodes frames for one thread.
type frameDecoder struct {
	*Modem
	decoder link.Decoder
	snr     channel.SNR
	// variances is +Inf at the spikes.
	variances []float32
}

func (f *frameDecoder) decode(ctx context.Context, j *job) error {
	j.sound, j.silent, j.spikes = false, isSilent(j.samples), 0
	if j.silent {
		return nil
	}
	f.variances = append(f.variances[:0], make([]float32, len(j.samples))...)
	size := deviation(j.samples)
	for i, limit := range spikeLimits {
		found := eraseSpikes(j.samples, f.variances, limit*size)
		if i > 0 && found == 0 {
			break
		}
		err := f.decodeCleaned(ctx, j, j.spikes+found > 0)
		if i == 0 || j.sound {
			j.spikes += found
		}
		if err != nil || j.sound {
			return err
		}
	}
	return nil
}

// mostPower is that of a frame at unit gain, beyond which it cannot be decoded.
const mostPower = 1e7

// decodeCleaned tries unit gain first, where the frame's power allows for it.
func (f *frameDecoder) decodeCleaned(ctx context.Context, j *job, hasErasures bool) error {
	power := 0.0
	for _, y := range j.samples {
		power += float64(y) * float64(y) / float64(len(j.samples))
	}
	if f.snr != 0 {
		if power > mostPower {
			return nil
		}
		return f.decodeAt(ctx, j, f.snr.NoiseVariance(), hasErasures)
	}
	limit := capacity.ShannonSNR(float64(f.code.MessageBits()) / float64(len(j.samples))).NoiseVariance()
	if power > 0.25 && power < 4*(1+limit) {
		if _, err := f.decoder.DecodeBlind(ctx, j.samples); err != nil || f.unpack(j) {
			return err
		}
		if hasErasures { // a zero in place of a spike is too much noise for a short frame
			if err := f.decodeAt(ctx, j, limit/2, true); err != nil || j.sound {
				return err
			}
		}
	}
	for range 2 {
		result, _, err := f.decoder.DecodeUnknownGain(ctx, j.samples)
		if err != nil || f.unpack(j) || result.Stop != decoder.Converged {
			return err
		}
		kernel.Scale(j.samples, j.samples, -1) // in some codes only the CRC tells the sign
	}
	return nil
}

func (f *frameDecoder) decodeAt(ctx context.Context, j *job, noise float64, hasErasures bool) (err error) {
	if hasErasures {
		for i, variance := range f.variances {
			if !math.IsInf(float64(variance), 1) {
				f.variances[i] = float32(noise)
			}
		}
		_, err = f.decoder.DecodeVariances(ctx, j.samples, f.variances)
	} else {
		_, err = f.decoder.Decode(ctx, j.samples, noise)
	}
	if err == nil {
		f.unpack(j)
	}
	return err
}

// unpack reads the decoder's result, and reports whether it is a sound frame.
func (f *frameDecoder) unpack(j *job) bool {
	f.decoder.Bytes(j.frame)
	j.packet, j.sound = f.framer.unpack(j.frame)
	return j.sound
}
