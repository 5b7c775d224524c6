package theory

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/radio"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

const (
	// TargetFER is the frame error rate of the finite-length limit.
	TargetFER = 1e-3
	// These keep the theory beside a run too quick to notice. Work counts the
	// blocks and the mmse values of an iteration.
	quickTolerance = 5e-4
	quickWork      = 1500
	predictionWork = 2e7
)

// Describes reports whether the thresholds and predictions of the plain SPARC on AWGN hold for a case.
func Describes(c frames.Case) bool { return c.IsPlain() && c.Channel.IsAWGN() && !c.HasFrontEnd() }

// EnsembleOf returns the ensemble whose theory describes a case.
func EnsembleOf(c frames.Case) capacity.Ensemble {
	return capacity.Ensemble{
		SectionSize: c.SectionSize,
		PSK:         c.PSK,
		LiveModes:   c.Transform == coupling.Hadamard && c.Modes == coupling.LiveModes,
	}
}

func baseOf(c frames.Case) (coupling.Matrix, error) { return c.Design.At(c.SNR).Base(c.Rate) }

func work(base coupling.Matrix) (n int) {
	for _, row := range base.Variances {
		for _, w := range row {
			if w > 0 {
				n++
			}
		}
	}
	return n + 16*len(base.ColumnShares)*min(len(base.Powers), 64)
}

// Predict returns the section error rate at the end of state evolution: at
// its fixed point, or where flooding runs out of iterations. It is NaN for a
// design too large to evolve at once. It also returns the iterations that this took.
func Predict(c frames.Case) (ser float64, iterations int) {
	if !Describes(c) {
		return math.NaN(), 0
	}
	s, err := sections(EnsembleOf(c))
	base, baseErr := baseOf(c)
	if err != nil || baseErr != nil {
		return math.NaN(), 0
	}
	states, err := s.Evolve(base, c.ActualRate(), c.SNR)
	if err != nil {
		return math.NaN(), 0
	}
	var last capacity.State
	limit := predictionWork / work(base)
	for last = range states {
		if c.Schedule == decoder.Flooding && last.Iteration == c.MaxIterations {
			break
		}
		if last.Iteration > limit {
			return math.NaN(), 0
		}
	}
	for column, lambda := range last.Lambda {
		ser += base.ColumnShares[column] * s.BlockSER(base, lambda)
	}
	return ser, last.Iteration
}

// LimitKind tells the limits of a plain code apart.
type LimitKind int

// The kinds of limit.
const (
	BPThreshold LimitKind = iota
	DesignThreshold
	OptimalThreshold
	CapacityLimit
)

func (k LimitKind) String() string { return [...]string{"BP", "design", "optimal", "capacity"}[k] }

// Limit is a threshold. It is NaN where there is no transition, and +Inf where no snr is enough.
type Limit struct {
	Kind  LimitKind
	Value float64
}

// sharedBase returns the base matrix of the cases, if they have one in common
// that is worth a threshold and quick to give one.
func sharedBase(cases []frames.Case) *coupling.Matrix {
	base, err := baseOf(cases[0])
	last, _ := baseOf(cases[len(cases)-1])
	if err != nil || !slices.Equal(base.Powers, last.Powers) || work(base) > quickWork ||
		len(base.ColumnShares)*len(base.Powers) == 1 {
		return nil
	}
	return &base
}

// RateLimits returns the thresholds as rates, if the cases share a section size and an snr.
func RateLimits(cases []frames.Case) []Limit {
	if stats.Varies(cases, func(c frames.Case) channel.SNR { return c.SNR }) || stats.Varies(cases, Capacity) {
		return nil
	}
	if !allDescribed(cases) {
		return []Limit{{CapacityLimit, Capacity(cases[0])}}
	}
	if stats.Varies(cases, EnsembleOf) {
		return nil
	}
	base := sharedBase(cases)
	rates, err := RatesAt(EnsembleOf(cases[0]), cases[0].SNR, base, quickTolerance)
	if err != nil {
		return nil
	}
	limits := []Limit{
		{BPThreshold, rates.BP}, {DesignThreshold, rates.Design}, {OptimalThreshold, rates.Optimal},
		{CapacityLimit, capacity.Shannon(rates.SNR)},
	}
	if base == nil {
		return slices.Delete(limits, 1, 2)
	}
	return limits
}

// SNRLimits returns the thresholds as linear snrs, if the cases share a section size and a rate.
func SNRLimits(cases []frames.Case) []Limit {
	if stats.Varies(cases, func(c frames.Case) float64 { return FrameOf(c).NominalRate }) ||
		stats.Varies(cases, func(c frames.Case) radio.Channel { return c.Channel }) {
		return nil
	}
	if !allDescribed(cases) {
		return []Limit{{CapacityLimit, float64(LeastSNR(cases[0]))}}
	}
	if stats.Varies(cases, EnsembleOf) {
		return nil
	}
	base := sharedBase(cases)
	snrs, err := snrsAt(EnsembleOf(cases[0]), cases[0].ActualRate(), base, 4*quickTolerance)
	if err != nil {
		return nil
	}
	limits := []Limit{
		{BPThreshold, float64(snrs.BP)}, {DesignThreshold, float64(snrs.Design)},
		{OptimalThreshold, float64(snrs.Optimal)}, {CapacityLimit, float64(capacity.ShannonSNR(snrs.Rate))},
	}
	if base == nil {
		return slices.Delete(limits, 1, 2)
	}
	return limits
}
