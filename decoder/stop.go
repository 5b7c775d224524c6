package decoder

import (
	"context"
	"math"
)

const (
	// progressStep is the relative fall in uncertainty that counts as progress.
	progressStep = 0.01
	// leastPatience is in updates for each block column.
	leastPatience = 10
	// lateDamping is what VAMP takes on once an iterative denoiser has made no progress for
	// dampAfter updates of each block column. It frees some frames that would oscillate for
	// ever, and lets the others settle sooner.
	lateDamping = 0.35
	dampAfter   = 5
)

// progress is what the stop rule remembers of a run.
type progress struct {
	Result
	lowest          float64 // the least uncertainty so far
	lowestAt        int     // the updates that it took
	lastReactivated float64 // the uncertainty at that time
}

// idleUpdates counts those since the last progress.
func (p *progress) idleUpdates() int { return p.Updates - p.lowestAt }

// iterate sweeps until there is a reason to stop.
func (s *Solver) iterate(ctx context.Context) Result {
	p := progress{lowest: math.Inf(1), lastReactivated: math.Inf(1)}
	for {
		s.refreshRows()
		p.Uncertainty = s.uncertainty()
		if p.Uncertainty < p.lowest*(1-progressStep) {
			p.lowest, p.lowestAt = p.Uncertainty, p.Updates
		}
		best := s.bestPriority()
		if best == 0 && s.rule.Iterative && p.Uncertainty < p.lastReactivated*(1-progressStep) {
			s.reactivate()
			best, p.lastReactivated = s.bestPriority(), p.Uncertainty
		}
		p.Stop = s.reasonToStop(&p, best)
		if p.Stop != 0 {
			return p.Result
		}
		if s.rule.Iterative && s.damping == 0 && p.idleUpdates() >= dampAfter*len(s.columns) && s.isVAMP() {
			s.damping = lateDamping
		}
		p.Updates += s.sweep(ctx, best*s.focus(p.idleUpdates()))
		if ctx.Err() != nil {
			p.Stop = Cancelled
			return p.Result
		}
		p.Iterations++
		if s.config.OnIteration != nil {
			s.config.OnIteration(p.Iterations)
		}
	}
}

// reasonToStop returns 0 if there is none.
func (s *Solver) reasonToStop(p *progress, bestPriority float64) Stop {
	if math.IsNaN(bestPriority + p.Uncertainty) {
		return Diverged
	}
	answer := Converged
	if p.Uncertainty > s.rule.Doubt {
		answer = Stalled
	}
	if s.rule.Finished != nil && p.Iterations > 0 && s.rule.Finished() {
		return answer
	}
	settled := bestPriority == 0 || s.onTarget() || s.outOfPatience(p)
	switch {
	case settled && s.rule.Finished == nil:
		return answer
	case settled:
		return Stalled
	case p.Iterations == s.config.MaxIterations:
		return IterationLimit
	}
	return 0
}

func (s *Solver) onTarget() bool {
	for c := range s.columns {
		if !(s.columns[c].variance < s.problem.Target*s.columns[c].energy) {
			return false
		}
	}
	return true
}

// outOfPatience ends a run that wanders instead of settling. One that took long to get this
// far is near its threshold, and gets longer.
func (s *Solver) outOfPatience(p *progress) bool {
	if s.config.Schedule == Flooding {
		return false
	}
	least := float64(leastPatience * len(s.columns))
	allowed := max(s.config.Patience*float64(p.lowestAt), least)
	if s.rule.Iterative { // belief propagation often succeeds late, and later if damped
		allowed = max(allowed, s.config.Patience*least/math.Pow(1-s.damping, 2))
	}
	return float64(p.idleUpdates()) > allowed
}
