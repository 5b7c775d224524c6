package codec

import (
	"bytes"
	"context"
	"math"
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/tanner"
)

// Where belief propagation fails, the sent codeword is often near its decisions at some iteration.
// Ordered statistics list the codewords there, and the distance to the samples picks among them.

// listing is how hard one level of decoder.Config.Effort searches.
type listing struct {
	tanner.Scope
	// visits are the iterations of a second decoding at which a short frame is searched.
	visits []int
	// restarts is the most decodings of dithered samples. With always set, a weak signal gets them all too.
	restarts int
	always   bool
}

var listings = map[decoder.Effort]listing{
	decoder.Normal: {
		Scope: tanner.Scope{Slots: 384, Pairs: 32, Keep: 6}, visits: []int{3, 6, 10}, restarts: 32,
	},
	decoder.Thorough: {
		Scope: tanner.Scope{Slots: 1024, Pairs: 128, Keep: 24}, visits: []int{1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20},
		restarts: 128, always: true,
	},
}

// closest is the best codeword that a search has met.
type closest struct {
	values []byte
	// runnerUp is the misfit of the next best.
	misfit, runnerUp float64
	// hits counts the searches that have met it.
	hits int
}

// fewFailedChecks is the most that a frame longer than the scope may fail for a search to be worth its time.
const fewFailedChecks = 24

// lookAround keeps the best of the codewords near the present decisions.
func (d *checker) lookAround(r reception, scope tanner.Scope) {
	if d.Operator().Sections > scope.Slots && d.denoiser.FailedChecks() > fewFailedChecks {
		return
	}
	for _, candidate := range d.denoiser.Neighbours(scope) {
		misfit, best := d.misfit(r, candidate), &d.closest
		d.denoiser.Toggle(candidate.Changes)
		switch decisions := d.denoiser.Decisions(); {
		case bytes.Equal(decisions, best.values):
			best.hits++
		case misfit < best.misfit:
			*best = closest{append(best.values[:0], decisions...), misfit, best.misfit, 1}
		case misfit < best.runnerUp:
			best.runnerUp = misfit
		}
		d.denoiser.Toggle(candidate.Changes)
	}
}

// swapClosest exchanges the decisions with the best codeword, and reports whether there is one.
func (d *checker) swapClosest() bool {
	if math.IsInf(d.closest.misfit, 1) {
		return false
	}
	d.listed = !d.checksHold()
	decisions := d.denoiser.Decisions()
	for i, value := range d.closest.values {
		decisions[i], d.closest.values[i] = value, decisions[i]
	}
	return true
}

func (d *checker) searchCodewords(_ context.Context, r reception, l listing) (iterations int) {
	d.closest = closest{d.closest.values[:0], math.Inf(1), math.Inf(1), 0}
	d.lookAround(r, l.Scope)
	return 0
}

// searchCodewords decodes a short frame once more if it failed, and looks around on the way. The
// late iterations of a failure are too sure of wrong values to rank them.
func (d *outerDetector) searchCodewords(ctx context.Context, r reception, l listing) (iterations int) {
	d.checker.searchCodewords(ctx, r, l)
	if d.Operator().Sections > l.Slots || r.likelihood != nil || d.checksHold() {
		return 0
	}
	last := slices.Max(l.visits)
	iterations = d.decodeAgain(ctx, r, revisit{reception: r, scope: l.Scope, visits: l.visits, last: last})
	if more := d.restart(ctx, r, l); more > 0 { // the soft outputs must be those of the samples as they came
		iterations += more + d.decodeAgain(ctx, r, revisit{last: last})
	}
	return iterations
}

// revisit is the state of a further decoding, which searches at some iterations.
type revisit struct {
	// reception is what codewords are judged by.
	reception
	scope  tanner.Scope
	visits []int
	// last is the iteration at which it ends.
	last, iterations int
}

func (d *outerDetector) decodeAgain(ctx context.Context, r reception, v revisit) (iterations int) {
	d.revisit, r.resume = v, false
	d.denoiser.Reset()
	return d.run(ctx, r, &d.denoiser, &d.revisitRule).Iterations
}

func (d *outerDetector) revisited() bool {
	v := &d.revisit
	v.iterations++
	d.denoiser.Finished() // a coupled code sweeps its checks there
	if slices.Contains(v.visits, v.iterations) {
		d.lookAround(v.reception, v.scope)
	}
	return v.iterations >= v.last
}

const (
	// A listed codeword becomes the estimate if it fits at most so many bits worse than the best of
	// as many random ones would. About half of those are still wrong, so only a CRC makes one Converged.
	adoptMargin = 4
	// slowFrame is the number of iterations from which a short frame may have ended on the wrong codeword.
	slowFrame = 8
)

// improve searches for a better codeword than an attempt's, where that is likely to pay.
func (d *Decoder) improve(ctx context.Context, a attempt, r reception) attempt {
	l, searches := listings[d.config.Effort]
	searches = searches && d.detector.hasChecks() && (d.worthRetrying(a) || a.Stop == decoder.Converged)
	if a.Stop == decoder.Converged {
		slow := a.Iterations >= slowFrame || d.config.Effort == decoder.Thorough
		searches = searches && slow && d.code.check.Bits == 0 && d.code.operator.Sections <= l.Slots
	}
	if !searches {
		return a
	}
	assumed := d.throughFrontEnd(r)
	d.solving, d.decided = true, false
	a.Iterations += d.detector.searchCodewords(ctx, assumed, l)
	d.solving = false
	if ctx.Err() != nil {
		a.Stop = decoder.Cancelled
	}
	if a.Stop == decoder.Cancelled || !d.detector.swapClosest() || a.Stop == decoder.Converged {
		return a
	}
	crcHolds := d.checkCRC()
	f, bits := d.fitDecisions(assumed, r), d.code.MessageBits()
	switch {
	case !f.withinNoise() || !f.isCodeword(bits-adoptMargin):
		d.detector.swapClosest()
	case crcHolds && d.code.check.Bits > 0 && f.isCodeword(bits):
		a.Stop, a.fit = decoder.Converged, f
	default:
		a.fit = f
	}
	return a
}
