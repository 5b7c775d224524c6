package receiver

import (
	"context"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/mimo"
	"github.com/sparcsim/sparc/internal/kernel"
)

// antennas is a frame that came through a matrix for each use.
type antennas struct {
	code     *traits
	joint    bool
	detector mimo.Detector
	// once is what the equaliser gives without beliefs, and latest what it gave with those in belief.
	once, latest, belief Gaussian
	// certain is the variances of a codeword: all 0.
	certain []float32
	// A peak limit acts on the equalised samples as it does on received ones.
	stage frontend.Stage
	score decoder.Likelihood
}

// DecodeChannel decodes the vectors of several antennas.
func (r *Receiver) DecodeChannel(ctx context.Context, frame decoder.Reception) (decoder.Result, error) {
	if r.code.Converter.Active() {
		return decoder.Result{}, invalid.Errorf("ADCBits",
			"a converter before the equaliser is not modelled; leave it out, and count its error as noise")
	}
	rounds, err := mimo.Rounds(frame, r.code.Ends)
	if err != nil {
		return decoder.Result{}, err
	}
	if err := r.startBlind(r.silence(r.code.Ends[rounds-1])); err != nil {
		return decoder.Result{}, err
	}
	r.antennas.start(frame, r.code.Ends[:rounds])
	return r.decode(ctx, &r.antennas, false)
}

func (o *antennas) start(frame decoder.Reception, ends []int) {
	n := o.code.samples
	for _, g := range [...]*Gaussian{&o.once, &o.latest, &o.belief} {
		g.Samples, g.Variances = resized(g.Samples, n), resized(g.Variances, n)
	}
	o.certain = resized(o.certain, n)
	o.detector.Load(frame, ends)
	o.forgetBeliefs()
	o.equalise(o.once, 0, n)
	if o.score == nil {
		o.score = o.likelihood
	}
}

// equalise writes some samples of dst, by the present beliefs.
func (o *antennas) equalise(dst Gaussian, first, end int) {
	o.detector.Believe(o.belief.Samples, o.belief.Variances)
	o.detector.Equalise(dst.Samples, dst.Variances, o.belief.Samples, o.belief.Variances, first, end)
}

func (o *antennas) Evidence() Evidence {
	e := Evidence{Gaussian: o.once}
	switch mixes := o.code.Levels == nil; {
	case mixes && (o.joint || o.code.Limiter.Active()):
		e.Likelihood = o.score
	case o.joint:
		e.Equaliser = o
	}
	return e
}

// likelihood puts the equaliser inside the linear step of a code that mixes.
func (o *antennas) likelihood(g, d, mean []float32, variance float64, first int) {
	end, view := first+len(mean), o.once
	if o.joint {
		o.code.Limiter.Moments(o.belief.Samples[first:end], o.belief.Variances[first:end], mean, variance)
		view = o.latest
		o.equalise(view, first, end)
	}
	samples, variances := view.Samples[first:end], view.Variances[first:end]
	if o.code.Limiter.Active() {
		o.stage.Load(o.code.Limiter, frontend.Cells{}, samples, 0, variances)
		o.stage.Score(g, d, mean, variance, 0)
		return
	}
	kernel.Fill(d, 1)
	kernel.Divide(d, d, variances, float32(variance))
	kernel.Combine(g, samples, mean, mean, 1, -1, 0)
	kernel.Divide(g, g, variances, float32(variance))
}

func (o *antennas) forgetBeliefs() {
	clear(o.belief.Samples)
	kernel.Fill(o.belief.Variances, 1)
}

// Restart implements Equaliser.
func (o *antennas) Restart() {
	o.forgetBeliefs()
	copy(o.latest.Samples, o.once.Samples)
	copy(o.latest.Variances, o.once.Variances)
}

// Refine implements Equaliser, by expectation propagation. A belief is the posterior with the equaliser's own
// sample divided out. Where that leaves no positive variance, the old one stays.
func (o *antennas) Refine(mean, variance []float32) Gaussian {
	for _, use := range o.detector.Uses() {
		for first := use.First; first < use.End; first += 2 {
			last := min(first+1, use.End-1) // the parts of a complex sample share a variance
			posterior, own := max((variance[first]+variance[last])/2, leastNoise), o.latest.Variances[first]
			if posterior >= mostKeptShare*own {
				continue
			}
			fresh := posterior / (1 - posterior/own)
			for i := first; i <= last; i++ {
				centre := mean[i] + (mean[i]-o.latest.Samples[i])*fresh/own
				o.belief.Samples[i] += beliefStep * (centre - o.belief.Samples[i])
				o.belief.Variances[i] += beliefStep * (fresh - o.belief.Variances[i])
			}
		}
	}
	o.equalise(o.latest, 0, len(mean))
	return o.latest
}

// Fit goes by what the codeword leaves of the received vectors. Any estimate of the channel takes it for pilots.
func (o *antennas) Fit(codeword []float32) Fit {
	o.code.Limiter.Apply(codeword)
	o.detector.Believe(codeword, o.certain)
	e := o.detector.Compare(codeword, leastNoise)
	f := Fit{sums: sums{samples: e.Samples, received: e.Received, codeword: e.Codeword, residual: e.Residual}}
	f.judge(o.code.MessageBits, o.detector.NoiseVariance)
	return f
}

func (o *antennas) Misfit(codeword []float32) float64 { return o.Fit(codeword).residual / 2 }

func (*antennas) Learn(Attempt) bool { return false }

// capacity is that of Gaussian for the joint receiver.
func (o *antennas) capacity(gap float64) float64 {
	o.detector.Believe(o.belief.Samples, o.belief.Variances)
	return 2 * o.detector.Information(gap*antennasGap) / float64(o.code.samples)
}
