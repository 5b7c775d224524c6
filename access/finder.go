package access

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
)

// sighting is a preamble that may have been sent.
type sighting struct {
	preamble uint32
	// logOdds is ln of the odds that it was. shared says that two users are likelier than one.
	logOdds float64
	shared  bool
}

// finder recovers the number of senders of each preamble, by VAMP with a Poisson prior. It learns that prior's mean.
type finder struct {
	preambles
	solver *decoder.Solver
	// samples are in units of the preambles' amplitude.
	samples, ones []float32
	senders       float64
	sightings     []sighting
}

func newFinder(p preambles) (f *finder, err error) {
	f = &finder{preambles: p, samples: kernel.Floats(p.operator.Rows), ones: kernel.Floats(p.operator.SectionSize)}
	kernel.Fill(f.ones, 1)
	config := decoder.Config{Algorithm: decoder.VAMP, MaxIterations: finderIterations}
	f.solver, err = decoder.New(p.operator.Layout, config)
	return f, err
}

// Energy implements decoder.Denoiser.
func (f *finder) Energy(int) float64 { return f.senders }

// Denoise implements decoder.Denoiser.
func (f *finder) Denoise(mean []float32, o decoder.Observation) float64 {
	entries := kernel.Entries{X: o.Estimate, Field: o.Field, Signs: f.ones, Step: o.Step}
	count, variance := entries.PoissonCounts(mean, f.density(), o.Variance)
	f.senders = max(count, leastSenders)
	return variance
}

func (f *finder) density() float64 { return min(f.senders/float64(len(f.ones)), 1) }

// find takes out the preambles of some known users. Of the others it returns those above some odds, the likeliest
// first, until the next call.
func (f *finder) find(
	ctx context.Context, samples []float32, noise float64, known []*candidate, leastLogOdds float64,
) []sighting {
	f.operator.Apply(f.samples, func(_ int, x []float32) {
		for _, user := range known {
			x[user.preamble]++
		}
	})
	kernel.Combine(f.samples, samples, f.samples, f.samples, 1/f.amplitude, -1, 0)
	noise /= float64(f.amplitude) * float64(f.amplitude)
	f.senders = max(kernel.Energy(f.samples)/float64(len(f.samples))-noise, 2*leastSenders)
	f.solver.Solve(ctx, decoder.Problem{
		Operator: f.operator, Denoiser: f, Samples: f.samples, NoiseVariance: noise, Variances: decoder.LearnedNoise})
	f.sightings = f.sightings[:0]
	f.solver.Observe(func(o decoder.Observation) { f.list(o, leastLogOdds) })
	slices.SortStableFunc(f.sightings, func(a, b sighting) int { return cmp.Compare(b.logOdds, a.logOdds) })
	return f.sightings
}

// list weighs each r = count + noise. The log-odds of 1 against 0 are ln(density) + (r − 1/2)/variance.
func (f *finder) list(o decoder.Observation, leastLogOdds float64) {
	prior := math.Log(f.density())
	least := float32(0.5 + (leastLogOdds-prior)*o.Variance)
	kernel.Combine(o.Field, o.Estimate, o.Field, o.Field, 1, float32(o.Step), 0)
	for preamble, r := range o.Field {
		if r > least {
			single := prior + (float64(r)-0.5)/o.Variance
			second := prior - math.Ln2 + (float64(r)-1.5)/o.Variance
			f.sightings = append(f.sightings, sighting{uint32(preamble), single + logSum(0, second), second > 0})
		}
	}
}

// logSum returns ln(e^a + e^b).
func logSum(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }
