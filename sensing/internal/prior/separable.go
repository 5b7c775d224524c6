package prior

import (
	"cmp"
	"math"

	"github.com/sparcsim/sparc/internal/kernel"
)

// NonNegative has entries that are 0 or, with chance Density, the size of a normal number.
type NonNegative struct{ Density, Variance float64 }

// Denoise implements Prior.
func (p *NonNegative) Denoise(x []float32, noise float64) float64 {
	// A non-zero's posterior is the positive part of a normal one, of mean k·x and variance k·noise.
	k := p.Variance / (p.Variance + noise)
	deviation, odds := math.Sqrt(k*noise), math.Log(p.Density/(1-p.Density))+math.Log(noise/(p.Variance+noise))/2
	var count, squares, variance float64
	for i, r := range x {
		u := k * float64(r) / deviation
		logRatio, first, second := positivePart(u)
		chance := logistic(odds + logRatio)
		x[i] = float32(chance * deviation * first)
		count, squares = count+chance, squares+chance*(second+first*first)
		variance += chance * (second + (1-chance)*first*first)
	}
	if count > 0 {
		p.Density, p.Variance = clampChance(count/float64(len(x))), k*noise*squares/count
	}
	return k * variance
}

// positivePart returns log(2Φ(u)) + u²/2, and the mean and the variance of a normal
// number of mean u and variance 1, given that it is positive.
func positivePart(u float64) (logRatio, mean, variance float64) {
	if u < -20 { // an exponential tail
		return math.Log(math.Sqrt(2/math.Pi) / -u), -1 / u, 1 / (u * u)
	}
	logRatio = math.Log(math.Erfc(-u/math.Sqrt2)) + u*u/2
	hazard := math.Sqrt(2/math.Pi) * math.Exp(-logRatio)
	return logRatio, u + hazard, 1 - hazard*(u+hazard)
}

// Binary has entries that are Low or, with some Chance, High. The zero value starts from the
// moments of the first vectors, which must have about power 1 without their noise.
type Binary struct {
	Low, High, Chance float64
	restarts          int
}

// Denoise implements Prior.
func (p *Binary) Denoise(x []float32, noise float64) float64 {
	if p.Chance == 0 || p.restarts > 0 {
		restarts := cmp.Or(p.restarts, 3) - 1 // the moments become clearer once the mean is known
		p.Low, p.High, p.Chance = levelsOf(x, noise)
		p.restarts = restarts
	}
	gap, middle, odds := p.High-p.Low, (p.High+p.Low)/2, math.Log(p.Chance/(1-p.Chance))
	var highs, highSum, lows, lowSum, variance float64
	for i, r := range x {
		chance := logistic(odds + gap*(float64(r)-middle)/noise)
		x[i] = float32(p.Low + chance*gap)
		highs, highSum = highs+chance, highSum+chance*float64(r)
		lows, lowSum = lows+1-chance, lowSum+(1-chance)*float64(r)
		variance += chance * (1 - chance) * gap * gap
	}
	p.Chance = clampChance(highs / float64(len(x)))
	if min(highs, lows) > 0.1 {
		p.Low, p.High = lowSum/lows, highSum/highs
	}
	// The two levels are estimated from x too.
	return variance/noise + 2
}

// levelsOf takes the levels ±a, or 0 and a, if the skew allows: Gaussian noise adds none.
// Otherwise the skew gives them.
func levelsOf(x []float32, noise float64) (low, high, chance float64) {
	var mean, second, third float64
	n := float64(len(x))
	for _, r := range x {
		mean += float64(r) / n
	}
	for _, r := range x {
		offset := float64(r) - mean
		second, third = second+offset*offset/n, third+offset*offset*offset/n
	}
	variance, doubt := max(1-mean*mean, 1e-3), math.Sqrt(second/n)
	if 3*second < 2*math.Abs(mean)*math.Sqrt(second) { // the more exact of two ways
		variance = max(second-noise, 0.05*noise)
	}
	power, skew := variance+mean*mean, third/math.Pow(variance, 1.5)
	miss := func(sign, chance float64) float64 {
		return math.Abs(skew - sign*(1-2*chance)/math.Sqrt(chance*(1-chance)))
	}
	high = math.Sqrt(power)
	low, chance = -high, min(max((1+mean/high)/2, 0.01), 0.99)
	least := miss(1, chance)
	if ones := min(mean*mean/power, 0.99); math.Abs(mean) > 2*doubt && miss(math.Copysign(1, mean), ones) < least {
		low, high, chance, least = 0, power/mean, ones, miss(math.Copysign(1, mean), ones)
	}
	if least > 4*math.Sqrt(6/n)*math.Pow(second/variance, 1.5) {
		chance = (1 - skew/math.Sqrt(4+skew*skew)) / 2
		gap := math.Sqrt(variance / (chance * (1 - chance)))
		low, high = mean-chance*gap, mean+(1-chance)*gap
	}
	return low, high, chance
}

// Sparse has entries that are 0 or, with chance Density, normal with mean 0.
type Sparse struct {
	Density, Variance float64
	ones              []float32
}

// Denoise implements Prior.
func (p *Sparse) Denoise(x []float32, noise float64) float64 {
	if p.ones == nil {
		p.ones = kernel.Floats(len(x))
		kernel.Fill(p.ones, 1)
	}
	moments := kernel.Entries{X: x, Field: p.ones, Signs: p.ones}.GaussBernoulli(x, p.Density, 0, p.Variance, noise)
	if k := p.Variance / (p.Variance + noise); moments.Weight > 0 {
		p.Density, p.Variance = clampChance(moments.Weight/float64(len(x))), k*noise+k*k*moments.Second/moments.Weight
	}
	return moments.Variance / noise
}

// SoftThreshold shrinks each entry by so many standard deviations of the noise.
type SoftThreshold float64

// Denoise implements Prior.
func (p SoftThreshold) Denoise(x []float32, noise float64) (divergence float64) {
	limit := float32(float64(p) * math.Sqrt(noise))
	for i, r := range x {
		x[i] = r - min(max(r, -limit), limit)
		if x[i] != 0 {
			divergence++
		}
	}
	return divergence
}
