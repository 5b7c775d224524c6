package capacity

import (
	"maps"
	"math"
	"slices"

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
// 256 fading blocks, or 32 that hardly fade, it is a normal approximation.
func Outage(p channel.Profile, snr channel.SNR, rate float64, uses int) float64 {
	return OutageOfRounds(p, snr, rate, []int{uses})
}

// OutageOfRounds is Outage for a frame that is sent in rounds of so many channel uses. Each round starts a new
// block, as channel.Link.Transmit does. The rate counts all rounds.
func OutageOfRounds(p channel.Profile, snr channel.SNR, rate float64, rounds []int) float64 {
	// All lengths are in blocks. Each round has whole ones, and perhaps a rest.
	block := min(max(p.Block, 1), slices.Max(rounds))
	blocks, length, rests := 0, 0.0, []float64(nil)
	for _, uses := range rounds {
		blocks, length = blocks+uses/block, length+float64(uses)/float64(block)
		if uses%block > 0 {
			rests = append(rests, float64(uses%block)/float64(block))
		}
	}
	needed := rate * length
	switch {
	case p.Burst || p.IsAWGN() || p.Erasure == 1:
		return max(0, math.Copysign(1, rate-Ergodic(p, snr)))
	case !p.Fading:
		return fewerKept(needed/Shannon(snr), p.Erasure, blocks, rests)
	}
	const cells = 2048
	mean, width := Ergodic(p, snr), needed/cells
	variance := p.Mean(func(power float64) float64 { return math.Pow(Shannon(snr*channel.SNR(power))-mean, 2) })
	if blocks > 256 || blocks > 32 && variance < width*width { // a grid would not resolve one block's law
		return normalTail((mean*length - needed) / math.Sqrt(variance*(float64(blocks)+floats.Dot(rests, rests))))
	}
	below := func(bits float64) float64 { return p.Below(float64(ShannonSNR(max(bits, 0)) / snr)) }
	// The law of the other blocks' sum, on a grid up to what is needed, is convolved by squaring.
	law := func(share float64) []float64 {
		masses, before := make([]float64, cells+1), 0.0
		for i := range masses {
			upTo := below((float64(i) + 0.5) * width / share)
			masses[i], before = upTo-before, upTo
		}
		return masses
	}
	sum := append([]float64{1}, make([]float64, cells)...)
	for _, rest := range rests {
		sum = convolve(sum, law(rest))
	}
	for power, n := law(1), blocks-1; n > 0; n /= 2 {
		if n%2 == 1 {
			sum = convolve(sum, power)
		}
		if n > 1 {
			power = convolve(power, power)
		}
	}
	outage := 0.0
	for i, mass := range sum {
		outage += mass * below(needed-float64(i)*width)
	}
	return outage
}

// fewerKept returns the chance that what is left of some whole blocks and some shorter ones is less than a length.
func fewerKept(than, erasure float64, blocks int, rests []float64) (chance float64) {
	kept := map[float64]float64{0: 1} // the chance of each length of the shorter ones
	for _, rest := range rests {
		next := map[float64]float64{}
		for length, p := range kept {
			next[length] += erasure * p
			next[length+rest] += (1 - erasure) * p
		}
		kept = next
	}
	whole, fewer := distuv.Binomial{N: float64(blocks), P: 1 - erasure}, map[float64]float64{}
	for _, length := range slices.Sorted(maps.Keys(kept)) {
		most := math.Ceil(than-length) - 1
		if _, known := fewer[most]; !known {
			fewer[most] = whole.CDF(most)
		}
		chance += kept[length] * fewer[most]
	}
	return chance
}

// convolve keeps as many terms as a has.
func convolve(a, b []float64) []float64 {
	sum := make([]float64, len(a))
	for i, x := range a {
		if x > 0 {
			floats.AddScaled(sum[i:], x, b[:len(a)-i])
		}
	}
	return sum
}
