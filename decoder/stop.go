package decoder

import (
	"cmp"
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
	// ever, and lets the others settle sooner. latePatience then takes the place of leastPatience.
	lateDamping  = 0.35
	dampAfter    = 5
	latePatience = 16
	// From then on the uncertainty of n entries wanders by up to wandering/√n, which is no progress.
	wandering, mostWandering = 11, 0.5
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
		if p.Uncertainty < p.lowest*(1-s.progressStep()) {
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
	case p.Iterations == cmp.Or(s.problem.MaxIterations, s.config.MaxIterations):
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

// isLate reports an iterative denoiser that is being damped, where no wave has to travel.
func (s *Solver) isLate() bool { return s.rule.Iterative && s.damping > 0 && s.uncoupled }

// progressStep returns the relative fall in uncertainty that counts as progress.
func (s *Solver) progressStep() float64 {
	if !s.isLate() {
		return progressStep
	}
	entries := s.layout.Sections * s.layout.SectionSize
	return min(max(wandering/math.Sqrt(float64(entries)), progressStep), mostWandering)
}

// outOfPatience ends a run that wanders instead of settling. One that took long to get this
// far is near its threshold, and gets longer.
func (s *Solver) outOfPatience(p *progress) bool {
	if s.config.Schedule == Flooding || s.problem.Sharpening > 0 {
		return false
	}
	columns, spent := float64(len(s.columns)), float64(p.lowestAt)
	allowed := max(s.config.Patience*spent, leastPatience*columns)
	switch { // belief propagation often succeeds late, and later if damped
	case s.isLate():
		allowed = s.config.Patience * max(spent/DefaultPatience, latePatience*columns)
	case s.rule.Iterative:
		allowed = s.config.Patience * max(spent, leastPatience*columns/math.Pow(1-s.damping, 2))
	}
	return float64(p.idleUpdates()) > allowed
}
