package outer

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
	"github.com/sparcsim/sparc/ldpc"
)

// oneCheck returns a code of three sections under one check, on which a sweep is exact.
func oneCheck(t *testing.T, alphabet section.Alphabet) *Code {
	t.Helper()
	q := alphabet.Values()
	row := []ldpc.Entry{{Column: 0, Value: 1}, {Column: 1, Value: byte(q - 1)}, {Column: 2, Value: byte(q / 2)}}
	matrix, err := ldpc.NewMatrix(q, 3, [][]ldpc.Entry{row}, nil)
	if err != nil {
		t.Fatal(err)
	}
	base, _ := coupling.Full{}.Base(1)
	layout, err := coupling.NewLayout(coupling.Config{
		Base: base, Rows: 3, Sections: 3, SectionSize: alphabet.Floats(),
		Transform: coupling.Orthogonal, Signal: coupling.Real,
	})
	if err != nil {
		t.Fatal(err)
	}
	return New(matrix, 2, alphabet, 7, layout.Operator(7))
}

// posterior returns the mean and the summed variance of the signal, over every codeword that the encoder makes.
func posterior(c *Code, seen []float32, noise float64) (mean []float64, variance float64) {
	q, total, energy := c.alphabet.Values(), 0.0, 0.0
	mean = make([]float64, len(seen))
	for message := range q * q {
		x := make([]float32, len(seen))
		fill := func(symbols []byte) { symbols[0], symbols[1] = byte(message/q), byte(message%q) }
		c.WithValues(fill, func(values []byte) { c.Place(x, 0, values) })
		distance := 0.0
		for i := range x {
			distance += math.Pow(float64(x[i]-seen[i]), 2)
		}
		weight := math.Exp(-distance / (2 * noise))
		total += weight
		for i, value := range x {
			mean[i] += weight * float64(value)
			energy += weight * float64(value*value)
		}
	}
	variance = energy / total
	for i := range mean {
		mean[i] /= total
		variance -= mean[i] * mean[i]
	}
	return mean, variance
}

func TestTheDenoiserIsThePosteriorOverAllCodewords(t *testing.T) {
	alphabets := []section.Alphabet{section.New(8, 1, 0, 0), section.New(2, 4, 0, 0)}
	for q := 2; q <= 64; q *= 2 {
		alphabets = append(alphabets, section.New(q/2, 2, 0, 0), section.New(1, 1, q, 0.7))
	}
	kerneltest.Each(t, func(t *testing.T) {
		const noise = 0.4
		source := rand.New(rand.NewPCG(3, 3))
		for _, alphabet := range alphabets {
			c := oneCheck(t, alphabet)
			seen, mean := make([]float32, 3*alphabet.Floats()), make([]float32, 3*alphabet.Floats())
			for i := range seen {
				seen[i] = float32(0.7 * source.NormFloat64())
			}
			var d Denoiser
			d.Bind(c, c.Operator())
			d.Reset()
			variance := d.Denoise(mean, decoder.Observation{Estimate: seen, Field: seen, Variance: noise})
			wantMean, wantVariance := posterior(c, seen, noise)
			for i, want := range wantMean {
				if !(math.Abs(float64(mean[i])-want) < 1e-4 && math.Abs(variance-wantVariance) < 1e-3) {
					t.Fatalf("%d values in %d entries: entry %d is %g and the variance %g, want %g and %g",
						alphabet.Values(), alphabet.Floats(), i, mean[i], variance, want, wantVariance)
				}
			}
		}
	})
}
