package capacity

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/channel"
)

// Ergodic returns the capacity of a channel whose receiver knows the gains h, for frames
// that see all of them: the mean of ½·log2(1 + h²·snr).
func Ergodic(p channel.Profile, snr channel.SNR) float64 {
	return p.Mean(func(power float64) float64 { return Shannon(snr * channel.SNR(power)) })
}

// ErgodicSNR returns the snr at which Ergodic is a rate. It is +Inf if all is erased.
func ErgodicSNR(p channel.Profile, rate float64) channel.SNR {
	if !p.Fading {
		return ShannonSNR(rate / (1 - p.Erasure))
	}
	least := ShannonSNR(rate) // fading costs less than 2.6 dB
	return least * channel.SNR(
		bisect(1, 2, 1e-9, func(factor float64) bool { return Ergodic(p, least*channel.SNR(factor)) < rate }),
	)
}

// Outage returns the chance that the gains of a frame of so many channel uses, real or
// complex, give it a capacity below a rate. No code has a much lower frame error rate. Past
// 256 fading blocks it is a normal approximation.
func Outage(p channel.Profile, snr channel.SNR, rate float64, uses int) float64 {
	block := min(max(p.Block, 1), uses)
	blocks, rest, needed := uses/block, float64(uses%block)/float64(block), rate*float64(uses)/float64(block)
	switch {
	case p.Burst || p.IsAWGN() || p.Erasure == 1:
		return max(0, math.Copysign(1, rate-Ergodic(p, snr)))
	case !p.Fading:
		kept := distuv.Binomial{N: float64(blocks), P: 1 - p.Erasure}
		fewer := func(than float64) float64 { return kept.CDF(math.Ceil(than) - 1) }
		return p.Erasure*fewer(needed/Shannon(snr)) + (1-p.Erasure)*fewer(needed/Shannon(snr)-rest)
	case blocks > 256:
		mean := Ergodic(p, snr)
		variance := p.Mean(func(power float64) float64 { return math.Pow(Shannon(snr*channel.SNR(power))-mean, 2) })
		return normalTail((mean*(float64(blocks)+rest) - needed) / math.Sqrt(variance*(float64(blocks)+rest*rest)))
	}
	below := func(bits float64) float64 { return p.Below(float64(ShannonSNR(max(bits, 0)) / snr)) }
	// The law of the other blocks' sum, on a grid up to what is needed, is convolved by squaring.
	const cells = 2048
	width := needed / cells
	law := func(share float64) []float64 {
		masses, before := make([]float64, cells+1), 0.0
		for i := range masses {
			upTo := below((float64(i) + 0.5) * width / share)
			masses[i], before = upTo-before, upTo
		}
		return masses
	}
	sum := append([]float64{1}, make([]float64, cells)...)
	if rest > 0 {
		sum = law(rest)
	}
	for power, n := law(1), blocks-1; n > 0; power, n = convolve(power, power), n/2 {
		if n%2 == 1 {
			sum = convolve(sum, power)
		}
	}
	outage := 0.0
	for i, mass := range sum {
		outage += mass * below(needed-float64(i)*width)
	}
	return outage
}

// convolve keeps as many terms as a has.
func convolve(a, b []float64) []float64 {
	sum := make([]float64, len(a))
	for i, x := range a {
		floats.AddScaled(sum[i:], x, b[:len(a)-i])
	}
	return sum
}
