package link

import (
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/ldpc"
)

type sparcCode struct{ *codec.Code }

func (c sparcCode) NewDecoder(config decoder.Config) (Decoder, error) {
	d, err := c.Code.NewDecoder(config)
	return sparcDecoder{d, c.Code}, err
}

type sparcDecoder struct {
	*codec.Decoder
	first *codec.Code
}

func (d sparcDecoder) Reseed(seed uint64) (Code, error) {
	code := d.first.WithSeed(seed)
	return sparcCode{code}, d.SetCode(code)
}

func (c sparcCode) Matrix() (*ldpc.Matrix, error) { return c.Code.Matrix(), nil }
