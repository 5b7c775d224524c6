package batch

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/link"
)

func TestAStreamNamesItsBadFrameAndKeepsTheRest(t *testing.T) {
	const bits, length = 200, 200
	spec, err := link.SpecOf(codefile.Code{MessageBits: bits, Rate: 1, Family: codefile.Family{Scheme: codefile.NR}}, 0)
	if err != nil {
		t.Fatal(err)
	}
	codec, err := New(spec, decoder.Config{}, 2)
	if err != nil {
		t.Fatal(err)
	}
	sent := bytes.Repeat([]byte{0, 1, 1}, bits)
	var samples, llrs []float32
	collect := func(dst *[]float32) func([]float32) error {
		return func(values []float32) error { *dst = append(*dst, values...); return nil }
	}
	if err := codec.EncodeStream(t.Context(), bytes.NewReader(sent), collect(&samples), 2); err != nil {
		t.Fatal(err)
	}
	clear(samples[length : 2*length])

	var got bytes.Buffer
	read := func(dst []float32) (int, error) { return copy(dst, samples), io.EOF }
	err = codec.DecodeStream(t.Context(), Stream{Read: read, NoiseVariance: 0.05, Bits: &got, LLRs: collect(&llrs)}, 2)
	if !errors.Is(err, ErrNotConverged) || !strings.Contains(err.Error(), "[1]") {
		t.Errorf("got %v", err)
	}
	for i, bit := range sent {
		if i/bits != 1 && (got.Bytes()[i] != bit || (llrs[i] < 0) != (bit == 1)) {
			t.Fatalf("bit %d is %d, with the LLR %v", i, got.Bytes()[i], llrs[i])
		}
	}
	samples = samples[1:]
	if err := codec.DecodeStream(t.Context(), Stream{Read: read, Bits: io.Discard}, 2); err == nil ||
		!strings.Contains(err.Error(), "whole frames") {
		t.Errorf("a cut stream gave %v", err)
	}
}
