package kernel

import "math"

// The scores of a sample z ~ N(mean, θ) behind a front end are the first derivative g of
// ln P(y | mean), and minus its second, d.

const (
	// The arguments of the Mills ratio stay within these, which keeps it inside float32.
	leastArgument, mostArgument = -9, 30
	// leastHalfCell, in standard deviations, keeps a narrow cell clear of cancellation.
	leastHalfCell = 0.025
	halfLog2E     = math.Log2E / 2
	rootTwoPi     = math.Sqrt2 * math.SqrtPi
)

// frontEndNumbers is in the order that the assembly reads. The first seven are a minimax fit of
// the Mills ratio Q(x)/φ(x) for x ≥ 0, good to 2e-6.
var frontEndNumbers = [...]float32{
	6.3119905, 17.85092, 22.546051,
	6.3116708, 18.866838, 28.594832, 17.989179,
	0, 1, 0.5, float32(math.Copysign(0, -1)), halfLog2E, rootTwoPi, leastArgument, mostArgument, leastHalfCell,
}

func mills(x float32) float32 {
	if x < 0 {
		return rootTwoPi*exp2(x*x*halfLog2E) - mills(-x)
	}
	c := &frontEndNumbers
	return (((x+c[0])*x+c[1])*x + c[2]) / ((((x+c[3])*x+c[4])*x+c[5])*x + c[6])
}

func clampArgument(x float32) float32 { return min(max(x, leastArgument), mostArgument) }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// ScoreCells writes the scores for z + noise known to lie between low and high, which are finite.
func ScoreCells(g, d, mean, low, high, noise []float32, theta float32) {
	sameLength(len(g), len(d), len(mean), len(low), len(high), len(noise))
	r := active.Load()
	n := r.vectorPart(len(g))
	if n > 0 {
		r.scoreCells(&g[0], &d[0], &mean[0], &low[0], &high[0], &noise[0], &frontEndNumbers[0], n, theta)
	}
	for i := n; i < len(g); i++ {
		g[i], d[i] = scoreCell(low[i]-mean[i], high[i]-mean[i], noise[i]+theta)
	}
}

// scoreCell mirrors the cell to [a, b] with b ≥ |a|, in standard deviations, and divides all by φ(a).
func scoreCell(low, high, variance float32) (g, d float32) {
	r := 1 / sqrt(variance)
	low, high = low*r, high*r
	sign := float32(math.Copysign(1, float64(low+high)))
	centre := sign * (low + high) / 2
	a := min(max(min(max(low, -high), centre-leastHalfCell), leastArgument), mostArgument-1)
	b := clampArgument(max(high, -low, centre+leastHalfCell))
	ratio := exp2((a - b) * (a + b) * halfLog2E)
	mass := mills(a) - ratio*mills(b)
	shift := (1 - ratio) / mass
	curvature := shift*shift + (b*ratio-a)/mass
	return sign * shift * r, min(max(curvature, 0), 1) * r * r
}

// ScoreClipped writes the scores for y = clip(z, ±peak) + noise, whose variances are above 0.
// It heeds only the nearer of the two peaks.
func ScoreClipped(g, d, mean, y, noise []float32, theta, peak float32) {
	sameLength(len(g), len(d), len(mean), len(y), len(noise))
	r := active.Load()
	n := r.vectorPart(len(g))
	if n > 0 {
		r.scoreClipped(&g[0], &d[0], &mean[0], &y[0], &noise[0], &frontEndNumbers[0], n, theta, peak)
	}
	for i := n; i < len(g); i++ {
		g[i], d[i] = scoreClip(mean[i], y[i], noise[i], theta, peak)
	}
}

// scoreClip splits P(y) at the peak. Without clipping z would have the posterior N(centre, σ²), and
// inside is the part of that below the peak. outside is the prior's part above it. Both are
// divided by the density at the peak, which they share.
func scoreClip(mean, y, noise, theta, peak float32) (g, d float32) {
	precision := 1 / (noise + theta)
	pull := (y - mean) * precision
	centre := mean + pull*theta
	sign := float32(math.Copysign(1, float64(centre)))
	u, sigma := sign*pull, sqrt(noise*precision*theta)
	beta := clampArgument((sign*centre - peak) / sigma)
	inside := mills(beta)
	outside := mills(clampArgument((peak-sign*mean)/sqrt(theta))) * sqrt(theta) / sigma
	edge := 1 / (inside + outside)
	share, slope := inside*edge, sigma/noise
	g = u*share + slope*edge
	second := (u*u-precision)*share + ((slope-sigma/theta)*u-beta*precision)*edge
	return sign * g, g*g - second
}
