package curves

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/table"
	"github.com/sparcsim/sparc/internal/view/thresholds"
)

// describeTheory returns the lines that state the theory of some cases.
func describeTheory(cases []frames.Case) []table.Setting {
	if c := cases[0]; !theory.Describes(c) {
		return []table.Setting{{Name: "limits", Value: describeLimits(cases)}}
	}
	list := func(limits []theory.Limit, show func(float64) string) string {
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
	var text string
	if limits := theory.RateLimits(cases); limits != nil {
		text = "thresholds in R: " + list(limits, func(rate float64) string { return fmt.Sprintf("%.3f", rate) })
	} else if limits := theory.SNRLimits(cases); limits != nil {
		text = "thresholds in Eb/N0: " + list(limits, func(snr float64) string {
			return fmt.Sprintf("%.2f dB", channel.SNR(snr).EbN0dB(cases[0].ActualRate()))
		})
	} else {
		var rates []theory.Rates // they rise with the snr, so its ends give their range
		for _, group := range stats.Group(cases, theory.EnsembleOf) {
			bySNR := func(a, b frames.Case) int { return cmp.Compare(a.SNR, b.SNR) }
			rates = append(rates, theory.RatesOf(slices.MinFunc(group, bySNR)), theory.RatesOf(slices.MaxFunc(group, bySNR)))
		}
		text = fmt.Sprintf("thresholds in R: BP %s, optimal %s", table.Span(rates, "%.3f", func(r theory.Rates) float64 { return r.BP }),
			table.Span(rates, "%.3f", func(r theory.Rates) float64 { return r.Optimal }))
	}
	return []table.Setting{
		{Name: "limits", Value: fmt.Sprintf("capacity %s; best rate of any code of this length at FER %g: %s",
			table.Span(cases, "%.4f", func(c frames.Case) float64 { return capacity.Shannon(c.SNR) }), theory.TargetFER, table.Span(cases, "%.4f", theory.FiniteLength))},
		{Name: "theory", Value: text + " (" + strings.Split(thresholds.EnsembleName(theory.EnsembleOf(cases[0])), ":")[0] + ")"},
	}
}

// theoryColumns returns the theory that stands beside each result.
func theoryColumns(cases []frames.Case) []table.Column[frames.Result] {
	return []table.Column[frames.Result]{
		table.Numbers("predicted_ser", table.If(theory.Describes(cases[0]), "theory SER"), 0, "%.2e", func(r frames.Result) float64 { ser, _ := theory.Predict(r.Case); return ser }),
		table.Numbers("gap_db", table.If(!theory.InBlocks(cases[0]), "gap dB"), 0, "%.2f", func(r frames.Result) float64 { return r.SNR.DB() - theory.LeastSNR(r.Case).DB() }),
		table.Numbers("capacity", "", 0, "", func(r frames.Result) float64 { return theory.Capacity(r.Case) }),
		table.Numbers("r_finite", "", 0, "", func(r frames.Result) float64 { return theory.FiniteLength(r.Case) }),
		table.Numbers("r_bp", "", 0, "", func(r frames.Result) float64 { return theory.RatesOf(r.Case).BP }),
		table.Numbers("r_opt", "", 0, "", func(r frames.Result) float64 { return theory.RatesOf(r.Case).Optimal }),
	}
}

// describeLimits gives those of the channel alone.
func describeLimits(cases []frames.Case) string {
	if theory.InBlocks(cases[0]) {
		return "the outage probability, in its column"
	}
	ebN0 := func(limit func(frames.Case) channel.SNR) string {
		return table.Span(cases, "%.2f", func(c frames.Case) float64 { return limit(c).EbN0dB(c.ActualRate()) })
	}
	text := fmt.Sprintf("capacity %s, which needs Eb/N0 %s dB at this rate", table.Span(cases, "%.4f", theory.Capacity), ebN0(theory.LeastSNR))
	if !cases[0].Channel.IsAWGN() {
		return "ergodic " + text
	}
	return fmt.Sprintf("%s; any code of this length needs %s dB for FER %g", text, ebN0(theory.FiniteLengthSNR), theory.TargetFER)
}
