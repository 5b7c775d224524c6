package receiver

import (
	"context"
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/tanner"
)

// Where belief propagation fails, the sent codeword is often near its decisions at some iteration.
// Ordered statistics list the codewords there, and the observation picks among them.

func (r *Receiver) isShort() bool {
	if r.graph == nil || r.code.MessageBits > r.policy.shortBits {
		return false
	}
	return r.code.SearchesAnyRate || len(r.graph.Decisions()) <= r.policy.shortSlots
}

func (r *Receiver) getsRestarts() bool {
	return r.isShort() && (r.code.SearchesAnyRate || r.graph.Bits() <= r.policy.restartBits)
}

// lookAround lists the codewords near the decisions. In a long frame the ordered statistics reach
// only the least reliable symbols, which is enough if few checks fail.
func (r *Receiver) lookAround(scope tanner.Scope) {
	if r.isShort() {
		scope.Bits = r.graph.Bits()
	} else if r.graph.FailedChecks() > fewFailedChecks {
		return
	}
	r.searched = true
	decisions := r.graph.Decisions()
	for _, candidate := range r.graph.Neighbours(scope) {
		candidate.Toggle(decisions)
		if word := r.note(); word != nil {
			word.hits++
		}
		candidate.Toggle(decisions)
	}
}

// note adds the decisions, which are a codeword, to the list. It returns nil if they fit too badly to stay.
func (r *Receiver) note() *listed {
	values := r.graph.Decisions()
	if r.list.find(values) == nil {
		r.list.add(listed{values: values, misfit: r.Misfit(r.codeword())})
	}
	return r.list.find(values)
}

// listNeighbours looks around where message passing has ended.
func (r *Receiver) listNeighbours(context.Context) {
	doubtsAll := r.policy.exhaustive && r.code.CRCBits == 0 && r.isShort()
	if r.graph == nil || r.policy.scope.Keep == 0 || r.Converged() && !doubtsAll {
		return
	}
	scope := r.policy.scope
	scope.Keep = max(scope.Keep, r.list.most)
	r.lookAround(scope)
}

// replay decodes a short frame once more, and looks around on the way. The late iterations of a
// failure are too sure of wrong values to rank them.
func (r *Receiver) replay(ctx context.Context) {
	if r.Converged() || !r.isShort() {
		return
	}
	done := 0
	for _, visit := range r.policy.visits {
		if r.left() == 0 {
			return
		}
		r.iterate(ctx, Pass{Evidence: r.Evidence(), MaxIterations: visit - done, Resume: done > 0})
		r.lookAround(r.policy.scope)
		done = visit
	}
}

// restart decodes a short frame from dithered evidence, and looks around at the end of each brief run.
func (r *Receiver) restart(ctx context.Context) {
	if r.Converged() || !r.getsRestarts() {
		return
	}
	count, closing := r.policy.restarts, slices.Max(r.policy.visits)
	if !r.policy.exhaustive {
		count = int(min(float64(count), restartsPerDeviation*(r.margin()-restartMargin)))
	}
	r.dither.start(ditherShare * r.code.waterfallNoise())
	scope := tanner.Scope{Pairs: r.policy.scope.Pairs / 2, Keep: 2}
	done := 0
	for ; done < count && !r.list.support().Agreed && r.left() > closing && ctx.Err() == nil; done++ {
		dithered := r.dither.next(r.Evidence(), r.code.samples)
		r.iterate(ctx, Pass{Evidence: dithered, MaxIterations: min(restartIterations, r.left()-closing)})
		r.lookAround(scope)
	}
	if done > 0 { // the soft outputs must be those of the frame as it came
		r.iterate(ctx, Pass{Evidence: r.Evidence(), MaxIterations: closing})
	}
}

// tryCRC reports whether the decisions meet their CRC. Each codeword that fails it spends one trial.
func (r *Receiver) tryCRC() bool {
	if r.trials == 0 {
		return false
	}
	if r.detector.CRCHolds() {
		return true
	}
	if r.graph != nil {
		if word := r.note(); word != nil && word.refused {
			return false
		} else if word != nil {
			word.refused = true
		}
	}
	r.trials--
	return false
}

// choose makes the best codeword of the list the estimate. About half of those that message passing has
// not reached are still wrong, so only a CRC makes one Converged.
func (r *Receiver) choose() {
	if len(r.list.entries) == 0 {
		return
	}
	decisions := r.graph.Decisions()
	r.kept = append(r.kept[:0], decisions...)
	r.adopted = r.graph.FailedChecks() > 0
	for i := 0; r.code.CRCBits > 0 && i < len(r.list.entries) && r.trials > 0; i++ {
		word := &r.list.entries[i]
		copy(decisions, word.values)
		if f := r.Fit(r.codeword()); !word.refused && f.Explains && r.tryCRC() {
			r.last.Stop, r.last.NoiseVariance, r.last.Fit = decoder.Converged, f.Noise, f
			return
		}
	}
	if r.Converged() {
		r.note()
	}
	copy(decisions, r.list.entries[0].values)
	if f := r.Fit(r.codeword()); f.Plausible || r.Converged() {
		r.last.NoiseVariance, r.last.Fit = f.Noise, f
		return
	}
	copy(decisions, r.kept)
	r.adopted = false
}
