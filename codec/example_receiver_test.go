package codec_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
)

// Impulsive noise: one sample in twenty gets a noise of variance 25, and the receiver does not know which.
func ExampleDecoder_DecodeLikelihood() {
	shares, noises := [2]float64{0.95, 0.05}, [2]float64{0.1, 25}
	code := value(codec.New(codec.Config{MessageBits: 2000, Rate: 1}))
	y, source := make([]float32, code.ChannelUses()), rand.New(rand.NewPCG(1, 1))
	stopAt(code.EncodeBytes(y, make([]byte, code.MessageBytes())))
	for i := range y {
		noise := noises[0]
		if source.Float64() < shares[1] {
			noise = noises[1]
		}
		y[i] += float32(math.Sqrt(noise) * source.NormFloat64())
	}

	// With p the density of y given the mean, g = (ln p)′ and d = −(ln p)″.
	mixture := func(g, d, mean []float32, variance float64, first int) {
		for i := range g {
			miss := float64(y[first+i] - mean[i])
			var p, slope, curve float64
			for k, share := range shares {
				spread := variance + noises[k]
				part := share * math.Exp(-miss*miss/(2*spread)) / math.Sqrt(spread)
				p += part
				slope += part * miss / spread
				curve += part * (miss*miss/spread - 1) / spread
			}
			g[i], d[i] = float32(slope/p), float32(slope*slope/(p*p)-curve/p)
		}
	}
	receiver := value(code.NewDecoder(decoder.Config{}))
	meanNoise := shares[0]*noises[0] + shares[1]*noises[1]
	asGaussian := value(receiver.Decode(context.Background(), y, meanNoise))
	asMixture := value(receiver.DecodeLikelihood(context.Background(), 1, mixture))
	fmt.Println("as Gaussian noise:", asGaussian.Stop == decoder.Converged)
	fmt.Println("as a mixture:", asMixture.Stop == decoder.Converged)
	// Output:
	// as Gaussian noise: false
	// as a mixture: true
}

// A turbo equaliser on a channel of three taps. The decoder's extrinsic output is the equaliser's prior.
func ExampleDecoder_Resume() {
	const noise = 0.06
	code := value(codec.New(codec.Config{MessageBits: 300, Rate: 1}))
	n, source := code.ChannelUses(), rand.New(rand.NewPCG(2, 2))
	h := mat.NewDense(n+2, n, nil)
	for i := range n {
		for delay, tap := range []float64{0.407, 0.815, 0.407} { // Proakis B
			h.Set(i+delay, i, tap)
		}
	}
	x, y := make([]float32, n), mat.NewVecDense(n+2, nil)
	patient, turbo := value(code.NewDecoder(decoder.Config{})), value(code.NewDecoder(decoder.Config{MaxIterations: 6}))
	message, got := make([]byte, code.MessageBytes()), make([]byte, code.MessageBytes())
	once, iterated := 0, 0
	for range 10 {
		for i := range message {
			message[i] = byte(source.Uint32())
		}
		stopAt(code.EncodeBytes(x, message))
		y.MulVec(h, mat.NewVecDense(n, widened(x)))
		for i := range n + 2 {
			y.SetVec(i, y.AtVec(i)+math.Sqrt(noise)*source.NormFloat64())
		}
		mean, variance := make([]float32, n), slices.Repeat([]float32{1}, n)
		samples, variances := equalise(h, y, noise, mean, variance)
		value(patient.DecodeVariances(context.Background(), samples, variances))
		result := value(turbo.DecodeVariances(context.Background(), samples, variances))
		for pass := 0; pass < 12 && result.Stop != decoder.Converged; pass++ {
			turbo.Extrinsic(mean, variance)
			samples, variances = equalise(h, y, noise, mean, variance)
			result = value(turbo.Resume(context.Background(), samples, variances))
		}
		patient.Bytes(got)
		if bytes.Equal(got, message) {
			once++
		}
		turbo.Bytes(got)
		if bytes.Equal(got, message) {
			iterated++
		}
	}
	fmt.Println("equalising once gets under half of the frames:", once < 5)
	fmt.Println("the turbo equaliser gets over half:", iterated > 5)
	// Output:
	// equalising once gets under half of the frames: true
	// the turbo equaliser gets over half: true
}

// equalise is the linear MMSE equaliser. It takes the prior out of its result again.
func equalise(h *mat.Dense, y *mat.VecDense, noise float64, mean, variance []float32) (samples, variances []float32) {
	var precision mat.SymDense
	precision.SymOuterK(1/noise, h.T())
	var weighted, posterior mat.VecDense
	weighted.MulVec(h.T(), y)
	for i := range mean {
		precision.SetSym(i, i, precision.At(i, i)+1/float64(variance[i]))
		weighted.SetVec(i, weighted.AtVec(i)/noise+float64(mean[i]/variance[i]))
	}
	var covariance mat.Dense
	stopAt(covariance.Inverse(&precision))
	posterior.MulVec(&covariance, &weighted)
	for i := range mean {
		own := 1/covariance.At(i, i) - 1/float64(variance[i])
		sample := (posterior.AtVec(i)/covariance.At(i, i) - float64(mean[i]/variance[i])) / own
		samples, variances = append(samples, float32(sample)), append(variances, float32(1/own))
	}
	return samples, variances
}

func widened(values []float32) (wide []float64) {
	for _, value := range values {
		wide = append(wide, float64(value))
	}
	return wide
}

func stopAt(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func value[T any](result T, err error) T {
	stopAt(err)
	return result
}
