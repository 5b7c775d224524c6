package ldpc_test

import (
	"bytes"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/ldpc"
)

// Each input is far from the code's limit, so that all of 10 words must come back at every scale.
func TestAnyScaleOfLLRsDecodes(t *testing.T) {
	for name, c := range map[string]struct {
		field, flips, known int
		noise               float64
	}{
		"a codeword": {2, 0, 0, 0}, "flipped bits": {2, 20, 0, 0}, "noise": {2, 0, 0, 0.5},
		"known bits": {2, 0, 400, 0.8}, "GF(16), flipped bits": {16, 30, 0, 0}, "GF(4), noise": {4, 0, 0, 0.45},
	} {
		h := must(must(ldpc.ParseEnsemble("ldpc:rate=0.5,d3=1")).Draw(c.field, 0, 1024, 1))
		encoder, decoder, width := h.NewEncoder(), h.NewDecoder(), bits.Len(uint(c.field-1))
		message, word, got := make([]byte, h.Dimension()), make([]byte, h.Columns()), make([]byte, h.Columns())
		llrs := make([]float32, width*h.Columns())
		for _, scale := range []float64{1e-30, 1e-4, 0.1, 1, 4, 12, 28, 127, 32767, 1e30} {
			source := rand.New(rand.NewPCG(1, 2))
			for range 10 {
				for i := range message {
					message[i] = byte(source.IntN(c.field))
				}
				if err := encoder.Encode(word, message); err != nil {
					t.Fatal(err)
				}
				for i := range llrs {
					sign := 1 - 2*float64(word[i/width]>>(width-1-i%width)&1)
					llrs[i] = float32(scale * (sign + math.Sqrt(c.noise)*source.NormFloat64()))
					if i < c.known {
						llrs[i] = float32(math.Inf(int(sign)))
					}
				}
				for _, i := range source.Perm(len(llrs))[:c.flips] {
					llrs[i] = -llrs[i]
				}
				if !must(decoder.Decode(got, llrs, 50)).Satisfied || !bytes.Equal(got, word) {
					t.Errorf("%s fails at the scale %v", name, scale)
					break
				}
			}
		}
	}
}
