// Package link gives the simulations and the front ends one view of both schemes: how a user's
// words become a code, and what every code can do.
package link

import (
	"context"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/ldpc"
)

// Code is the sending end of any scheme. Its methods are those of codec.Code.
type Code interface {
	MessageBits() int
	MessageBytes() int
	// A message has Sections symbols of SymbolBits each.
	Sections() int
	SymbolBits() int
	RoundEnds() []int
	Rate() float64
	Matrix() (*ldpc.Matrix, error)

	EncodeSymbols(dst []float32, symbols []uint32) error
	EncodeBits(dst []float32, bits []byte) error
	EncodeBytes(dst []float32, data []byte) error

	NewDecoder(config decoder.Config) (Decoder, error)
}

// Decoder is the receiving end of any scheme. Its methods are those of codec.Decoder.
type Decoder interface {
	Decode(ctx context.Context, samples []float32, noiseVariance float64) (decoder.Result, error)
	DecodeVariances(ctx context.Context, samples, variances []float32) (decoder.Result, error)
	DecodeBlind(ctx context.Context, samples []float32) (decoder.Result, error)
	DecodeUnknownGain(ctx context.Context, samples []float32) (decoder.Result, float64, error)
	DecodeChannel(ctx context.Context, frame decoder.Reception) (decoder.Result, error)
	Resume(ctx context.Context, samples, variances []float32) (decoder.Result, error)

	Symbols(dst []uint32)
	Bits(dst []byte)
	Bytes(dst []byte)
	LLRs(dst []float32)
	Extrinsic(mean, variance []float32)
}

// Reseeder is a Decoder of a scheme with random codebooks.
type Reseeder interface {
	// Reseed switches to the codebook of another seed, and returns it.
	Reseed(seed uint64) (Code, error)
}

// Tracer is a Decoder that can show its errors after each iteration.
type Tracer interface {
	BlockErrors(mse []float64, wrong []int, sent []uint32)
}

// BitCode is a Code that maps coded bits to samples. Its methods are those of nr.Code.
type BitCode interface {
	SampleBits() int
	CodedBits(dst, bits []byte) error
}

// BitDecoder is the Decoder of a BitCode. Its methods are those of nr.Decoder.
type BitDecoder interface {
	DecodeLLRs(ctx context.Context, llrs []float32) (decoder.Result, error)
	ExtrinsicLLRs(dst []float32)
}
