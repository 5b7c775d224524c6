package receiver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/harq"
)

// bitLLRs is a frame of the levels +1 and −1, of which only the LLRs are known. They are held as the samples
// that would give them in Gaussian noise.
type bitLLRs struct{ known }

// Fit cannot overrule the checks, since the true samples may have been anything.
func (o *bitLLRs) Fit(codeword []float32) Fit {
	f := o.known.Fit(codeword)
	f.Explains, f.Noise = true, 0
	return f
}

func (*bitLLRs) Learn(Attempt) bool { return false }

// An LLR counts up to mostLLR, and towards the noise up to usualLLR.
const mostLLR, usualLLR = 60, 20

// DecodeLLRs decodes a code of the levels +1 and −1 from ln(P(+1)/P(−1)) of each sample, or resumes with those.
func (r *Receiver) DecodeLLRs(ctx context.Context, llrs []float32, resume bool) (decoder.Result, error) {
	if _, err := harq.Rounds(r.code.Ends, "LLRs", len(llrs)); err != nil {
		return decoder.Result{}, err
	}
	if resume && (r.Observation == nil || len(llrs) != r.code.samples) {
		return decoder.Result{}, errors.New("there is no frame of so many LLRs to resume; decode one first")
	}
	meanSquare := 1e-9
	for i, llr := range llrs {
		if llr != llr {
			return decoder.Result{}, fmt.Errorf("LLR %d is NaN", i)
		}
		meanSquare += math.Pow(min(math.Abs(float64(llr)), usualLLR), 2) / float64(len(llrs))
	}
	// In noise of the variance Δ, an LLR is 2y/Δ, and has the mean square 4/Δ + 4/Δ².
	noise := 2 / (math.Sqrt(1+meanSquare) - 1)
	samples := r.scratch[:len(llrs)]
	for i, llr := range llrs {
		samples[i] = min(max(llr, -mostLLR), mostLLR) * float32(noise/2)
	}
	if err := r.startBlind(samples); err != nil {
		return decoder.Result{}, err
	}
	r.llrs.start(Gaussian{Samples: r.buffer.Samples, Noise: noise})
	return r.decode(ctx, &r.llrs, resume)
}
