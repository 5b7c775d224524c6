package capacity

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

// positionLaw is the law of t, the log-likelihood of one position of a section
// (summed over its phases), on the grid t = step·(first + i).
type positionLaw struct {
	step  float64
	first int
	empty []float64 // for a position that holds a zero
	full  []float64 // for the position of the non-zero
	sure  []float64 // full, weighted by |mean phase|²
	// What the phase adds to the error and to the entropy, given the position.
	phaseError, phaseEntropy float64
}

// tailSigmas bounds the Gaussian integrals. Errors come from noise of about
// √λ/2, so the range grows by that.
const tailSigmas = 8.0

func newPositionLaw(sigma, step, shift float64) *positionLaw {
	reach := sigma * (tailSigmas + sigma/2)
	first := int(-reach/step) - 3
	n := int((sigma*sigma+reach+shift)/step) + 4 - first
	return &positionLaw{
		step:  step,
		first: first,
		empty: make([]float64, n),
		full:  make([]float64, n),
		sure:  make([]float64, n),
	}
}

// plainLaw is for a positive non-zero: t = σ·z, or σ² + σ·z.
func plainLaw(sigma float64) *positionLaw {
	law := newPositionLaw(sigma, min(0.4, 0.6*sigma), 0)
	for i := range law.empty {
		z := law.step * float64(law.first+i) / sigma
		law.empty[i] = normalDensity(z) * law.step / sigma
		law.full[i] = normalDensity(z-sigma) * law.step / sigma
	}
	law.sure = law.full
	return law
}

// keyedLaw is for K phases. By symmetry it integrates over the half wedge of
// points (x, y) nearest to the phase 0. With phaseOnly it leaves the grid empty.
func keyedLaw(sigma float64, phases int, phaseOnly bool) *positionLaw {
	const across = 16
	law, nearest, dx := &positionLaw{}, max(0, sigma-tailSigmas), 0.25
	if !phaseOnly {
		law, nearest, dx = newPositionLaw(sigma, 0.3, math.Log(float64(phases))), 0, 0.05
	}
	var nodes, weights [across]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	points := constellation(phases)
	var emptyTotal, fullTotal float64
	for x := nearest + dx/2; x < sigma+tailSigmas; x += dx {
		width := min(
			x*math.Tan(math.Pi/float64(phases)),
			tailSigmas+sigma*math.Sin(math.Pi/float64(phases)),
			2*tailSigmas,
		)
		for j, node := range nodes {
			y, area := node*width, weights[j]*width
			if phases == 2 { // y tells nothing, so it needs no integral
				y, area = 0, weights[j]
			}
			sum, certainty, entropy := phasePosterior(points, sigma*x, sigma*y)
			empty := area * math.Exp(-(x*x+y*y)/2)
			full := area * math.Exp(-((x-sigma)*(x-sigma)+y*y)/2) * sum
			emptyTotal, fullTotal = emptyTotal+empty, fullTotal+full
			law.phaseError += full * max(1-certainty, 0)
			law.phaseEntropy += full * entropy
			if !phaseOnly {
				law.deposit(sigma*x+math.Log(sum), empty, full, certainty)
			}
		}
	}
	law.phaseError /= fullTotal
	law.phaseEntropy /= fullTotal
	floats.Scale(1/emptyTotal, law.empty)
	floats.Scale(1/fullTotal, law.full)
	floats.Scale(1/fullTotal, law.sure)
	return law
}

// constellation lists the phases by their distance from a point just above the phase 0.
func constellation(phases int) []complex128 {
	points := make([]complex128, phases)
	for i := range points {
		k := (i + 1) / 2 * (2*(i%2) - 1) // 0, 1, −1, 2, −2, ...
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(phases))
		points[i] = complex(cos, sin)
	}
	return points
}

// phasePosterior weighs each phase by exp(its logit − that of the first). It
// returns the sum of the weights, |mean phase|² and the entropy.
func phasePosterior(points []complex128, x, y float64) (sum, certainty, entropy float64) {
	var mean complex128
	for _, point := range points {
		logit := x*(real(point)-1) + y*imag(point)
		if logit < -40 {
			break
		}
		weight := math.Exp(logit)
		sum, mean, entropy = sum+weight, mean+complex(weight, 0)*point, entropy-weight*logit
	}
	return sum, (real(mean)*real(mean) + imag(mean)*imag(mean)) / (sum * sum), entropy/sum + math.Log(sum)
}

// deposit spreads a mass at t over four grid points, so as to keep its first three moments.
func (law *positionLaw) deposit(t, empty, full, certainty float64) {
	whole, f := math.Modf(t / law.step)
	start := int(whole) - 1 - law.first
	lagrange := [4]float64{
		-f * (f - 1) * (f - 2) / 6,
		(f + 1) * (f - 1) * (f - 2) / 2,
		-(f + 1) * f * (f - 2) / 2,
		(f + 1) * f * (f - 1) / 6,
	}
	for i, share := range lagrange {
		law.empty[start+i] += share * empty
		law.full[start+i] += share * full
		law.sure[start+i] += share * full * certainty
	}
}

// contest returns what the other size−1 positions add to the error and to the
// entropy. A softmax is an argmax after adding Gumbel noise, so with F₀, F₁ and
// f₁ the laws of t plus that noise,
//
//	error = ∫ f₁·(1 − F₀^(B−1)) du,   entropy = ∫ F₁·(1 − F₀^(B−1)) du
//
// The trapezoid rule converges geometrically here, and no cost depends on B.
func (law *positionLaw) contest(size int, sigma float64) (squaredError, entropy float64) {
	n, before, after := len(law.empty), int(4/law.step), int((math.Log(float64(size))+30)/law.step)
	// Entry j is for u − t = step·(n − 1 + after − j), so that a slice lines up with t.
	length := 2*n + before + after
	cdf, survival, density := make([]float64, length), make([]float64, length), make([]float64, length)
	for j := range cdf {
		e := math.Exp(min(law.step*float64(j-n+1-after), 6))
		cdf[j], survival[j] = math.Exp(-e), -math.Expm1(-e)
		density[j] = e * cdf[j]
	}
	stride := max(1, int(max(0.4, sigma/8)/law.step))
	for j := 0; j+n <= length; j += stride {
		beaten := anyOf(size-1, floats.Dot(law.empty, survival[j:j+n]))
		squaredError += beaten * floats.Dot(law.sure, density[j:j+n])
		entropy += beaten * floats.Dot(law.full, cdf[j:j+n])
	}
	du := law.step * float64(stride)
	return squaredError * du, entropy * du
}
