package link

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/nr"
)

// nrCode takes each bit for a symbol.
type nrCode struct {
	*nr.Code
	bits kernel.Pool[[]byte]
}

func (c *nrCode) Sections() int { return c.MessageBits() }
func (*nrCode) SymbolBits() int { return 1 }

func (c *nrCode) EncodeSymbols(dst []float32, symbols []uint32) error {
	bits := c.bits.Take()
	defer c.bits.Give(bits)
	*bits = (*bits)[:0]
	for _, symbol := range symbols {
		*bits = append(*bits, byte(min(symbol, 2)))
	}
	return c.EncodeBits(dst, *bits)
}

func (c *nrCode) NewDecoder(config decoder.Config) (Decoder, error) {
	d, err := c.Code.NewDecoder(config)
	return &nrDecoder{Decoder: d, bits: make([]byte, c.MessageBits())}, err
}

type nrDecoder struct {
	*nr.Decoder
	bits   []byte
	scaled []float32
}

func (d *nrDecoder) Symbols(dst []uint32) {
	d.Bits(d.bits)
	for i, bit := range d.bits {
		dst[i] = uint32(bit)
	}
}

// bearableNoise is about the most that the code bears. Sum-product loses little if the true noise is less.
func (d *nrDecoder) bearableNoise(samples int) float64 {
	return capacity.ShannonSNR(float64(len(d.bits))/float64(samples)).NoiseVariance() / 1.5
}

func (d *nrDecoder) DecodeBlind(ctx context.Context, samples []float32) (decoder.Result, error) {
	return d.Decode(ctx, samples, d.bearableNoise(len(samples)))
}

// DecodeUnknownGain takes the gain from the power. A short frame's own power differs from 1, so
// it also tries a few gains near that.
func (d *nrDecoder) DecodeUnknownGain(
	ctx context.Context, samples []float32,
) (result decoder.Result, gain float64, err error) {
	power := 0.0
	for _, y := range samples {
		power += float64(y) * float64(y) / float64(len(samples))
	}
	noise, spread := d.bearableNoise(len(samples)), 0.4/math.Sqrt(float64(len(samples)))
	for _, step := range [...]float64{0, 1, -1, 2, -2} {
		for _, sign := range [...]float64{1, -1} {
			gain = sign * math.Sqrt(max(power, 1e-80)/(1+noise/2)) * (1 + step*spread)
			d.scaled = d.scaled[:0]
			for _, y := range samples {
				d.scaled = append(d.scaled, float32(float64(y)/gain))
			}
			result, err = d.DecodeBlind(ctx, d.scaled)
			if err != nil || result.Stop == decoder.Converged {
				return result, gain, err
			}
		}
	}
	return result, gain, nil
}
