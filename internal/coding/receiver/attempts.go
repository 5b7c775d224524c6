package receiver

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/decoder"
)

// receive makes the attempts of a policy, and leaves the best estimate in the detector.
func (r *Receiver) receive(ctx context.Context, o Observation, p policy, resume bool) decoder.Result {
	r.frame = frame{Observation: o, policy: p, trials: crcTrials(r.code.CRCBits)}
	r.list.start(2)
	if r.code.CRCBits > 0 {
		r.list.start(r.trials + 1)
	}
	r.run(ctx, Pass{Evidence: o.Evidence(), MaxIterations: r.maxIterations, Resume: resume})
	for _, attempt := range p.attempts {
		if ctx.Err() == nil {
			attempt(r, ctx)
		}
	}
	if ctx.Err() != nil {
		r.last.Stop = decoder.Cancelled
	} else if r.searched {
		r.choose()
	}
	result := r.last.Result
	result.Iterations, result.Updates = r.iterations, r.updates
	return result
}

// left returns the iterations that the budget still has.
func (r *Receiver) left() int {
	return int(min(int64(r.policy.budget)*int64(r.maxIterations)-int64(r.iterations), math.MaxInt32))
}

// iterate runs the detector within the budget, which must not be spent.
func (r *Receiver) iterate(ctx context.Context, p Pass) decoder.Result {
	p.MaxIterations = min(p.MaxIterations, r.maxIterations, r.left())
	result := r.detector.Run(ctx, p)
	r.iterations += result.Iterations
	r.updates += result.Updates
	return result
}

// run is iterate with a verdict.
func (r *Receiver) run(ctx context.Context, p Pass) {
	a := Attempt{Result: r.iterate(ctx, p)}
	sure := a.Stop == decoder.Converged
	a.Checked = sure || r.graph == nil || r.graph.FailedChecks() == 0
	a.Decided = sure && r.tryCRC()
	a.Fit = r.Fit(r.codeword())
	if sure && !(a.Decided && a.Explains) {
		a.Stop = decoder.Stalled
	}
	if !p.LearnsNoise || a.Stop == decoder.Converged {
		a.NoiseVariance = a.Noise
	}
	r.last = a
}

// codeword returns the samples of the decisions, until the next call.
func (r *Receiver) codeword() []float32 {
	samples := r.scratch[:r.code.samples]
	r.detector.Codeword(samples)
	return samples
}

// relearn decodes again for as long as the observation finds another noise or gain to assume.
func (r *Receiver) relearn(ctx context.Context) {
	for r.left() > 0 && ctx.Err() == nil && r.Learn(r.last) {
		r.run(ctx, Pass{Evidence: r.Evidence(), MaxIterations: r.maxIterations})
	}
}

// persist goes on from a stall, with a variance that is too low to let the frame settle there.
func (r *Receiver) persist(ctx context.Context) {
	if r.last.Stop != decoder.Stalled || r.last.Checked || r.detector.Entries() == 0 {
		return
	}
	iterations := min(persistIterations*math.Exp2(r.margin()-persistMargin), float64(r.left()))
	if !(iterations >= leastPersistence) {
		return
	}
	pass := Pass{Evidence: r.Evidence(), MaxIterations: int(iterations), Resume: true}
	pass.Damping, pass.Sharpening = persistDamping, persistSharpening
	r.run(ctx, pass)
	if r.last.Stop == decoder.IterationLimit { // the limit was not the caller's
		r.last.Stop = decoder.Stalled
	}
}

// margin returns the standard deviations by which the frame's capacity exceeds what a good code needs.
// Near 0 most frames fail and few can be saved, so the work on a failed one grows with it.
func (r *Receiver) margin() float64 {
	samples, capacity := float64(r.code.samples), max(r.capacity(halfwayGap), 1e-9)
	carried := (samples*capacity + math.Log(samples)) / 2 // in nats
	needed := math.Ln2 * float64(r.code.MessageBits+r.code.CRCBits)
	return (carried - needed) / math.Sqrt(-samples*math.Expm1(-2*capacity)/2)
}

// capacity is that of Gaussian, for any observation.
func (r *Receiver) capacity(gap float64) float64 {
	if o, hasAntennas := r.Observation.(*antennas); hasAntennas && o.joint {
		return o.capacity(gap)
	}
	e := r.Evidence()
	if e.Likelihood != nil {
		e.Gaussian = r.scores.equivalent(e.Likelihood, r.silence(r.code.samples), 1)
	}
	return e.capacity(gap)
}
