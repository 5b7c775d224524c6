package kernel

import "math"

const (
	// MostOdds bounds the odds P(0)/P(1) of a bit, and their inverse.
	MostOdds = 0x1p104
	// SureOdds is a limit for BinaryChecks that leaves room for two messages below MostOdds.
	SureOdds = 0x1p60

	// mostTanh bounds a message to an LLR of 14.6, which is about LeastMessage.
	mostTanh = 1 - 0x1p-20
)

// BinaryScratch returns the floats of scratch for binary checks up to a degree.
func BinaryScratch(degree int) int { return 3 * Lift * degree }

// BinaryChecks is the sum-product update of some binary checks side by side, with one number for
// each edge. in has a run of odds for each edge, and messages a run of tanh(LLR/2). The length of
// a run is a multiple of Lift. The new odds of edge j go to odds[places[j]:].
//
// A check says nothing to a bit that agrees with it and already has odds past sure, which may be +Inf.
// Odds that were clamped instead would lose what the checks later take back, and could change sign.
func BinaryChecks(odds, in, messages, scratch []float32, places []int64, sure float32) {
	sameLength(len(in), len(messages))
	degree := len(places)
	stride := len(in) / degree
	if r := active.Load(); r.lanes > 0 {
		r.binaryChecks(&odds[0], &in[0], &messages[0], &scratch[0], &places[0], degree, stride, sure)
		return
	}
	zeros, tanhs, before := scratch[:degree], scratch[degree:][:degree], scratch[2*degree:][:degree]
	for lane := range stride {
		product := float32(mostTanh)
		for j := range zeros {
			old := messages[j*stride+lane]
			zero, one := in[j*stride+lane]*(1-old), 1+old // the extrinsic odds are zero/one
			zeros[j], tanhs[j], before[j] = zero, (zero-one)/(zero+one), product
			product = product*tanhs[j] + leastProduct
		}
		product = 1
		for j := degree - 1; j >= 0; j-- {
			old, fresh := messages[j*stride+lane], before[j]*product
			if fresh > 0 && zeros[j] > sure*(1+old) || fresh < 0 && sure*zeros[j] < 1+old {
				fresh = 0
			}
			messages[j*stride+lane] = fresh
			odds[int(places[j])+lane] = ClampOdds(zeros[j] * (1 + fresh) / ((1 + old) * (1 - fresh)))
			product = product*tanhs[j] + leastProduct
		}
	}
}

// ClampOdds keeps odds within MostOdds.
func ClampOdds(odds float32) float32 {
	if odds > MostOdds {
		return MostOdds
	}
	if odds < 1/MostOdds {
		return 1 / MostOdds
	}
	return odds
}

// EvenParity reports whether each of the first checks has an even number of odds below 1. in is
// as for BinaryChecks, and is used up.
func EvenParity(in []float32, degree, checks int) bool {
	stride := len(in) / degree
	var signs uint32
	if r := active.Load(); r.lanes > 0 {
		r.parity(&in[0], degree, stride)
		for _, x := range in[:checks] {
			signs |= math.Float32bits(x)
		}
		return signs>>31 == 0
	}
	for lane := 0; lane < checks && signs>>31 == 0; lane++ {
		for i := lane; i < len(in); i += stride {
			signs ^= math.Float32bits(in[i] - 1)
		}
	}
	return signs>>31 == 0
}
