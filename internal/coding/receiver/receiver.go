package receiver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Receiver decodes one frame at a time, for one goroutine. Its Decode methods are those of codec.Decoder.
type Receiver struct {
	scheme        Scheme
	code          traits
	effort        decoder.Effort
	maxIterations int
	buffer        harq.Buffer

	// detector and its graph are those of the rounds that were last decoded.
	detector Detector
	graph    Graph
	frame

	// There is one observation of each kind, so that a frame allocates nothing.
	known       known
	blind       blind
	unknownGain unknownGain
	likelihood  userLikelihood
	llrs        bitLLRs
	hardware    hardware
	antennas    antennas

	list   list
	dither dither
	scores scores
	// scratch has room for a codeword, and kept for the decisions of message passing.
	scratch []float32
	kept    []byte
}

// frame is the state of the one that is being decoded, or was last.
type frame struct {
	Observation
	policy policy
	// iterations and updates have been spent, and trials of the CRC are left.
	iterations, updates, trials int
	// last is the attempt that the result comes from.
	last Attempt
	// searched says that the list has been filled, and adopted that the estimate is a codeword
	// from there, which message passing did not reach.
	searched, adopted bool
}

// CheckConfig refuses what is wrong among the settings that the receiver reads.
func CheckConfig(config decoder.Config) error {
	return cmp.Or(
		invalid.Range("MaxIterations", config.MaxIterations, 0, 1_000_000_000),
		invalid.Range("Effort", int(config.Effort), 0, len(policies)-1),
		invalid.Range("Receiver", int(config.Receiver), int(decoder.Joint), int(decoder.Once)))
}

// New returns a receiver for the first round. The configuration must have been checked.
func New(scheme Scheme, code Code, config decoder.Config) (*Receiver, error) {
	r := &Receiver{scheme: scheme, code: traits{Code: code}, effort: config.Effort}
	r.maxIterations = cmp.Or(config.MaxIterations, decoder.DefaultMaxIterations)
	r.buffer, r.scratch = harq.NewBuffer(code.Ends), kernel.Floats(code.Ends[len(code.Ends)-1])
	t := &r.code
	r.known.code, r.blind.code, r.unknownGain.code, r.likelihood.code, r.hardware.code = t, t, t, t, t
	r.llrs.code, r.antennas.code, r.antennas.joint = t, t, config.Receiver == decoder.Joint
	return r, r.selectRounds(1)
}

func (r *Receiver) selectRounds(rounds int) error {
	detector, err := r.scheme.Detector(rounds)
	if err != nil {
		return err
	}
	r.detector, r.graph = detector, detector.Graph()
	r.code.samples, r.code.checked = r.code.Ends[rounds-1], r.graph != nil
	r.code.nearlySquare = 2*r.code.Ends[0] > detector.Entries()
	return nil
}

// Forget drops the last frame, so that it cannot be resumed.
func (r *Receiver) Forget() { r.frame = frame{} }

// Decode takes one noise variance.
func (r *Receiver) Decode(ctx context.Context, samples []float32, noise float64) (decoder.Result, error) {
	if err := r.buffer.Start(samples, noise); err != nil {
		return decoder.Result{}, err
	}
	return r.decodeKnown(ctx, Gaussian{Samples: r.buffer.Samples, Noise: noise}, false)
}

// DecodeVariances takes a variance for each sample.
func (r *Receiver) DecodeVariances(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	if err := r.buffer.StartUnequal(samples, variances); err != nil {
		return decoder.Result{}, err
	}
	return r.decodeKnown(ctx, r.buffered(), false)
}

// DecodeRound adds one round to those that it keeps.
func (r *Receiver) DecodeRound(ctx context.Context, round int, samples, variances []float32) (decoder.Result, error) {
	if err := r.buffer.Add(round, samples, variances); err != nil {
		return decoder.Result{}, err
	}
	return r.decodeKnown(ctx, r.buffered(), false)
}

// Resume goes on with a better view of the last frame.
func (r *Receiver) Resume(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	if r.Observation == nil {
		return decoder.Result{}, errors.New("there is no frame to resume; decode one first")
	}
	if len(samples) != r.code.samples {
		return decoder.Result{}, fmt.Errorf("got %d samples, but a frame of this code has %d",
			len(samples), r.code.samples)
	}
	if err := r.buffer.StartUnequal(samples, variances); err != nil {
		return decoder.Result{}, err
	}
	return r.decodeKnown(ctx, r.buffered(), true)
}

func (r *Receiver) buffered() Gaussian {
	return Gaussian{Samples: r.buffer.Samples, Variances: r.buffer.Variances()}
}

func (r *Receiver) decodeKnown(ctx context.Context, g Gaussian, resume bool) (decoder.Result, error) {
	if err := r.selectRounds(r.buffer.Rounds); err != nil {
		return decoder.Result{}, err
	}
	r.known.start(g)
	return r.decode(ctx, r.throughHardware(&r.known), resume)
}

// DecodeBlind estimates the noise.
func (r *Receiver) DecodeBlind(ctx context.Context, samples []float32) (decoder.Result, error) {
	if err := r.startBlind(samples); err != nil {
		return decoder.Result{}, err
	}
	r.blind.start(r.buffer.Samples)
	return r.decode(ctx, r.throughHardware(&r.blind), false)
}

func (r *Receiver) startBlind(samples []float32) error {
	if err := r.buffer.Start(samples, 0); err != nil {
		return err
	}
	return r.selectRounds(r.buffer.Rounds)
}

// silence returns so many zeros, in the scratch.
func (r *Receiver) silence(samples int) []float32 {
	clear(r.scratch[:samples])
	return r.scratch[:samples]
}

// DecodeUnknownGain estimates the noise and the gain.
func (r *Receiver) DecodeUnknownGain(ctx context.Context, samples []float32) (decoder.Result, float64, error) {
	if _, err := harq.Rounds(r.code.Ends, "samples", len(samples)); err != nil {
		return decoder.Result{}, 0, err
	}
	power := 0.0
	for i, y := range samples {
		power += float64(y) * float64(y) / float64(len(samples))
		if !(power <= math.MaxFloat64) {
			return decoder.Result{}, 0, fmt.Errorf("sample %d is %v; samples must be finite", i, y)
		}
	}
	// The samples may be of any size, so each guess writes them scaled.
	if err := r.startBlind(r.silence(len(samples))); err != nil {
		return decoder.Result{}, 0, err
	}
	r.unknownGain.start(samples, max(power, 1e-80), r.buffer.Samples)
	result, err := r.decode(ctx, r.throughHardware(&r.unknownGain), false)
	return result, r.unknownGain.guess * r.last.gain(), err
}

// DecodeLikelihood decodes so many rounds through the caller's channel.
func (r *Receiver) DecodeLikelihood(ctx context.Context, rounds int, l decoder.Likelihood) (decoder.Result, error) {
	switch {
	case l == nil:
		return decoder.Result{}, errors.New("the likelihood is nil")
	case r.code.Levels != nil:
		return decoder.Result{}, errors.New("a likelihood needs a transform that mixes; use DecodeVariances")
	}
	if err := invalid.Range("rounds", rounds, 1, len(r.code.Ends)); err != nil {
		return decoder.Result{}, err
	}
	if err := r.selectRounds(rounds); err != nil {
		return decoder.Result{}, err
	}
	r.likelihood.start(l)
	return r.decode(ctx, &r.likelihood, false)
}

func (r *Receiver) throughHardware(o Observation) Observation {
	if !r.code.hasHardware() {
		return o
	}
	r.hardware.start(o)
	return &r.hardware
}

// decode is the one path behind the Decode methods.
func (r *Receiver) decode(ctx context.Context, o Observation, resume bool) (decoder.Result, error) {
	p := policies[r.effort]
	if resume {
		p = p.resumed()
	}
	result := r.receive(ctx, o, p, resume)
	if result.Stop == decoder.Cancelled {
		return result, cmp.Or(ctx.Err(), context.Canceled)
	}
	return result, nil
}

// Samples returns those of the rounds that were last decoded.
func (r *Receiver) Samples() int { return r.code.samples }

// Converged is the last frame's verdict.
func (r *Receiver) Converged() bool { return r.last.Stop == decoder.Converged }

// Adopted reports whether the estimate is a codeword that message passing did not reach, and what speaks for it.
func (r *Receiver) Adopted() (Support, bool) { return r.list.support(), r.adopted }

// Distance returns the misfit of the decisions in nats. It reports false where that is not a distance
// to the samples, and would take long to find.
func (r *Receiver) Distance() (misfit float64, isDistance bool) {
	if r.Observation == nil || r.Evidence().Likelihood != nil || r.code.Levels != nil {
		return 0, false
	}
	return r.Misfit(r.codeword()), true
}
