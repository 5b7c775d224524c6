package kernel

import (
	"math"
	"slices"
)

// Residual is what is left of a frame that many users share, in runs of Lift samples. Variances has what the
// users add to the variance of each.
type Residual struct{ Samples, Variances []float32 }

// Chips is one user's part in a Residual. Chip i sends Amplitude·Signs[i]·b, for an unknown b = ±1, or nothing
// if the user is silent.
type Chips struct {
	// Places has the run of the Residual for each run of Lift chips. They differ.
	Places []uint32
	Signs  []float32
	// Means has the expected b, as it has been subtracted. Activity is the chance that the user is not silent.
	Means               []float32
	Amplitude, Activity float32
}

// chipNumbers is laid out as the generator expects.
type chipNumbers struct{ amplitude, power, activity, noise, scale, change float32 }

const (
	mostChip = 1 - 0x1p-20
	// Up to mostChipLogit, tanh(x·ln 2) is within 0.03 of x·(tanhSlope + tanhSlope·u/27)/(1 + u/3), for
	// u = tanhSquare·x², and that stays below 1.
	mostChipLogit = 3.6
	tanhSquare    = 0.6931472 * 0.6931472
	tanhSlope     = 0.6931472
)

func (c *Chips) check(r Residual, logits []float32) {
	sameLength(Lift*len(c.Places), len(c.Signs), len(c.Means), len(logits))
	sameLength(len(r.Samples), len(r.Variances))
	_ = r.Samples[Lift*int(slices.Max(c.Places))+Lift-1]
}

// Observe writes log2 of the likelihood of b = 1, less a term that is the same for b = −1. It takes
// the user's own mean and variance back out, and adds the variance of the noise. It returns the
// snr Σ Amplitude²/variance.
func (c *Chips) Observe(logits []float32, r Residual, noise float32) float64 {
	c.check(r, logits)
	n := chipNumbers{amplitude: c.Amplitude, power: c.Amplitude * c.Amplitude, activity: c.Activity, noise: noise}
	n.scale = c.Amplitude * math.Log2E
	var total float32
	if k := active.Load(); k.lanes > 0 {
		total = k.observeChips(&logits[0], &c.Means[0], &c.Signs[0], &r.Samples[0], &r.Variances[0],
			&c.Places[0], len(c.Places), &n.amplitude)
		return float64(total*c.Amplitude) * math.Ln2
	}
	for run, place := range c.Places {
		z, v := (*plane)(r.Samples[Lift*place:]), (*plane)(r.Variances[Lift*place:])
		means, signs, dst := (*plane)(c.Means[run*Lift:]), (*plane)(c.Signs[run*Lift:]), (*plane)(logits[run*Lift:])
		for i, mean := range means {
			weight := n.scale / (max(v[i]-n.power*(n.activity-mean*mean), 0) + noise)
			dst[i] = weight * (signs[i]*z[i] + n.amplitude*mean)
			total += weight
		}
	}
	return float64(total*c.Amplitude) * math.Ln2
}

// Replace subtracts new means in place of the old ones, and changes the variances to match. It is given
// the posterior mean of each b for an active user, and divides out the logit that Observe gave the chip itself.
func (c *Chips) Replace(r Residual, posterior, logits []float32, activity float32) {
	c.check(r, logits)
	sameLength(len(logits), len(posterior))
	n := chipNumbers{amplitude: c.Amplitude, power: c.Amplitude * c.Amplitude, activity: activity}
	n.change, c.Activity = activity-c.Activity, activity
	if k := active.Load(); k.lanes > 0 {
		k.replaceChips(&logits[0], &c.Means[0], &c.Signs[0], &r.Samples[0], &r.Variances[0],
			&c.Places[0], len(c.Places), &n.amplitude, &posterior[0])
		return
	}
	for run, place := range c.Places {
		z, v := (*plane)(r.Samples[Lift*place:]), (*plane)(r.Variances[Lift*place:])
		means, signs := (*plane)(c.Means[run*Lift:]), (*plane)(c.Signs[run*Lift:])
		for i, old := range means {
			x := max(min(logits[run*Lift+i], mostChipLogit), -mostChipLogit)
			top, bottom := x*(tanhSlope+tanhSlope*tanhSquare/27*x*x), 1+tanhSquare/3*x*x
			belief := max(min(posterior[run*Lift+i], mostChip), -mostChip)
			fresh := activity * (belief*bottom - top) / (bottom - belief*top)
			means[i] = fresh
			v[i] += n.power * (n.change + (old-fresh)*(old+fresh))
			z[i] += n.amplitude * signs[i] * (old - fresh)
		}
	}
}
