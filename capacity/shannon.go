package capacity

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/channel"
)

// Shannon returns the capacity ½·log2(1 + snr).
func Shannon(snr channel.SNR) float64 {
	if snr < 0 {
		return math.NaN()
	}
	return math.Log1p(float64(snr)) / (2 * math.Ln2)
}

// ShannonSNR returns the snr whose capacity is rate.
func ShannonSNR(rate float64) channel.SNR {
	if rate < 0 {
		return channel.SNR(math.NaN())
	}
	return channel.SNR(math.Expm1(2 * math.Ln2 * rate))
}

// LeastEbN0dB returns the lowest Eb/N0 at which any code of a rate can work.
func LeastEbN0dB(rate float64) float64 {
	if rate == 0 {
		rate = 1e-300
	}
	return ShannonSNR(rate).EbN0dB(rate)
}

// GapdB returns how far snr is above the snr whose capacity is rate.
func GapdB(snr channel.SNR, rate float64) float64 { return snr.DB() - ShannonSNR(rate).DB() }

// FiniteLength returns the normal approximation to the best rate of any code
// with n real channel uses and a frame error rate (Polyanskiy, Poor and Verdú):
//
//	C − √(V/n)·Q⁻¹(fer) + log2(n)/(2n),   V = snr·(snr + 2)/(2·(snr + 1)²)·log2(e)²
//
// It is never below 0.
func FiniteLength(snr channel.SNR, channelUses int, fer float64) float64 {
	if channelUses < 1 || !(fer > 0 && fer < 1) {
		return math.NaN()
	}
	n := float64(channelUses)
	backOff := math.Sqrt(dispersion(float64(snr))/n) * distuv.UnitNormal.Quantile(fer)
	return max(0, Shannon(snr)+backOff+math.Log2(n)/(2*n))
}

// dispersion is V, in bits squared.
func dispersion(snr float64) float64 {
	return snr / (snr + 1) * (snr + 2) / (snr + 1) / 2 * math.Log2E * math.Log2E
}

// LargeSectionBP returns the limit of the BP threshold as the section size
// grows: 1/((1 + 1/snr)·2·ln 2).
func LargeSectionBP(snr channel.SNR) float64 {
	if snr < 0 {
		return math.NaN()
	}
	return 1 / ((1 + snr.NoiseVariance()) * 2 * math.Ln2)
}
