package link

import (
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
	bits []byte
}

func (d *nrDecoder) Symbols(dst []uint32) {
	d.Bits(d.bits)
	for i, bit := range d.bits {
		dst[i] = uint32(bit)
	}
}
