// Package transfer predicts the decoding of a long code with an outer code, from two curves.
//
// Both give the error v of a section against the precision λ = 1/s at which the denoiser sees
// it. The denoiser's depends on the section and the outer code alone. The linear step's
// depends on the rate and the channel alone. VAMP goes back and forth between them, and
// succeeds if the denoiser's stays below the other all the way: if the tunnel is open.
package transfer

import (
	"context"
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/outer"
	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/ldpc"
)

// Point is a precision, with the mean squared error of a section.
type Point struct{ Precision, MSE float64 }

// Curve is the denoiser's, up to where its checks hold.
type Curve []Point

// bench is an outer code with a known signal.
type bench struct {
	denoiser outer.Denoiser
	code     *outer.Code
	operator *coupling.Operator
	sections float64
	signal   []float32
}

// newBench takes a resolved configuration of one block, and sends the zero message, which the masks make random.
func newBench(config codec.Config) (*bench, error) {
	layout, err := config.Layout()
	if err != nil {
		return nil, err
	}
	alphabet := section.New(config.SectionSize, config.PSK, config.PAM, config.Bend)
	matrix, isMatrix := config.Outer.(*ldpc.Matrix)
	if ensemble, isEnsemble := config.Outer.(ldpc.Ensemble); isEnsemble {
		width := bits.Len(uint(alphabet.Values())) - 1
		matrix, err = ensemble.Draw(
			alphabet.Values(),
			(config.MessageBits+config.CRC+width-1)/width,
			config.Sections,
			config.Seed,
		)
	} else if !isMatrix {
		matrix, err = ldpc.NewMatrix(alphabet.Values(), layout.Sections, nil, nil)
	}
	if err != nil {
		return nil, err
	}
	b := &bench{operator: layout.Operator(config.Seed), sections: float64(layout.Sections)}
	b.code = outer.New(matrix, 0, alphabet, config.Seed, b.operator)
	view := b.operator.Padded()
	b.denoiser.Bind(b.code, view)
	b.signal = kernel.Floats(view.Sections * view.SectionSize)
	b.code.WithValues(
		func([]byte) {},
		func(values []byte) { b.code.Place(b.signal[:layout.Sections*layout.SectionSize], 0, values) },
	)
	return b, nil
}

// Measure runs the denoiser of a code of one block on its signal plus Gaussian noise, which it
// lowers step by step. An ensemble is drawn with so many message bits, and a matrix is as it is.
func Measure(ctx context.Context, config codec.Config, messageBits int) (curve Curve, err error) {
	if _, isMatrix := config.Outer.(*ldpc.Matrix); !isMatrix {
		config.MessageBits, config.Sections = messageBits, 0
	}
	config.Increments = codec.Increments{}
	config.Rate, config.Transform, config.Design = 8, coupling.Orthogonal, nil // the rows do not matter
	b, err := newBench(config)
	if err != nil {
		return nil, err
	}
	noise, mean := kernel.Floats(len(b.signal)), kernel.Floats(len(b.signal))
	awgn, _ := channel.NewAWGN(1, config.Seed) // 1 is a variance
	awgn.AddNoise(noise)
	// A sample of noise that is too strong, or leans on the signal, would shift the whole curve.
	lean := kernel.Dot(noise, b.signal) / kernel.Energy(b.signal)
	kernel.Combine(noise, noise, b.signal, noise, 1, float32(-lean), 0)
	kernel.Scale(noise, noise, float32(math.Sqrt(float64(len(noise))/kernel.Energy(noise))))
	b.denoiser.Reset()
	for dB, stride := -20.0, 1.0; dB < 60 && ctx.Err() == nil; dB += stride {
		s := channel.FromDB(dB).NoiseVariance()
		o, v := decoder.Observation{Estimate: b.signal, Field: noise, Step: math.Sqrt(s), Variance: s}, math.Inf(1)
		for sweep, before := 0, 0.0; sweep < 100 && math.Abs(v-before) > 2e-3*before && v > endMSE; sweep++ {
			before, v = v, b.denoiser.Denoise(mean, o)/b.sections
			before = min(before, 2)
		}
		curve = append(curve, Point{1 / s, v})
		if v <= endMSE || b.code.HasChecks() && b.denoiser.Finished() {
			break
		}
		if n := len(curve); n > 1 { // aim at a fall of 4%
			stride = min(max(stride*0.04/math.Abs(math.Log(curve[n-2].MSE/v)), 0.015), 1.5*stride, 1)
		}
	}
	return curve, ctx.Err()
}

// endMSE counts as no error.
const endMSE = 1e-5
