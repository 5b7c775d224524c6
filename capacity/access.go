package capacity

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparcsim/sparc/channel"
)

// Access is unsourced random access: Users send MessageBits each with one code, in the same real ChannelUses,
// and the receiver lists as many messages. The per-user error (PUPE) is the share that the list lacks.
//
// Its methods return NaN unless all three are positive, Users is at most 2^MessageBits, and the error is
// between 0 and 1.
type Access struct{ Users, MessageBits, ChannelUses int }

func (a Access) holds(pupe float64) bool {
	return a.Users > 0 && a.MessageBits > 0 && a.ChannelUses > 0 && pupe > 0 && pupe < 1 &&
		math.Log2(float64(a.Users)) <= float64(a.MessageBits)
}

// ebN0dB takes the snr of one user.
func (a Access) ebN0dB(snr float64) float64 {
	return channel.SNR(snr).EbN0dB(float64(a.MessageBits) / float64(a.ChannelUses))
}

// SumCapacityEbN0dB returns the Eb/N0 below which the channel cannot carry the list, by Fano's inequality:
//
//	n/2·log2(1 + K·snr) ≥ K·[(1 − pupe)·(k − log2 K) − h(pupe)]
//
// It holds for any powers with that mean. It is −Inf where the right side is not positive.
func (a Access) SumCapacityEbN0dB(pupe float64) float64 {
	if !a.holds(pupe) {
		return math.NaN()
	}
	users := float64(a.Users)
	entropy := -pupe*math.Log2(pupe) - (1-pupe)*math.Log2(1-pupe)
	bits := users * max((1-pupe)*(float64(a.MessageBits)-math.Log2(users))-entropy, 0)
	return a.ebN0dB(float64(ShannonSNR(bits/float64(a.ChannelUses))) / users)
}

// AchievableEbN0dB returns the Eb/N0 at which some code reaches a per-user error, by the bound of Polyanskiy (2017)
// for a Gaussian codebook of equal powers. As is usual, it leaves out the terms for two users with one message and
// for codewords above the mean power. It is +Inf past 200 dB, and its time grows with the users.
func (a Access) AchievableEbN0dB(pupe float64) float64 {
	if !a.holds(pupe) {
		return math.NaN()
	}
	const least, most = 1e-3, 1e20 // of Eb/N0
	unit := 2 * float64(a.MessageBits) / float64(a.ChannelUses)
	if a.exceeds(most*unit, pupe) {
		return math.Inf(1)
	}
	return a.ebN0dB(bisect(least*unit, most*unit, 1e-4, func(snr float64) bool { return a.exceeds(snr, pupe) }))
}

// exceeds reports whether Σ (t/K)·P(t messages are wrong) is above an error.
func (a Access) exceeds(snr, pupe float64) bool {
	sum := 0.0
	for wrong := a.Users; wrong > 0 && sum <= pupe; wrong-- {
		chance := a.chanceOfWrong(wrong, snr, 1e-6*pupe/float64(a.Users))
		if wrong == 1 {
			chance = min(chance, a.chanceOfOneWrong(snr))
		}
		sum += chance * float64(wrong) / float64(a.Users)
	}
	return sum > pupe
}

// chanceOfWrong is the paper's p_t, Gallager's bound with two exponents ρ and ρ1. It does not refine a negligible one.
func (a Access) chanceOfWrong(wrong int, snr, negligible float64) float64 {
	n, t := float64(a.ChannelUses), float64(wrong)
	logFactorial, _ := math.Lgamma(t + 1)
	logRivals := t*float64(a.MessageBits)*math.Ln2 - logFactorial
	logSubsets, power := combin.LogGeneralizedBinomial(float64(a.Users), t), t*snr
	exponent := func(rho, rho1 float64) float64 {
		// λ is the positive root of a quadratic. Each form avoids a cancellation.
		product := 4 * power * (1 + rho*rho1) / (1 + rho)
		root := math.Sqrt((power-1)*(power-1) + product)
		sum := power - 1 + root
		if power < 1 {
			sum = product / (root + 1 - power)
		}
		lambda := sum / (4 * (1 + rho*rho1) * power)
		mu := rho * lambda / (1 + 2*power*lambda)
		first := rho*math.Log1p(2*power*lambda) + math.Log1p(2*power*mu)
		second := rho*lambda - mu/(1+2*power*mu)
		return n/2*(rho1*first+math.Log1p(-2*second*rho1)) - rho1*(rho*logRivals+logSubsets)
	}
	for _, rho := range []float64{1, 0.3, 0.1} {
		if chance := math.Exp(-exponent(rho, 1)); chance < negligible {
			return chance
		}
	}
	best := peakOnUnit(func(rho float64) float64 {
		return peakOnUnit(func(rho1 float64) float64 { return exponent(rho, rho1) })
	})
	return math.Exp(-max(best, 0))
}

// chanceOfOneWrong is the paper's q_1: the least over γ of P(some user's information density is below γ) + K·2^k·e^−γ.
// One user's is n·C + √(snr/(1 + snr))·|u|·z, for n normal values u and one z. The users share the noise, so that by
// Jensen's inequality it is safe to take them as independent.
func (a Access) chanceOfOneWrong(snr float64) float64 {
	const nodes, reach = 64, 8.0
	n := float64(a.ChannelUses)
	var deviations, weights [nodes]float64
	for i := range nodes { // |u|² at equal steps of a normal quantile
		z := reach * (2*(float64(i)+0.5)/nodes - 1)
		deviations[i] = math.Sqrt(snr / (1 + snr) * distuv.ChiSquared{K: n}.Quantile(normalTail(-z)))
		weights[i] = normalDensity(z) * 2 * reach / nodes
	}
	mean := n / 2 * math.Log1p(snr)
	logRivals := float64(a.MessageBits)*math.Ln2 + math.Log(float64(a.Users))
	return -peakOnUnit(func(share float64) float64 {
		margin, below := 60*share, 0.0
		for i, deviation := range deviations {
			below += weights[i] * normalTail((mean-logRivals-margin)/deviation)
		}
		return -anyOf(a.Users, below) - math.Exp(-margin)
	})
}

// peakOnUnit returns the greatest value on [0, 1] of a function with one peak there, by golden section.
func peakOnUnit(f func(float64) float64) float64 {
	const ratio = math.Phi - 1
	low, high := 0.0, 1.0
	left, right := f(1-ratio), f(ratio)
	for range 20 {
		if left < right {
			low = high - ratio*(high-low)
			left, right = right, f(low+ratio*(high-low))
		} else {
			high = low + ratio*(high-low)
			left, right = f(high-ratio*(high-low)), left
		}
	}
	return max(left, right, f(1))
}
