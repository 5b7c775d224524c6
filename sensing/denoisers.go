package sensing

import (
	"math"
	"math/cmplx"
	"sort"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
)

// entries is what both denoisers know of a signal, scaled so that y has power 1.
type entries struct {
	*Sensor
	counts []float64 // entries in each block column
	model  *Model
}

func (e entries) Energy(column int) float64 {
	d := e.config.dimensions()
	return e.counts[column] * float64(d) * e.model.Density * e.model.power(d)
}

func (e entries) seen(o decoder.Observation) kernel.Entries {
	return kernel.Entries{
		X:       o.Estimate,
		Field:   o.Field,
		Signs:   e.signs[o.Column],
		Step:    o.Step,
		Complex: e.config.Complex,
		Team:    kernel.Team(o.Threads),
	}
}

// lasso is the soft threshold.
type lasso struct {
	entries
	threshold float64 // in standard deviations of the noise
}

// minimaxThreshold is the best one for the density, if known, and otherwise for
// the highest density that the LASSO can recover from these measurements.
func minimaxThreshold(c Config, o Options) float64 {
	at := func(density float64) (alpha, threshold float64) {
		alpha, threshold, _ = capacity.Sparse{Density: density, Complex: c.Complex}.Lasso() // in range
		return alpha, threshold
	}
	const steps = 1 << 14
	density := o.Model.Density
	if !o.knows(KnownDensity) {
		density = float64(1+sort.Search(steps*9/10, func(i int) bool {
			alpha, _ := at(float64(1+i) / steps)
			return alpha > c.alpha()
		})) / steps
	}
	_, threshold := at(density)
	return threshold
}

func (l lasso) Denoise(mean []float32, o decoder.Observation) float64 {
	return o.Variance * l.seen(o).SoftThreshold(mean, l.threshold*math.Sqrt(o.Variance))
}

// bayes is the posterior mean under the model. It re-estimates the parts that
// are not known after each block column.
type bayes struct {
	entries
	known    Known
	evidence []evidence
}

// evidence holds the expected count, sum and sum of squares of a column's non-zeros.
type evidence struct {
	entries, count float64
	sum            complex128
	squares        float64
}

func squared(z complex128) float64 { return real(z * cmplx.Conj(z)) }

func (b *bayes) Denoise(mean []float32, o decoder.Observation) float64 {
	m, d := *b.model, float64(b.config.dimensions())
	moments := b.seen(o).GaussBernoulli(mean, m.Density, m.Mean, m.Variance, o.Variance)
	// A non-zero has the posterior mean Mean + k·offset, and the variance k·noise.
	k := m.Variance / (m.Variance + o.Variance)
	shift := complex(k, 0) * moments.First
	// Columns that the wave has not reached only repeat the model: trust them less.
	trust := k * k
	b.evidence[o.Column] = evidence{
		entries: trust * b.counts[o.Column],
		count:   trust * moments.Weight,
		sum:     complex(trust, 0) * (complex(moments.Weight, 0)*m.Mean + shift),
		squares: trust * (moments.Weight*(squared(m.Mean)+d*k*o.Variance) +
			2*real(shift*cmplx.Conj(m.Mean)) + k*k*moments.Second),
	}
	b.maximise()
	return moments.Variance
}

// leastVariance, relative to a non-zero's power, keeps the model from freezing on
// a mean that is not yet exact.
const leastVariance = 1e-4

func (b *bayes) maximise() {
	var total evidence
	for _, e := range b.evidence {
		total = evidence{total.entries + e.entries, total.count + e.count, total.sum + e.sum, total.squares + e.squares}
	}
	if !(total.count > 1e-20*total.entries && total.entries > 0) {
		return
	}
	m, d := b.model, float64(b.config.dimensions())
	if b.known&KnownDensity == 0 {
		m.Density = min(max(total.count/total.entries, 0.1/float64(b.config.Length)), 1)
	}
	average := total.sum / complex(total.count, 0)
	if b.known&KnownMean == 0 {
		m.Mean = average
	}
	if b.known&KnownVariance == 0 {
		power := total.squares / total.count
		m.Variance = max(power-squared(average)+squared(average-m.Mean), leastVariance*power) / d
	}
}
