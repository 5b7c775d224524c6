package theory

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/view/table"
)

const (
	// targetFER is the frame error rate of the finite-length limit.
	targetFER = 1e-3
	// These keep the theory beside a run too quick to notice. Work counts the
	// blocks and the mmse values of an iteration.
	quickTolerance = 5e-4
	quickWork      = 1500
	predictionWork = 2e7
)

func ensembleOf(c frames.Case) capacity.Ensemble {
	return capacity.Ensemble{SectionSize: c.SectionSize, PSK: c.PSK, LiveModes: c.Transform == coupling.Hadamard && c.Modes == coupling.LiveModes}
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
	s, err := sections(ensembleOf(c))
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

// Limit is a named threshold. It is NaN where there is none.
type Limit struct {
	Name  string
	Value float64
}

// sharedBase returns the base matrix of the cases, if they have one in common
// that is worth a threshold and quick to give one.
func sharedBase(cases []frames.Case) *coupling.Matrix {
	base, err := baseOf(cases[0])
	last, _ := baseOf(cases[len(cases)-1])
	if err != nil || !slices.Equal(base.Powers, last.Powers) || work(base) > quickWork || len(base.ColumnShares)*len(base.Powers) == 1 {
		return nil
	}
	return &base
}

// RateLimits returns the thresholds as rates, if the cases share a section size and an snr.
func RateLimits(cases []frames.Case) []Limit {
	if table.Varies(cases, ensembleOf) || table.Varies(cases, func(c frames.Case) channel.SNR { return c.SNR }) {
		return nil
	}
	base := sharedBase(cases)
	rates, err := RatesAt(ensembleOf(cases[0]), cases[0].SNR, base, quickTolerance)
	if err != nil {
		return nil
	}
	limits := []Limit{{"BP", rates.BP}, {"design", rates.Design}, {"optimal", rates.Optimal}, {"capacity", capacity.Shannon(rates.SNR)}}
	if base == nil {
		return slices.Delete(limits, 1, 2)
	}
	return limits
}

// SNRLimits returns the thresholds as linear snrs, if the cases share a section size and a rate.
func SNRLimits(cases []frames.Case) []Limit {
	if table.Varies(cases, ensembleOf) || table.Varies(cases, frames.Case.ActualRate) {
		return nil
	}
	base := sharedBase(cases)
	snrs, err := snrsAt(ensembleOf(cases[0]), cases[0].ActualRate(), base, 4*quickTolerance)
	if err != nil {
		return nil
	}
	limits := []Limit{{"BP", float64(snrs.BP)}, {"design", float64(snrs.Design)}, {"optimal", float64(snrs.Optimal)}, {"capacity", float64(capacity.ShannonSNR(snrs.Rate))}}
	if base == nil {
		return slices.Delete(limits, 1, 2)
	}
	return limits
}

func finiteLength(c frames.Case) float64 {
	return capacity.FiniteLength(c.SNR, c.ChannelUses, targetFER)
}

// Describe returns the lines that state the theory of some cases.
func Describe(cases []frames.Case) []table.Setting {
	list := func(limits []Limit, show func(float64) string) string {
		var parts []string
		for _, limit := range limits {
			if math.IsNaN(limit.Value) {
				parts = append(parts, limit.Name+" none")
			} else {
				parts = append(parts, limit.Name+" "+show(limit.Value))
			}
		}
		return strings.Join(parts, ", ")
	}
	var thresholds string
	if limits := RateLimits(cases); limits != nil {
		thresholds = "thresholds in R: " + list(limits, func(rate float64) string { return fmt.Sprintf("%.3f", rate) })
	} else if limits := SNRLimits(cases); limits != nil {
		thresholds = "thresholds in Eb/N0: " + list(limits, func(snr float64) string {
			return fmt.Sprintf("%.2f dB", channel.SNR(snr).EbN0dB(cases[0].ActualRate()))
		})
	} else {
		var rates []Rates // they rise with the snr, so its ends give their range
		for _, group := range table.Group(cases, ensembleOf) {
			bySNR := func(a, b frames.Case) int { return cmp.Compare(a.SNR, b.SNR) }
			rates = append(rates, ratesOf(slices.MinFunc(group, bySNR)), ratesOf(slices.MaxFunc(group, bySNR)))
		}
		thresholds = fmt.Sprintf("thresholds in R: BP %s, optimal %s", table.Span(rates, "%.3f", func(r Rates) float64 { return r.BP }),
			table.Span(rates, "%.3f", func(r Rates) float64 { return r.Optimal }))
	}
	return []table.Setting{
		{Name: "limits", Value: fmt.Sprintf("capacity %s; best rate of any code of this length at FER %g: %s",
			table.Span(cases, "%.4f", func(c frames.Case) float64 { return capacity.Shannon(c.SNR) }), targetFER, table.Span(cases, "%.4f", finiteLength))},
		{Name: "theory", Value: thresholds + " (" + strings.Split(ensembleName(ensembleOf(cases[0])), ":")[0] + ")"},
	}
}

// Columns returns the theory that stands beside each result.
func Columns() []table.Column[frames.Result] {
	return []table.Column[frames.Result]{
		table.Numbers("predicted_ser", "theory SER", 0, "%.2e", func(r frames.Result) float64 { ser, _ := Predict(r.Case); return ser }),
		table.Numbers("gap_db", "gap dB", 0, "%.2f", func(r frames.Result) float64 { return capacity.GapdB(r.SNR, r.ActualRate()) }),
		table.Numbers("capacity", "", 0, "", func(r frames.Result) float64 { return capacity.Shannon(r.SNR) }),
		table.Numbers("r_finite", "", 0, "", func(r frames.Result) float64 { return finiteLength(r.Case) }),
		table.Numbers("r_bp", "", 0, "", func(r frames.Result) float64 { return ratesOf(r.Case).BP }),
		table.Numbers("r_opt", "", 0, "", func(r frames.Result) float64 { return ratesOf(r.Case).Optimal }),
	}
}
