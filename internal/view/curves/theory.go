package curves

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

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
			parts = append(
				parts,
				fmt.Sprint(limit.Kind, " ", cmp.Or(thresholds.Missing(limit.Value), show(limit.Value))),
			)
		}
		return strings.Join(parts, ", ")
	}
	var text string
	if limits := theory.RateLimits(cases); limits != nil {
		text = "thresholds in R: " + list(limits, func(rate float64) string { return fmt.Sprintf("%.3f", rate) })
	} else if limits := theory.SNRLimits(cases); limits != nil {
		text = "thresholds in Eb/N0: " + list(limits, func(snr float64) string {
			return fmt.Sprintf("%.2f dB", channel.SNR(snr).EbN0dB(cases[0].EnergyRate()))
		})
	} else {
		var rates []theory.Rates // they rise with the snr, so its ends give their range
		for _, group := range stats.Group(cases, theory.EnsembleOf) {
			bySNR := func(a, b frames.Case) int { return cmp.Compare(a.SNR, b.SNR) }
			rates = append(
				rates,
				theory.RatesOf(slices.MinFunc(group, bySNR)),
				theory.RatesOf(slices.MaxFunc(group, bySNR)),
			)
		}
		text = fmt.Sprintf(
			"thresholds in R: BP %s, optimal %s",
			table.Span(rates, "%.3f", func(r theory.Rates) float64 { return r.BP }),
			table.Span(rates, "%.3f", func(r theory.Rates) float64 { return r.Optimal }),
		)
	}
	limits := fmt.Sprintf("capacity %s; at this length and FER %g, the normal approximation allows the rate %s",
		table.Span(cases, "%.4f", theory.Capacity), theory.TargetFER, table.Span(cases, "%.4f", theory.FiniteLength))
	ensemble, _ := thresholds.EnsembleName(theory.EnsembleOf(cases[0]))
	return []table.Setting{{Name: "limits", Value: limits}, {Name: "theory", Value: text + " (" + ensemble + ")"}}
}

// theoryColumns returns the theory that stands beside each result.
func theoryColumns(cases []frames.Case) []table.Column[frames.Result] {
	return []table.Column[frames.Result]{
		table.Numbers(
			"predicted_ser",
			table.If(theory.Describes(cases[0]), "theory SER"),
			0,
			"%.2e",
			func(r frames.Result) float64 {
				ser, _ := theory.Predict(r.Case)
				return ser
			},
		).Spare(2),
		table.Numbers(
			"gap_db",
			"",
			0,
			"",
			func(r frames.Result) float64 { return r.SNR.DB() - theory.LeastSNR(r.Case).DB() },
		),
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
	var codes []theory.Needs
	for _, group := range stats.Group(cases, theory.FrameOf) {
		codes = append(codes, theory.Needs{Frame: theory.FrameOf(group[0])})
	}
	if len(codes) > mostLimits { // the ends of the sweep give the range
		codes = []theory.Needs{codes[0], codes[len(codes)-1]}
	}
	for i := range codes {
		codes[i] = codes[i].Needs(theory.TargetFER)
	}
	span := func(value func(theory.Needs) float64) string { return table.Span(codes, "%.2f", value) }
	least := codes[len(codes)-1].Capacity
	text := fmt.Sprintf("capacity needs Eb/N0 %s dB at this rate",
		span(func(n theory.Needs) float64 { return n.Capacity }))
	switch {
	case math.IsNaN(least):
		return "none is known for this channel"
	case math.IsInf(least, 1):
		return "the capacity is below this rate at any snr"
	case !cases[0].Channel.IsAWGN():
		return "ergodic " + text
	case !codes[0].IsIdeal():
		return text
	}
	return fmt.Sprintf(
		"%s; for FER %g at this length, no code needs less than %s dB (converse) and some code at most %s dB "+
			"(achievable); the normal approximation is %s dB",
		text,
		theory.TargetFER,
		span(func(n theory.Needs) float64 { return n.Converse }),
		span(func(n theory.Needs) float64 { return n.Achievable }),
		span(func(n theory.Needs) float64 { return n.Normal }),
	)
}
